"""`auction compare`."""

from typing import Annotated

import typer

import auction
import mechanisms
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import mechanism_named
from ui.cli.options.work import AsJson, Scheduler, Workers, executor_at
from ui.cli.terminal import market_name, say, show_json, show_table, warn, working


@takes_market
def compare(
    market: auction.Auction,
    mechanism: Annotated[
        list[str] | None,
        typer.Option(
            "--mechanism",
            "-m",
            metavar="NAME",
            help="A mechanism to include, or your own as module:function. Repeat it, or join "
            "names with commas. [default: all but the cautionary ones]",
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat the draws. [default: a fresh one]")
    ] = None,
    as_json: AsJson = False,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="The time for each mechanism. [default: 8 for the exact ones, else 60]",
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run mechanisms side by side: welfare, revenue, winners, time and guarantees.

    Share is welfare over the optimum, or over the LP bound where the optimum takes too long.
    In a tender it is the least cost over the mechanism's. Proven share is the least that the
    mechanism guarantees here. One that refuses, fails or runs out of time keeps its row.

    \b
    Examples:
      auction compare spectrum
      auction compare bids.csv -m greedy -m vcg --time-limit 30
      auction compare bids.csv -m vcg,mine:second_price --json
    """
    named = [name.strip() for given in mechanism or () for name in given.split(",")]
    chosen = [mechanism_named(name) for name in dict.fromkeys(named)]
    with working() as progress, executor_at(scheduler) as executor:
        comparison = mechanisms.compare(
            market,
            chosen or None,
            seed,
            time_limit=time_limit,
            progress=progress,
            executor=executor,
            workers=workers,
        )
    if as_json:
        show_json(comparison.to_dict())
    else:
        _show(market, comparison)
    warn(comparison.warnings)


def _show(market: auction.Auction, comparison: "mechanisms.Comparison") -> None:
    bids, bidders = ("offers", "suppliers") if comparison._buying else ("bids", "bidders")
    say(f"Mechanisms on {market_name(market)} (seed {comparison.seed})", "bold")
    say()
    headings, *rows = comparison._table()
    show_table(headings, rows, len(headings) - 2)
    say()
    for line in (*comparison.notes, *comparison._errors()):
        say(line)
    if any(row.timed_out for row in comparison.rows):
        say("--time-limit gives each mechanism longer.")
    say(
        f"Choose your mechanism before you see the live {bids}. If the {bids} decide the choice, "
        f"{bidders} can steer it, and no row here is truthful."
    )
