"""A worker's health check, for a container or a service manager. A worker has no port to ask."""

import socket
from contextlib import closing
from pathlib import Path

import psutil
from sqlalchemy.exc import SQLAlchemyError

from app.runtime.settings import load_settings
from app.store.connection import Database
from app.store.heartbeats import live_pids_on_this_host
from app.store.outages import cause_of


def unhealthy_reason() -> str | None:
    """Why no worker on this host can be taking jobs, or None if one is sending heartbeats."""
    settings = load_settings()
    url = settings.url
    if url.get_backend_name() == "sqlite" and not Path(url.database or "").exists():
        return f"There is no database {url.database}."  # Connecting would create it.
    try:
        with closing(Database(settings)) as database, database.read() as connection:
            pids = live_pids_on_this_host(connection)
    except SQLAlchemyError as error:
        return f"Cannot read the workers' heartbeats: {cause_of(error)}"
    if not any(map(psutil.pid_exists, pids)):
        return f"No worker on {socket.gethostname()} is sending heartbeats."
    return None
