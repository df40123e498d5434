"""The socket that the service listens on, and the API key that must guard a public address."""

import fcntl
import ipaddress
import os
import secrets
import socket
from functools import partial
from pathlib import Path

from pydantic import SecretStr

from app.runtime.settings import Settings, StartupError
from app.web.access import NO_OWNER


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        options = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
        family, kind, protocol, _, address = min(options, key=lambda option: option[0])
        require_access_control(str(address[0]), settings)
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except (OSError, OverflowError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise StartupError(f"Cannot listen on {host}, port {port}: {cause}.") from None
    return listener


def require_access_control(address: str, settings: Settings) -> None:
    guarded = settings.api_keys or settings.allow_unauthenticated
    if not guarded and not ipaddress.ip_address(address).is_loopback:
        raise StartupError(
            f"Serving on {address} would let anyone on the network in. Set AFP_API_KEYS, or "
            "AFP_ALLOW_UNAUTHENTICATED=true if something else controls access."
        )


def apply_key_file(settings: Settings) -> Settings:
    """Return `settings` with the file's key, unless they configure access in another way."""
    if settings.api_key_file is None or settings.api_keys or settings.allow_unauthenticated:
        return settings
    try:
        secret = _load_or_generate_secret(settings.api_key_file)
    except (OSError, UnicodeError) as error:
        raise StartupError(f"AFP_API_KEY_FILE: {error}") from None
    # The key has no name, so it owns the jobs that were submitted without a key.
    return settings.model_copy(update={"api_keys": {NO_OWNER: SecretStr(secret)}})


def _load_or_generate_secret(path: Path) -> str:
    with open(path, "a+", encoding="ascii", opener=partial(os.open, mode=0o600)) as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # Processes that start together must use the same key.
        file.seek(0)
        if not (secret := file.read().strip()):
            secret = secrets.token_hex(24)
            print(secret, file=file, flush=True)
            print(f"Generated an API key, stored in {path}: {secret}", flush=True)
        return secret
