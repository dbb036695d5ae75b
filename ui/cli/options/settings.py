"""The options that are passed on to a mechanism."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import auction
from auction import InputError
from auction.base.text import quoted


def takes_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags below in place of its `options`, which gets those that were set.

    The command's first argument is an auction, or the name of a game.
    """
    shared = list(inspect.signature(_flags).parameters.values())

    @functools.wraps(command)
    def wrapper(market: auction.Auction | str, *others: Any, **given: Any) -> None:
        options = {p.name: value for p in shared if (value := given.pop(p.name)) is not None}
        if "history" in options:
            options["history"] = auction.read(options["history"])
        if starts := options.pop("start_price", None):
            items = () if isinstance(market, str) else market.items
            options["start_price"] = _start_prices(starts, items)
        command(market, *others, options=options, **given)

    own = inspect.signature(command).parameters.values()
    every = [each for p in own for each in (shared if p.name == "options" else [p])]
    wrapper.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [p.replace(kind=p.KEYWORD_ONLY) for p in every]
    )
    return wrapper


def _flags(
    rule: Annotated[
        int | None,
        typer.Option(
            metavar="1|2|3", help="Greedy's ranking. [default: the best bound for the rules]"
        ),
    ] = None,
    nearest: Annotated[
        str | None,
        typer.Option(
            metavar="vcg|zero|bids", help="What core's payments come nearest to. [default: vcg]"
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Run lavi-swamy through cvxpy with this solver."),
    ] = None,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past bids from which posted-price learns its prices."),
    ] = None,
    batches: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The announced number of batches for batch-vcg. [default: one for up to 100 "
            "bidders, and else as few as the earlier bids show to be within reach]",
        ),
    ] = None,
    start_price: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[ITEM=]PRICE",
            help="Where the clock starts, for all items or for one. [default: the reserve, or 0]",
        ),
    ] = None,
    first_step: Annotated[
        float | None,
        typer.Option(
            metavar="PRICE",
            help="The clock's next price after 0. [default: a power of ten well below most bids]",
        ),
    ] = None,
    increment: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="How much the clock raises a price. [default: 0.1]"),
    ] = None,
    supplementary: Annotated[
        int | None,
        typer.Option(metavar="N", help="Each bidder's sealed bids after the clock. [default: 10]"),
    ] = None,
    pricing: Annotated[
        str | None,
        typer.Option(
            metavar="core|vcg|pay-as-bid", help="What the clock's winners pay. [default: core]"
        ),
    ] = None,
    max_rounds: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop the clock after this many rounds. [default: 1000]"),
    ] = None,
) -> None:
    """Each parameter is a flag, and the mechanism's option of the same name."""


def _start_prices(given: list[str], items: tuple[str, ...]) -> float | dict[str, float]:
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
            raise InputError(cause, "--start-price") from None
    return dict.fromkeys(items, common) | own if own else common
