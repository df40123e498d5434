"""Real `afp serve` and `afp worker` processes on one database."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import httpx
import psutil
import sqlalchemy as sa
from pydantic import SecretStr

from app.runtime.settings import Settings
from app.store.connection import Database
from tests.harness.waiting import PATIENCE_SECONDS, until

Json = dict[str, Any]
AFP = (sys.executable, "-m", "app.cli")


class Process:
    """One command, in a process group of its own, with its log in a file."""

    def __init__(
        self, command: list[str], environment: dict[str, str], log: Path, folder: Path | None = None
    ) -> None:
        self._log = log
        with log.open("wb") as file:
            self.popen = subprocess.Popen(
                command,
                cwd=folder or log.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )

    @property
    def log(self) -> str:
        return self._log.read_text()

    def events(self, message: str) -> list[Json]:
        """The lines logged so far with this message."""
        lines = [line for line in self.log.split("\n")[:-1] if line.startswith("{")]
        return [event for event in map(json.loads, lines) if event["message"] == message]

    def await_event(self, message: str, **fields: object) -> Json:
        def logged() -> Json | None:
            ended = self.popen.poll() is not None
            for event in self.events(message):
                if fields.items() <= event.items():
                    return event
            if ended:
                raise RuntimeError(f"It ended before logging {message!r}:\n{self.log}")
            return None

        return until(logged, f"{message!r} in {self._log}")

    def ready(self) -> Self:
        """Wait until its worker takes jobs."""
        self.await_event("worker ready")
        return self

    def children(self) -> list[psutil.Process]:
        return list(psutil.Process(self.popen.pid).children(recursive=True))

    def signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, number)

    def kill(self) -> None:
        self.signal_group(signal.SIGKILL)
        self.popen.wait()


class Server(Process):
    @cached_property
    def url(self) -> str:
        return str(self.await_event("serving")["url"])

    @cached_property
    def http(self) -> httpx.Client:
        return httpx.Client(base_url=self.url, timeout=PATIENCE_SECONDS, trust_env=False)

    def submit(self, request: Json) -> str:
        """The id of a new job."""
        response = self.http.post("/v1/jobs", json=request)
        assert response.status_code == 202, response.text
        return str(response.json()["id"])

    def get(self, path: str, **params: Any) -> Json:
        response = self.http.get(path, params=params or None)
        assert response.status_code == 200, response.text
        return dict(response.json())

    def wait(self, job_id: str) -> Json:
        """The job, once it has ended."""

        def ended() -> Json | None:
            job = self.get(f"/v1/jobs/{job_id}", wait=10)
            return job if job["finished_at"] else None

        return until(ended, f"job {job_id} to end")

    def await_solving(self, job_id: str) -> None:
        """Wait until the solver has a first plan for the job, and is looking for a better one."""
        job = until(lambda: self._with_a_cost(job_id), f"job {job_id} to have a cost")
        assert job["status"] == "running", job

    def _with_a_cost(self, job_id: str) -> Json | None:
        job = self.get(f"/v1/jobs/{job_id}")
        return job if job["finished_at"] or job["progress"]["expected_cost"] else None

    def solve(self, request: Json) -> str:
        """The path of a job that has planned `request`: /v1/jobs/ID."""
        job = self.wait(self.submit(request))
        assert job["status"] == "succeeded", job
        return f"/v1/jobs/{job['id']}"

    def kill(self) -> None:
        super().kill()
        if "http" in vars(self):
            self.http.close()


class ProcessGroup:
    """Starts processes without waiting for them. Settings are named as in `Settings`."""

    def __init__(self, folder: Path, database_url: str | None = None) -> None:
        self.folder = folder
        self.database_url = database_url or f"sqlite:///{folder / 'afp.db'}"
        self.database = Database(Settings(database_url=SecretStr(self.database_url)))
        self._processes: list[Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
        self.database.close()

    def serve(self, *flags: str, port: int = 0, **settings: object) -> Server:
        settings.setdefault("preload_solver", False)  # Most callers never need it.
        command = [*AFP, "serve", "--port", str(port), *flags]
        server = Server(command, *self._surroundings(settings))
        self._processes.append(server)
        return server

    def worker(self, **settings: object) -> Process:
        worker = Process([*AFP, "worker"], *self._surroundings(settings))
        self._processes.append(worker)
        return worker

    def sql(self, query: str, **values: object) -> list[tuple[Any, ...]]:
        with self.database.read() as connection:
            return [tuple(row) for row in connection.execute(sa.text(query), values)]

    def _surroundings(self, settings: dict[str, object]) -> tuple[dict[str, str], Path]:
        inherited = {name: text for name, text in os.environ.items() if not name.startswith("AFP_")}
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # Each start would compile every module.
        settings = {"database_url": self.database_url, "log_format": "json", **settings}
        ours = {f"AFP_{name.upper()}": str(value) for name, value in settings.items()}
        return inherited | ours, self.folder / f"process-{len(self._processes)}.log"
