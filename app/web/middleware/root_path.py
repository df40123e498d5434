"""Serving under a path prefix, such as https://example.org/afp/.

Routes and other middleware never see the prefix. It is taken off each request's path, unless the
proxy has done so, and put on the addresses in each response's headers. The console needs nothing,
since its addresses are relative.
"""

import re

from fastapi import FastAPI
from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.runtime.settings import StartupError

# The bodies of these hold addresses, which take their prefix from `root_path`.
_DOCUMENTS = ("/docs", "/openapi.json")
_ORIGIN = re.compile(r"^https?://[^/]*")


class RootPath:
    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        prefix, scope = self._prefix, dict(scope)
        if prefix and scope["path"] == prefix:
            # Without the slash, the console's relative addresses would lose the prefix.
            return await RedirectResponse(f"{prefix}/")(scope, receive, send)
        if scope["path"].startswith(f"{prefix}/"):
            scope["path"] = scope["path"].removeprefix(prefix)
            scope["raw_path"] = scope["raw_path"].removeprefix(prefix.encode())
        if scope["path"] in _DOCUMENTS:
            scope["root_path"] = prefix

        async def prefixing_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if "location" in headers:
                    # The router's redirects name a scheme and a host, which may be only those by
                    # which the proxy reached this process.
                    headers["location"] = prefix + _ORIGIN.sub("", headers["location"])
                if "link" in headers:
                    headers["link"] = headers["link"].replace("</", f"<{prefix}/")
            await send(message)

        await self.app(scope, receive, prefixing_send)


def require_distinct(prefix: str, app: FastAPI) -> None:
    """Refuse a prefix that the service's own paths begin with.

    Raises:
        StartupError: With this prefix, there is no telling whether a proxy has taken it off.
    """
    paths = [*app.openapi()["paths"], *(getattr(route, "path", "") for route in app.routes)]
    if prefix and any(f"{path}/".startswith(f"{prefix}/") for path in paths):
        raise StartupError(
            f"AFP_ROOT_PATH: the service has paths of its own under {prefix}. Choose another."
        )
