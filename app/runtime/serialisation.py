"""Writing JSON, with UTC times that end in Z."""

import orjson


def to_json(content: object) -> bytes:
    return orjson.dumps(content, option=orjson.OPT_UTC_Z)
