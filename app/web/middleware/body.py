"""Request bodies, and the limit on their size."""

import asyncio
import contextlib
from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.web.errors import ApiError

MAX_BODY_BYTES = 64 * 1024 * 1024
LINGER_SECONDS = 5


async def _read_body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_read_body)]


class BodyLimit:
    """Refuses a body as soon as its Content-Length, or the bytes received, exceed the limit."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        declared = int(headers.get("content-length", 0))
        unread = declared > 0 or "transfer-encoding" in headers
        withheld = headers.get("expect", "").lower() == "100-continue"
        received = 0

        async def counting_receive() -> Message:
            nonlocal received, unread, withheld
            if declared <= MAX_BODY_BYTES:
                message = await receive()
                received += len(message.get("body", b""))
                unread, withheld = message.get("more_body", False), False
                if received <= MAX_BODY_BYTES:
                    return message
            raise ApiError(413, f"The body is over the limit of {MAX_BODY_BYTES >> 20} MB.")

        async def lingering_send(message: Message) -> None:
            is_last = message["type"] == "http.response.body" and not message.get("more_body")
            if is_last and unread and not withheld:
                # If we closed while the client is still sending, it would see a reset and not the
                # response.
                await send({**message, "more_body": True})
                await _discard(receive)
                message = {"type": "http.response.body"}
            await send(message)

        await self.app(scope, counting_receive, lingering_send)


async def _discard(receive: Receive) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(LINGER_SECONDS):
            while (await receive()).get("more_body"):
                pass
