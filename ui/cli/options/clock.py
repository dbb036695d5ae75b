"""The options of the clock auction."""

from typing import Annotated

import typer

from auction import InputError
from auction.base.text import quoted

StartPrice = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[ITEM=]PRICE",
        help="Where the clock starts, for all items or for one. [default: the reserve, or 0]",
    ),
]
FirstStep = Annotated[
    float | None,
    typer.Option(
        metavar="PRICE",
        help="The clock's next price after 0. [default: a power of ten well below most bids]",
    ),
]
Increment = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="How much the clock raises a price. [default: 0.1]"),
]
Supplementary = Annotated[
    int | None,
    typer.Option(metavar="N", help="Each bidder's sealed bids after the clock. [default: 10]"),
]
Pricing = Annotated[
    str | None,
    typer.Option(
        metavar="core|vcg|pay-as-bid", help="What the clock's winners pay. [default: core]"
    ),
]
MaxRounds = Annotated[
    int | None,
    typer.Option(metavar="N", help="Stop the clock after this many rounds. [default: 1000]"),
]


def start_prices(
    given: list[str] | None, items: tuple[str, ...]
) -> float | dict[str, float] | None:
    """One price for all items, or else each item's, where a price with no name is for the rest."""
    common, own = None, {}
    for text in given or ():
        item, named, price = text.rpartition("=")
        try:
            if named:
                own[item] = float(price)
            else:
                common = float(price)
        except ValueError:
            cause = f"must be PRICE or ITEM=PRICE, but is {quoted(text)}"
            raise InputError(cause, "--start-price") from None
    return dict.fromkeys(items, common or 0.0) | own if own else common
