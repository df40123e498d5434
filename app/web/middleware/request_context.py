"""Middleware that gives each request an id, turns its exceptions into responses, and logs it."""

import logging
import re
import time
from uuid import uuid4

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.runtime.logs import logging_with
from app.web.translation import translate

log = logging.getLogger(__name__)
_USABLE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_POLLED_BY_MACHINES = ("/healthz", "/readyz", "/metrics")


class RequestContext:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _USABLE_ID.fullmatch(offered) else uuid4().hex
        began, status = time.perf_counter(), 0

        async def labelling_send(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = request_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        with logging_with(request_id=request_id):
            try:
                await self.app(scope, receive, labelling_send)
            except Exception as error:
                if status:
                    raise
                await translate(error).response()(scope, receive, labelling_send)
            finally:
                _log_request(scope, status, time.perf_counter() - began)


def _log_request(scope: Scope, status: int, seconds: float) -> None:
    """Neither the query nor any header is logged: that is where a client would put a secret."""
    caller = scope.get("state", {}).get("caller")
    fields = {
        "method": scope["method"],
        "path": scope["path"],
        "status": status,
        "seconds": round(seconds, 4),
        "job_id": scope.get("path_params", {}).get("job_id"),
        "key_name": (caller and caller.name) or None,
    }
    level = logging.DEBUG if scope["path"] in _POLLED_BY_MACHINES else logging.INFO
    log.log(level, "request", extra=fields)
