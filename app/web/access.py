"""Access control.

With API keys, a caller needs one. Without them, anyone may call except a web page from another
site. Such a page may link to the console, but not to the API.
"""

import hashlib
import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.runtime.caller import Caller
from app.runtime.settings import Settings, split_carrier_key_name
from app.web.errors import ApiError

NO_OWNER = ""
_PROBES = ("/healthz", "/readyz")


async def _get_caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


CurrentCaller = Annotated[Caller, Depends(_get_caller)]


async def _get_owner(caller: CurrentCaller) -> str:
    return caller.owner


async def _get_key_name(caller: CurrentCaller) -> str | None:
    return caller.name or None


Owner = Annotated[str, Depends(_get_owner)]
KeyName = Annotated[str | None, Depends(_get_key_name)]


class Access:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self._hosts = settings.allowed_hosts
        callers = [Caller(name) for name in settings.api_keys]
        callers += [Caller(*split_carrier_key_name(name)) for name in settings.carrier_keys]
        self._keys = {
            each: hashlib.sha256(settings.all_keys[each.name].get_secret_value().encode()).digest()
            for each in callers
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] not in _PROBES:
            headers, is_api = Headers(scope=scope), scope["path"].startswith("/v1")
            if not self._keys:
                self._check_host(headers)
            if is_api:
                caller = self._key_holder(headers) if self._keys else _local_caller(headers)
                scope.setdefault("state", {})["caller"] = caller
        await self.app(scope, receive, send)

    def _key_holder(self, headers: Headers) -> Caller:
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        # Compare digests of equal length against every key, so that timing reveals nothing.
        offered = hashlib.sha256(secret.strip().encode("latin-1")).digest()
        callers = [each for each, key in self._keys.items() if hmac.compare_digest(key, offered)]
        if scheme.lower() == "bearer" and callers:
            return callers[0]
        detail = "The API key is not known." if secret else "This service needs an API key."
        advice = " Send it as `Authorization: Bearer SECRET`."
        raise ApiError(401, detail + advice, headers={"WWW-Authenticate": "Bearer"})

    def _check_host(self, headers: Headers) -> None:
        """Stop DNS rebinding: another site can point its name here, but the Host still shows it."""
        try:
            host = urlsplit("//" + headers.get("host", "localhost")).hostname or ""
        except ValueError:
            host = ""
        if host != "localhost" and host not in self._hosts and not _is_address(host):
            detail = f"The host name {host!r} is not allowed. Add it to AFP_ALLOWED_HOSTS."
            raise ApiError(403, detail, "unknown_host")


def _local_caller(headers: Headers) -> Caller:
    if _is_cross_origin(headers):
        detail = (
            "A page or a link on another site may not call this service. To open this URL, paste "
            "it into the address bar."
        )
        raise ApiError(403, detail, "foreign_origin")
    return Caller(NO_OWNER)


def _is_cross_origin(headers: Headers) -> bool:
    """Whether a browser sent the request for another origin. A link counts: GET can start work."""
    fetch_site = headers.get("sec-fetch-site")
    if fetch_site not in (None, "same-origin", "none"):
        return True
    # Browsers send Sec-Fetch-Site only to HTTPS and loopback URLs, and no Origin with a link.
    source = headers.get("origin", None if fetch_site else headers.get("referer"))
    return source is not None and source.partition("://")[2].split("/")[0] != headers.get("host")


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
