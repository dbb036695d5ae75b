"""The `auction` command."""

import gc
import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import typer

# Each command is the function of its name in the module of its name. Only the one that is asked
# for gets imported, which keeps a small run quick.
COMMANDS = (
    "run",
    "scenarios",
    "mechanisms",
    "advise",
    "compare",
    "what-if",
    "equilibrium",
    "audit",
    "verify",
    "template",
    "convert",
    "generate",
    "sweep",
    "pack",
    "schema",
    "ui",
    "hall",
    "backup",
)


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and turn this project's errors into a message and an exit status."""
    whole_process = arguments is None
    arguments = sys.argv[1:] if arguments is None else arguments
    if whole_process:
        gc.disable()  # imports make no garbage, and searching them takes a tenth of a small run
    from auction import InputError, SolverError

    application = _application(arguments)
    if whole_process:
        gc.freeze()
        gc.enable()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        application(arguments, prog_name="auction")
    except (InputError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _application(arguments: list[str]) -> "typer.Typer":
    import typer

    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback()
    def options(
        version: bool = typer.Option(
            False, "--version", callback=_show_version, is_eager=True, help="Show the version."
        ),
    ) -> None:
        """Combinatorial auctions that are fast and truthful.

        A seller has many items and bidders want bundles. Give a file of bids, and get winners and
        prices under which lying does not pay. Start with a bundled scenario:

        \b
          auction scenarios
          auction run spectrum --mechanism lavi-swamy
          auction audit spectrum --mechanism pay-as-bid
          auction ui

        Exit status: 0 done, 1 a check failed, 2 bad input, 3 no proven answer in time.
        """

    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        module = name.replace("-", "_")
        app.command(name)(getattr(import_module(f"ui.cli.{module}"), module))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"truthful-auctions {version('truthful-auctions')}")
        sys.exit(0)
