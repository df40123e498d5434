"""A PostgreSQL cluster of our own, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from uuid import uuid4

import psycopg

from tests.harness.waiting import until


def find_binaries() -> Path | None:
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return debian[-1].parent if debian else None


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def as_unprivileged_user(folder: Path) -> dict[str, Any]:
    """Arguments for `subprocess` to run a server in `folder`. Most refuse to run as root."""
    how: dict[str, Any] = {"cwd": folder, "env": {**os.environ, "LC_ALL": "C"}}
    if os.geteuid() == 0:
        shutil.chown(folder, "nobody")
        how["user"] = "nobody"
    return how


def execute(url: str, statements: str) -> list[tuple[Any, ...]]:
    """Run SQL on a connection of its own, and return any rows."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statements)
        return cursor.fetchall() if cursor.description else []


class Cluster:
    PASSWORD = "cluster-password"

    def __init__(self, binaries: Path, durable: bool = False, unix_socket: bool = False) -> None:
        """With `unix_socket` it also listens in `socket_directory`, and trusts every peer there."""
        self._durable = durable
        self._binaries = binaries
        self._folder = Path(tempfile.mkdtemp(prefix="afp-postgres-"))
        self._process: subprocess.Popen[bytes] | None = None
        self._how = as_unprivileged_user(self._folder)
        self.port = free_port()
        self.socket_directory = self._folder / "socket" if unix_socket else None
        if self.socket_directory:
            self.socket_directory.mkdir()
            self.socket_directory.chmod(0o777)
        (self._folder / "password").write_text(self.PASSWORD)
        (self._folder / "password").chmod(0o644)
        options = ["--auth-host=password", "--auth-local=trust", "--pwfile=password"]
        options += ["--encoding=UTF8", "--no-sync"]
        command = [str(binaries / "initdb"), "--username=afp", *options, "data"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **self._how)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)

    def url(self, database: str) -> str:
        return f"postgres://afp:{self.PASSWORD}@127.0.0.1:{self.port}/{database}"

    def create_database(self) -> str:
        """The URL of a new, empty database."""
        name = f"afp_{uuid4().hex}"
        execute(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)

    def start(self) -> None:
        settings = [
            "listen_addresses=127.0.0.1",
            f"unix_socket_directories={self.socket_directory or ''}",
            f"fsync={self._durable}",
        ]
        command = [str(self._binaries / "postgres"), "-D", "data", "-p", str(self.port)]
        command += [f"--{setting}" for setting in settings]
        with (self._folder / "log").open("ab") as log:
            self._process = subprocess.Popen(command, stderr=log, **self._how)
        until(self._answers, "PostgreSQL to start")

    def stop(self) -> None:
        """Cut every connection and stop."""
        if self._process is not None:
            self._process.send_signal(signal.SIGINT)
            self._process.wait()

    def _answers(self) -> bool:
        if self._process is None or self._process.poll() is not None:
            raise RuntimeError((self._folder / "log").read_text())
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True
        return False
