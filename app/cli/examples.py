"""`afp example`."""

from typing import Annotated

import typer

from afp.examples.catalogue import EXAMPLES
from app.cli.terminal import CommandError, print_json, print_table


def example(
    name: Annotated[
        str | None, typer.Argument(help="The example's name. Omit it to list them.")
    ] = None,
) -> None:
    """Print an example request, as JSON."""
    if name is None:
        rows = ([key, example.description] for key, example in EXAMPLES.items())
        print_table("Examples", ["Name", "What it is"], rows)
    elif name in EXAMPLES:
        print_json(EXAMPLES[name](), indent=True)
    else:
        raise CommandError(f"There is no example {name!r}. There are: {', '.join(EXAMPLES)}.")
