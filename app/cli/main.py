"""The entry point of the `afp` process.

Most commands do less work than it takes to import their libraries, so this module imports almost
nothing and saves what it can around the command.
"""

import gc
import os
import sys
from contextlib import suppress

from afp import process

# These run for long and have child processes to stop, so they get Python's usual start and exit.
_SERVICES = ("serve", "worker")
# Imports create several hundred thousand objects and almost no garbage. Python's default is 700.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    """Run the command that `sys.argv` names, and end the process."""
    arguments = sys.argv[1:]
    if arguments and arguments[0] in _SERVICES:
        sys.exit(_run(arguments))
    process.may_serve_api = False
    # Pydantic would otherwise search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    status = 0 if _print_example(arguments) else _run(arguments)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    # Skip the interpreter's teardown. It is slow once the solver is loaded, and after Ctrl-C it
    # could free the compiled code that a solve on another thread is still running.
    os._exit(status)


def _run(arguments: list[str]) -> int:
    from app.cli.commands import run

    return run(arguments)


def _print_example(arguments: list[str]) -> bool:
    """Handle a plain `afp example NAME` without Typer. False leaves the command to Typer."""
    if len(arguments) != 2 or arguments[0] != "example":
        return False
    from afp.examples.catalogue import EXAMPLES
    from app.cli.terminal import print_json

    if arguments[1] not in EXAMPLES:
        return False
    try:
        print_json(EXAMPLES[arguments[1]](), indent=True)
    except OSError:
        return False  # Writing fails again under Typer, which reports it as for any command.
    return True
