"""The options that are passed on to a mechanism."""

import functools
import inspect
import json
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import auction
from auction import InputError
from auction.base.text import quoted, series
from mechanisms import Option
from mechanisms.registry import registered

_TYPES: dict[str, tuple[Any, str]] = {
    "whole": (int, "N"),
    "number": (float, "NUMBER"),
    "word": (str, "NAME"),
    "prices": (list[str], "[ITEM=]PRICE"),
    "bids": (Path, "FILE"),
}
_ANY_OPTION = typer.Option(
    "--option", metavar="NAME=VALUE", help="Set any option, as of a mechanism of your own."
)


def takes_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each option of a built-in mechanism, in place of its `options`.

    That parameter gets the options that were set. The command's first argument is an auction, or
    the name of a game.
    """
    described, takers = dict[str, Option](), defaultdict(list)
    for mechanism in registered(cautionary=True):
        for option in mechanism.fields if mechanism.built_in else ():
            described.setdefault(option.name, option)
            takers[option.name].append(mechanism.name)
    shared = [_flag(option, takers[name]) for name, option in described.items()]
    shared.append(_parameter("option", list[str], _ANY_OPTION))

    @functools.wraps(command)
    def wrapper(market: auction.Auction | str, *others: Any, **given: Any) -> None:
        options = dict(map(named_value, given.pop("option") or ()))
        for name, option in described.items():
            if (value := given.pop(name)) in (None, []):
                continue
            if option.kind == "bids":
                value = auction.read(value)
            elif option.kind == "prices":
                value = _prices(value, () if isinstance(market, str) else market.items, name)
            options[name] = value
        command(market, *others, options=options, **given)

    own = inspect.signature(command).parameters.values()
    every = [each for p in own for each in (shared if p.name == "options" else [p])]
    wrapper.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [p.replace(kind=p.KEYWORD_ONLY) for p in every]
    )
    return wrapper


def _flag(option: Option, takers: list[str]) -> inspect.Parameter:
    kind, metavar = _TYPES[option.kind]
    default = f" [default: {option.unset}]" if option.unset else ""
    flag = typer.Option(
        metavar="|".join(map(str, option.choices)) or metavar,
        help=f"For {series(takers)}. {option.help}{default}",
    )
    return _parameter(option.name, kind, flag)


def _parameter(name: str, kind: Any, flag: Any) -> inspect.Parameter:
    annotation = Annotated[kind | None, flag]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def named_value(text: str) -> tuple[str, Any]:
    """The value is JSON, or else a word."""
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise InputError(f"must be NAME=VALUE, but is {quoted(text)}", "--option")
    try:
        return name, json.loads(value)
    except (ValueError, RecursionError):
        return name, value


def _prices(given: list[str], items: tuple[str, ...], name: str) -> float | dict[str, float]:
    """One price for all items, or else each item's, where a price with no name is for the rest."""
    common, own = 0.0, {}
    for text in given:
        item, named, price = text.rpartition("=")
        try:
            if named:
                own[item] = float(price)
            else:
                common = float(price)
        except ValueError:
            cause = f"must be PRICE or ITEM=PRICE, but is {quoted(text)}"
            raise InputError(cause, f"--{name.replace('_', '-')}") from None
    return dict.fromkeys(items, common) | own if own else common
