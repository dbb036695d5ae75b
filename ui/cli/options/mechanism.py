"""The options that choose a mechanism."""

import functools
import os
import sys
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated, Any

import typer

import auction
import mechanisms
from auction import AuctionError, InputError
from auction.base.text import quoted
from mechanisms.registry import DEFAULT, DEFAULT_EXACT, add, default_for, registered
from ui.cli.terminal import working

MechanismName = Annotated[
    str | None,
    typer.Option(
        "--mechanism",
        "-m",
        metavar="NAME",
        help=f"One of {', '.join(mechanisms.names())}, or your own as module:function. "
        f"'auction mechanisms' describes them. [default: {DEFAULT}, or {DEFAULT_EXACT} for what "
        "that does not support, such as a tender]",
    ),
]
OwnMechanisms = Annotated[
    list[str] | None,
    typer.Option(
        "--mechanism", "-m", metavar="MODULE:FUNCTION", help="Add a mechanism of your own."
    ),
]


def register_own(names: list[str] | None) -> None:
    """Load the user's mechanisms, so that this process knows them by name."""
    for own in map(mechanism_named, names or ()):
        if not own.built_in:
            add(own)


def mechanism_for(market: auction.Auction, name: str | None) -> mechanisms.Mechanism:
    """The mechanism named, or else the default. Announced rules choose that, and no bid does."""
    return mechanism_named(default_for(market) if name is None else name)


def mechanism_named(name: str) -> mechanisms.Mechanism:
    """A registered mechanism, or the user's `module:function`, looked for in this folder too.

    It has tags if it is a `Mechanism`, or if its module registers it.
    """
    if ":" not in name:
        return mechanisms.get(name)
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    module, _, function = name.partition(":")
    try:
        with working():
            found = resolve_name(f"{module.removesuffix('.py')}:{function}")
    except Exception as error:
        cause = f"cannot load {quoted(name)}: {type(error).__name__}: {error}"
        raise InputError(cause, "--mechanism") from None
    tagged = (
        each
        for each in registered(cautionary=True)
        if found in (each.function, getattr(each.function, "__wrapped__", each.function))
    )
    if own := found if isinstance(found, mechanisms.Mechanism) else next(tagged, None):
        if callable(own.function):
            return replace(own, function=_guarded(own.function, name))
        return own
    if not callable(found):
        raise InputError(f"{quoted(name)} is not a function (market, seed) -> Outcome")
    return mechanisms.Mechanism(name, _guarded(found, name))


def _guarded(function: Any, name: str) -> Any:
    """The user's function, with its own failures turned into a message that says where."""

    @functools.wraps(function)
    def guarded(*arguments: Any, **options: Any) -> Any:
        try:
            return function(*arguments, **options)
        except AuctionError:
            raise
        except Exception as error:
            import traceback

            frames = traceback.extract_tb(error.__traceback__)[1:2]
            place = "".join(f"line {f.lineno} of {Path(f.filename).name}" for f in frames)
            raise InputError(f"{type(error).__name__}: {error}", place, name) from None

    return guarded
