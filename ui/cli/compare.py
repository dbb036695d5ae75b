"""`auction compare`."""

from typing import Annotated

import typer

import auction
import mechanisms
from ui.cli.charting import then_chart
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import mechanism_named
from ui.cli.options.strategic import Samples, Spread
from ui.cli.options.work import AsJson, ChartFile, Scheduler, Workers, executor_at
from ui.cli.terminal import fits, market_name, say, show_json, show_table, warn, working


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
    seeds: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Seeds to average where the seed matters. [default: up to 30]"
        ),
    ] = None,
    strategic: Annotated[
        bool,
        typer.Option("--strategic", help="Also show what happens if bidders shade their bids."),
    ] = False,
    spread: Spread = None,
    samples: Samples = None,
    as_json: AsJson = False,
    chart: ChartFile = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="The time for each mechanism. [default: 8 for the exact ones, else 60, and 300 "
            "for a strategic search]",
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
      auction compare spectrum --strategic --chart compare.svg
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
            seeds=seeds,
            strategic=strategic,
            spread=spread,
            samples=samples,
            time_limit=time_limit,
            progress=progress,
            executor=executor,
            workers=workers,
        )
    with then_chart(comparison.chart, chart):
        if as_json:
            show_json(comparison.to_dict())
        else:
            _show(market, comparison)
        warn(comparison.warnings)


def _show(market: auction.Auction, comparison: "mechanisms.Comparison") -> None:
    bids, bidders = ("offers", "suppliers") if comparison.tables.buying else ("bids", "bidders")
    honest, strategic = comparison.tables.titles
    say(f"Mechanisms on {market_name(market)} (seed {comparison.seed})", "bold")
    _section(
        honest,
        comparison.tables.honest_table(),
        ("Proven share", "Winners", "Suppliers", "Seconds"),
    )
    for line in (*comparison.notes, *comparison.tables.remarks(), *comparison.tables.errors()):
        say(line)
    if comparison.spread:
        lines = comparison.tables.strategic_table()
        _section(strategic, lines, (lines[0][1], "Epsilon"))
        for line in comparison.tables.strategic_notes():
            say(line)
    elif any(row.status == "no" for row in comparison):
        say(f"Where {bidders} gain by lying they will lie: --strategic shows what happens then.")
    searches = (row.strategic.status for row in comparison if row.strategic)
    if any(row.timed_out for row in comparison) or "out of time" in searches:
        say("--time-limit gives each mechanism longer.")
    say(
        f"Choose your mechanism before you see the live {bids}. If the {bids} decide the choice, "
        f"{bidders} can steer it, and no row here is truthful."
    )


def _section(title: str, lines: list[list[str]], lesser: tuple[str, ...]) -> None:
    """A titled table. On a narrow terminal, the `lesser` columns move to a second one."""
    say()
    say(f"{title}:")
    every = range(len(lines[0]))
    moved = [] if fits(lines, len(every) - 2) else [n for n in every if lines[0][n] in lesser]
    for columns in ([n for n in every if n not in moved], moved and [0, *moved]):
        if columns:
            headings, *rows = ([line[n] for n in columns] for line in lines)
            show_table(headings, filter(any, rows), sum(n >= 2 for n in columns))
            say()
