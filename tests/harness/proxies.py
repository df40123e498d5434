"""A real PgBouncer and a real nginx, each on a loopback port of its own."""

import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import make_url

from tests.harness.postgres import as_unprivileged_user, free_port
from tests.harness.requirements import require_program
from tests.harness.waiting import until

_PGBOUNCER = """
[databases]
{url.database} = host={url.host} port={url.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = plain
auth_file = users
pool_mode = transaction
default_pool_size = {sessions}
; Each transaction gets another session than the last, where there is one.
server_round_robin = 1
server_login_retry = 1
"""
_NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    server {{
        listen 127.0.0.1:{port};
        location / {{ return 404; }}
        {locations}
    }}
}}
"""


@contextmanager
def pgbouncer(database_url: str, sessions: int) -> Iterator[str]:
    """The URL of the same database through a pooler in transaction mode."""
    url, port = make_url(database_url), free_port()
    files = {
        "pgbouncer.ini": _PGBOUNCER.format(url=url, port=port, sessions=sessions),
        "users": f'"{url.username}" "{url.password}"\n',
    }
    with _running([require_program("pgbouncer"), "pgbouncer.ini"], files, port):
        yield url.set(port=port).render_as_string(hide_password=False)


@contextmanager
def nginx(locations: str) -> Iterator[str]:
    """The address of a server that has these `location` blocks, and gives 404 elsewhere."""
    port = free_port()
    command = [require_program("nginx"), "-p", "./", "-c", "nginx.conf", "-e", "stderr"]
    with _running(command, {"nginx.conf": _NGINX.format(port=port, locations=locations)}, port):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def _running(command: list[str], files: dict[str, str], port: int) -> Iterator[None]:
    def listens() -> bool:
        if process.poll() is not None:
            raise RuntimeError((folder / "log").read_text())
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return True
        return False

    with tempfile.TemporaryDirectory(prefix="afp-proxy-") as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
            (folder / file).chmod(0o644)
        with (folder / "log").open("wb") as log:
            process = subprocess.Popen(command, stderr=log, **as_unprivileged_user(folder))
        try:
            until(listens, f"{command[0]} to listen")
            yield
        finally:
            process.kill()
            process.wait()
