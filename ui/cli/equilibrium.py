"""`auction equilibrium`."""

from typing import Annotated, Any

import typer

import auction
import mechanisms
from auction.base.text import estimate
from mechanisms.registry import (
    DEFAULT_FIRST_PRICE,
    check_options,
)
from ui.cli.charting import then_chart
from ui.cli.options.any_model import takes_model
from ui.cli.options.mechanism import mechanism_named
from ui.cli.options.settings import takes_settings
from ui.cli.options.strategic import Samples, Spread
from ui.cli.options.work import AsJson, ChartFile, Scheduler, Workers, executor_at
from ui.cli.terminal import say, show_json, show_table, warn, working


@takes_model(("llg", "single-item"), "llg, single-item, a generator, a scenario or a file of bids.")
@takes_settings
def equilibrium(
    model: str | auction.Auction,
    bidders: Any,
    mechanism: Annotated[
        str,
        typer.Option(
            "--mechanism",
            "-m",
            metavar="NAME",
            help="One from 'auction mechanisms', or your own as module:function.",
        ),
    ] = DEFAULT_FIRST_PRICE,
    correlation: Annotated[
        float | None,
        typer.Option(metavar="G", help="In llg, the odds that the locals are equal. [default: 0]"),
    ] = None,
    spread: Spread = None,
    samples: Samples = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Fixes the samples, and a generator's market.")
    ] = 0,
    as_json: AsJson = False,
    chart: ChartFile = None,
    *,
    options: dict[str, Any],
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give up, with status 3, after this long.")
    ] = 600,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find how bidders would bid under a mechanism, and the revenue and efficiency then.

    In llg, two locals want an item each, and a global bidder wants both. In single-item, values
    are uniform from 0 to 1. In any other market, values are drawn around those given, and each
    bidder bids one factor times them. Epsilon is the most that anyone could still gain. A search
    that does not settle claims no equilibrium, and ends with status 1.

    \b
    Examples:
      auction equilibrium llg -m core --nearest zero --correlation 0.5
      auction equilibrium single-item --bidders 4 --chart bids.svg
      auction equilibrium spectrum -m pay-as-bid --json
      auction equilibrium regions --items 9 --bidders 4 -m core
    """
    chosen = mechanism_named(mechanism)
    check_options(chosen, options)
    with working() as progress, executor_at(scheduler) as executor:
        found = mechanisms.equilibrium(
            model,
            chosen,
            seed,
            correlation=correlation,
            bidders=bidders,
            spread=spread,
            samples=samples,
            progress=progress,
            time_limit=time_limit,
            executor=executor,
            workers=workers,
            **options,
        )
    with then_chart(found.chart, chart):
        if as_json:
            show_json(found.to_dict())
        else:
            _show(found)
        warn([*found.warnings, *[found.summary] * (as_json and not found.settled)])
        if not found.settled:
            raise typer.Exit(1)


def _show(found: "mechanisms.Equilibrium") -> None:
    say(found.title, "bold")
    say(found.summary, "green" if found.settled else "yellow")
    for headings, *rows in (_bids(found), _table(found)):
        say()
        show_table(headings, rows, len(headings) - (not headings[0].startswith("Value")))
    say()
    for note in found.notes:
        say(note)


def _table(found: "mechanisms.Equilibrium") -> list[list[str]]:
    """The figures with these bids and with honest ones, under their headings."""
    names = ["Total paid", "Total cost"] if found.side == "buy" else ["Revenue", "Welfare"]
    label = "Strategic" if found.settled else "Not settled"
    honest = found.honest_revenue, found.honest_welfare, found.honest_efficiency
    rows = {label: (found.revenue, found.welfare, found.efficiency), "Honest": honest}
    return [
        ["Bids", *names, "Efficiency"],
        *(
            [name, estimate(paid), estimate(worth), f"{share:.1%}"]
            for name, (paid, worth, share) in rows.items()
        ),
    ]


def _bids(found: "mechanisms.Equilibrium") -> list[list[str]]:
    """Each bidder's factor, or else each kind's bids at a few values, under their headings."""
    if found.factors is not None:
        who = "Supplier" if found.side == "buy" else "Bidder"
        pairs = found.factors.items()
        rows = [[name, f"{factor:.3f}", estimate(found.gains[name], 2)] for name, factor in pairs]
        return [[who, "Factor", "Could still gain"], *rows]
    shown = [points[:: (len(points) - 1) // 8] for points in found.strategies.values()]
    return [
        [word for kind in found.strategies for word in (f"Value ({kind})", "Bid")],
        *([f"{x:.3f}" for point in row for x in point] for row in zip(*shown, strict=True)),
    ]
