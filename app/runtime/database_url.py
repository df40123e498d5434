"""Reading a database's URL as libpq and hosting services write it."""

import re
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

# SQLAlchemy's own pattern for the part before the hosts, which allows ? and / in a password.
_AROUND_HOSTS = re.compile(
    r"(?P<before>postgres[\w+]*://(?:[^:/]*(?::[^@]*)?@)?)(?P<hosts>[^/?]*)(?P<after>.*)"
)
_HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:@]*))(?::(?P<port>[0-9]*))?")


def parse_database_url(text: str) -> URL:
    """The URL for SQLAlchemy, with the driver that this program uses.

    Raises:
        ValueError: It is not the URL of a SQLite file or of PostgreSQL. The message does not quote
            the URL, which may hold a password.
    """
    try:
        url = _parse(text.strip())
    except (ArgumentError, ValueError):
        raise ValueError(
            "not a database URL, such as sqlite:///afp.db or postgresql://user:password@host/afp "
            "(write an @ in a password as %40)"
        ) from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise ValueError("the database must be SQLite or PostgreSQL")
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file that processes can share, such as sqlite:///afp.db")
    return url.set(drivername="sqlite")


def shown_url(url: URL) -> str:
    """The URL for a message: it says where the database is, and holds no secret."""
    address = {name: url.query[name] for name in ("host", "port", "dbname") if name in url.query}
    return unquote(url.set(drivername=url.get_backend_name(), query=address).render_as_string())


def _parse(text: str) -> URL:
    """SQLAlchemy takes several hosts, or a socket's folder, only as query parameters."""
    parts = _AROUND_HOSTS.fullmatch(text)
    if parts is None or not re.search("[,%@]", parts["hosts"]):
        return make_url(text)
    hosts, ports = [], []
    for address in parts["hosts"].split(","):
        if not (found := _HOST_AND_PORT.fullmatch(address)):
            raise ValueError
        hosts.append(unquote(found["ipv6"] or found["name"]))
        ports.append(found["port"] or "")
    address = {"host": ",".join(hosts)} | ({"port": ",".join(ports)} if any(ports) else {})
    url = make_url(parts["before"] + parts["after"])
    return url.set(query={**address, **url.query})
