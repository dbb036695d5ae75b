"""The options of a search for how bidders would shade their bids."""

from typing import Annotated

import typer

Spread = Annotated[
    float | None,
    typer.Option(
        metavar="SHARE", help="How far values are drawn from the market's own. [default: 0.3]"
    ),
]
Samples = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Draws of values in each round of the search. [default: 8 to 512]"
    ),
]
