"""Compressing responses with gzip, for clients that accept it."""

import re

from starlette.datastructures import Headers
from starlette.middleware.gzip import DEFAULT_EXCLUDED_CONTENT_TYPES, GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from app.operations.pool_worker import GZIP_LEVEL, MIN_GZIP_BYTES

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
"""A workbook is a zip archive, so compressing it gains nothing."""

_REFUSES_GZIP = re.compile(r"gzip\s*;\s*q=0(\.0*)?\s*(,|$)")


def accepts_gzip(headers: Headers) -> bool:
    accepted = headers.get("accept-encoding", "").lower()
    return "gzip" in accepted and not _REFUSES_GZIP.search(accepted)


class Compression:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._compressing = GZipMiddleware(
            app,
            minimum_size=MIN_GZIP_BYTES,
            compresslevel=GZIP_LEVEL,
            # Anything larger is compressed in a thread, so that other clients do not wait for it.
            thread_minimum_size=32 * 1024,
            # Starlette's own list has images, archives and event streams.
            exclude_content_types=(*DEFAULT_EXCLUDED_CONTENT_TYPES, WORKBOOK),
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Starlette looks only for the word, so it would take `gzip;q=0` for consent.
        refuses = scope["type"] == "http" and not accepts_gzip(Headers(scope=scope))
        await (self.app if refuses else self._compressing)(scope, receive, send)
