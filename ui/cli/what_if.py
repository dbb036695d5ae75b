"""`auction what-if`."""

from typing import Annotated

import typer

import auction
import mechanisms
from mechanisms.common.mechanism import EXACT_SECONDS
from ui.cli.options.market import takes_market
from ui.cli.options.work import AsJson, Workers
from ui.cli.terminal import market_name, say, show_json, show_table, warn, working


@takes_market
def what_if(
    market: auction.Auction,
    as_json: AsJson = False,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Stop each search within this share of the best, such as 0.01."
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help=f"The time for each case. [default: {EXACT_SECONDS:g}]"
        ),
    ] = None,
    workers: Workers = None,
) -> None:
    """Show what each constraint costs: the best award with it, and without it.

    The cases are the market as it stands, then without each constraint in turn, then with none.
    A case that runs out of time keeps the best award found, and the exit status is then 3.

    \b
    Examples:
      auction what-if school-meals
      auction what-if tender.xlsx --constraints rules.csv --gap 0.01 --json
    """
    with working() as progress:
        report = mechanisms.what_if(
            market, gap=gap, time_limit=time_limit, progress=progress, workers=workers
        )
    if as_json:
        show_json(report.to_dict())
    else:
        headings, *rows = report.table()
        say(f"What the rules cost, on {market_name(market)}", "bold")
        say()
        show_table(headings, rows, 2)
        say()
        for line in (*report.notes, report.caution):
            say(line)
    warn(market.warnings)
    if report.timed_out:
        warn(["Some cases ran out of time. Raise --time-limit, or allow a --gap."])
        raise typer.Exit(3)
