"""`auction convert`."""

from pathlib import Path
from typing import Annotated

import typer

import auction
from auction.base.text import counted
from auction.formats.writing import format_for, losses, sampling_warnings
from ui.cli.options.market import takes_market
from ui.cli.terminal import say, warn, working


@takes_market
def convert(
    market: auction.Auction,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write.")],
    to: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="json, csv, tsv, xlsx or cats. [default: by OUT]"),
    ] = None,
    lossy: Annotated[
        bool, typer.Option("--lossy", help="Drop the supplies and rules that OUT cannot hold.")
    ] = False,
) -> None:
    """Write an auction in another format.

    JSON and xlsx hold supplies and rules. CSV and CATS hold only bids, so they are refused where
    something would be lost. Converting to JSON also shows exactly how a file was read.

    \b
    Examples:
      auction convert spectrum spectrum.xlsx
      auction convert bids.csv bids.json --supply 2 --max-bundle-size 3
      auction convert bids.xlsx bids.cats
    """
    format = to or format_for(market, out)
    with working() as progress:
        progress("Writing", 0, 0)
        auction.write(market, out, format, lossy=lossy)
    warn(market.warnings)
    warn(f"Dropped {part}." for part in losses(market, format))
    warn(sampling_warnings(market, format))
    if out.is_file():  # a pipe gets the auction alone
        count = market.bid_count
        bids = counted(count, "offer" if market.rules.side == "buy" else "bid")
        items = counted(len(market.items), "item")
        say(f"Read {bids} on {items} as {market.file_format}, and wrote {out}.")
