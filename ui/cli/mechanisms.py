"""`auction mechanisms`."""

from typing import Annotated

import typer

from mechanisms.explaining.description import description
from mechanisms.registry import registered
from ui.cli.options.mechanism import mechanism_named
from ui.cli.terminal import say, show_table


def mechanisms(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Say what this one supports and promises."),
    ] = None,
) -> None:
    """List the mechanisms and what each is for, or describe one."""
    if name is not None:
        chosen = mechanism_named(name)
        say(chosen.name, "bold")
        for line in description(chosen):
            say(line)
        return
    known = registered(cautionary=True)
    show_table(["Mechanism", ""], ([m.name, m.summary] for m in known if not m.cautionary))
    say()
    show_table(["Cautionary", ""], ([m.name, m.summary] for m in known if m.cautionary))
