"""`afp serve` and `afp worker`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from app.cli.files import Navdata
from app.cli.terminal import CommandError


def serve(
    host: Annotated[str, typer.Option(help="Address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="Port to listen on.")] = 8000,
    worker: Annotated[bool, typer.Option(help="Also run a worker, which solves jobs.")] = True,
    root_path: Annotated[
        str | None,
        typer.Option(
            metavar="PREFIX",
            help="The path under which a proxy offers the service, such as /afp. "
            "Default: AFP_ROOT_PATH.",
        ),
    ] = None,
    navdata: Navdata = None,
) -> None:
    """Run the HTTP API, the web console and a worker. The database is migrated first."""
    from app.web.server import serve as run_service

    _override_settings(root_path=root_path, navdata=navdata)
    with _starting_up():
        run_service(host, port, worker)


def worker(
    navdata: Navdata = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Start nothing. Succeed only if a worker on this host is sending heartbeats.",
        ),
    ] = False,
) -> None:
    """Run a worker without the API. It solves the jobs queued in AFP_DATABASE_URL."""
    _override_settings(navdata=navdata)
    with _starting_up():
        if check:
            from app.worker.health import unhealthy_reason

            if reason := unhealthy_reason():
                raise CommandError(reason)
        else:
            from app.worker.main import run_worker

            run_worker()


def _override_settings(**flags: object) -> None:
    """Put the flags that were given in the environment, from which child processes read too."""
    for name, value in flags.items():
        if value is not None:
            os.environ[f"AFP_{name.upper()}"] = str(value)


@contextmanager
def _starting_up() -> Iterator[None]:
    from app.runtime.settings import StartupError

    try:
        yield
    except StartupError as error:
        raise CommandError(str(error)) from error
