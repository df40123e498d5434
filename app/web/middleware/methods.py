"""Middleware for HTTP's rules on methods: HEAD wherever there is GET, and `Allow` on a 405."""

from collections.abc import Sequence

from starlette.datastructures import MutableHeaders
from starlette.routing import BaseRoute, Match, Mount
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


class _HeadersSentError(Exception):
    """Stops a route that would go on streaming a body that nobody is sent."""


class HeadAsGet:
    """Responds to HEAD with the status and headers that GET would give."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "HEAD":
            return await self.app(scope, receive, send)

        async def send_without_body(message: Message) -> None:
            if message["type"] != "http.response.body":
                return await send(message)
            await send({"type": "http.response.body"})
            if message.get("more_body"):
                raise _HeadersSentError

        as_get = {**scope, "method": "GET"}
        try:
            await self.app(as_get, receive, send_without_body)
        except* _HeadersSentError:
            pass
        finally:
            scope.update(as_get, method="HEAD")  # The log reads what routing has added.


class CompleteAllow:
    """Lists all of a path's methods in a 405. The router lists only those of its first route."""

    def __init__(self, app: ASGIApp, routes: Sequence[BaseRoute]) -> None:
        self.app = app
        # A folder of files matches every method, and writes its own `Allow`.
        self._routes = [route for route in routes if not isinstance(route, Mount)]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def completing_send(message: Message) -> None:
            refused = message["type"] == "http.response.start" and message["status"] == 405
            if refused and (methods := self._methods_of(scope["path"])):
                MutableHeaders(scope=message)["Allow"] = ", ".join(methods)
            await send(message)

        await self.app(scope, receive, completing_send)

    def _methods_of(self, path: str) -> list[str]:
        def is_routed(method: str) -> bool:
            probe = {"type": "http", "method": method, "path": path, "headers": []}
            return any(route.matches(dict(probe))[0] is Match.FULL for route in self._routes)

        methods = [method for method in _METHODS if is_routed(method)]
        return sorted([*methods, "HEAD"] if "GET" in methods else methods)
