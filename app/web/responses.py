"""JSON and file responses. They are written with orjson, without a pass through Pydantic."""

from collections.abc import Mapping

from starlette.responses import Response

from app.runtime.serialisation import to_json


def json_response(
    content: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(to_json(content), status, headers, "application/json")


def saved_as(filename: str) -> dict[str, str]:
    """The header of a file to save. `filename` is not escaped, so it must hold no user's text."""
    return {"Content-Disposition": f'attachment; filename="{filename}"'}
