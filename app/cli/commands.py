"""The commands of `afp`, their help, and how their errors are shown."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from app.cli.terminal import CommandError, print_text, say

INTERRUPTED = 130
FAULTS_SHOWN = 50

# Each command, with the module of this package that has the function of the same name.
_COMMANDS = {
    "plan": "planning",
    "flights": "schedules",
    "shape": "schedules",
    "jobs": "operations.listing",
    "timeline": "operations.listing",
    "put-in-force": "operations.listing",
    "recourse": "operations.stages",
    "revise": "operations.revising",
    "substitute": "operations.revising",
    "what-if": "operations.revising",
    "diff": "operations.diff",
    "compare": "operations.evaluating",
    "score": "operations.evaluating",
    "sweep": "operations.sweep",
    "why": "operations.stages",
    "export": "operations.stages",
    "example": "examples",
    "serve": "serving",
    "worker": "serving",
}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print_text(f"afp {version('afp-planner')}")
        raise typer.Exit


def afp(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan airspace flow programs. To try it, run: afp example paper | afp plan -"""


def _build(arguments: Sequence[str]) -> typer.Typer:
    """Give Typer only the command that was named, if one was: each takes time to set up."""
    cli = typer.Typer(
        cls=PlainGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    cli.callback()(afp)
    for name in [first for first in arguments[:1] if first in _COMMANDS] or _COMMANDS:
        module = _COMMANDS[name]
        panel = "On the day" if module.startswith("operations.") else None
        function = getattr(import_module(f"app.cli.{module}"), name.replace("-", "_"))
        cli.command(cls=PlainCommand, rich_help_panel=panel)(function)
    return cli


def run(arguments: Sequence[str]) -> int:
    """Run one command, print any error, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _build(arguments)(arguments, prog_name="afp")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            say("Interrupted.")
        return int(ending.code or 0)
    except Exception as error:
        if os.environ.get("AFP_TRACEBACK"):
            raise
        say(f"Error: {_describe(error)}")
        return 1
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, CommandError):
        lines = str(error).split("\n")
        more = len(lines) - FAULTS_SHOWN
        return "\n".join(lines[:FAULTS_SHOWN]) + (f"\nand {more:,} more" if more > 0 else "")
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return f"{type(error).__name__}: {error}\nThis is a bug. Set AFP_TRACEBACK=1 for details."


class PlainCommand(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)


class PlainGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _name_values(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _name_values(parameters: list[Any]) -> None:
    """With no `metavar`, the value of `--freeze-minutes` is shown as MINUTES."""
    for parameter in parameters:
        if not isinstance(parameter, TyperOption):
            # An argument's own name says what it is.
            parameter.display_type_rich = lambda ctx: None
        elif parameter.metavar is None:
            last_word = max(parameter.opts, key=len).rpartition("-")[2]
            parameter.metavar = "" if parameter.is_flag else last_word.upper()
