"""`auction run`."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

import auction
import mechanisms
from auction.base.text import bundle_text, counted, number
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import History, MechanismName, Rule, given_options, mechanism_named
from ui.cli.options.work import AsJson, Scheduler, Workers, executor_at
from ui.cli.terminal import say, show_json, show_table, warn, working

_WINNERS_SHOWN = 500
_LIKELIEST_SHOWN = 10
_WASTEFUL_FACTOR = 10


@takes_market
def run(
    market: auction.Auction,
    mechanism: MechanismName = "lavi-swamy",
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Repeat a draw. [default: a secret one, then recorded]"),
    ] = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Save as .json, .csv or .xlsx."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each bidder pays what it does, or loses.")
    ] = False,
    rule: Rule = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Run lavi-swamy through cvxpy with this solver."),
    ] = None,
    history: History = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Give up, with status 3, after this long."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run an auction, and show who wins what and pays what.

    Choose the mechanism before you see the bids, and keep the seed secret until bidding has
    closed: either one, if a bidder can steer or foresee it, makes lying pay.

    \b
    Examples:
      auction run spectrum
      auction run bids.csv --mechanism greedy --explain
      auction run bids.csv --max-bundle-size 3 --seed 7 --output outcome.json
    """
    chosen = mechanism_named(mechanism)
    options = given_options(rule=rule, solver=solver, history=history)
    with working() as progress, executor_at(scheduler) as executor:
        outcome = mechanisms.run(
            market,
            chosen,
            seed,
            progress=progress,
            time_limit=time_limit,
            executor=executor,
            workers=workers,
            **options,
        )
    if output is not None:
        auction.write(outcome, output)
    if as_json:
        show_json(outcome.to_dict())
    else:
        _show(market, outcome)
        if explain:
            _explain(market, outcome)
    warn(outcome.warnings)


def _show(market: auction.Auction, outcome: auction.Outcome) -> None:
    sizes = counted(len(market.items), "item"), counted(len(market.values), "bid")
    say(f"{outcome.mechanism} on {market.title or ' and '.join(sizes)}", "bold")
    say()
    lottery, random = outcome.lottery, outcome.lottery.length > 1
    if outcome.winners:
        _show_entries("Winner", islice(outcome.winners.values(), _WINNERS_SHOWN), random)
    elif lottery.bidders:
        say("No one wins in this draw. These bids had the best odds:")
        say()
        likeliest = (-lottery.timeline.odds).argsort(kind="stable")[:_LIKELIEST_SHOWN]
        _show_entries("Bidder", map(lottery.entry, likeliest.tolist()), random, "Would pay")
    else:
        say("No one wins.")
    if (more := len(outcome.winners) - _WINNERS_SHOWN) > 0:
        say(f"... and {counted(more, 'more winner')}: --json and --output list them all.")
    say()
    totals = f"Welfare {number(outcome.welfare)}, revenue {number(outcome.revenue)}"
    if random:
        say(f"{totals} in this draw (seed {outcome.seed}).")
        say(
            f"Expected welfare {number(outcome.expected_welfare)}, expected revenue "
            f"{number(outcome.expected_revenue)}, over a lottery of "
            f"{counted(len(lottery.bidders), 'bid')}."
        )
    else:
        say(f"{totals}.")
    say(str(outcome.guarantee))
    if outcome.mechanism == "lavi-swamy" and (outcome.guarantee.ratio or 0) >= _WASTEFUL_FACTOR:
        say("With bundles this large, best-range and posted-price usually keep far more.")


def _show_entries(
    who: str, entries: Iterable[auction.Entry], odds: bool, pays: str = "Pays"
) -> None:
    rows = [
        [entry.bidder, bundle_text(entry.bundle, 8), number(entry.value), number(entry.payment)]
        + [f"{100 * entry.odds:.3g}%"] * odds
        for entry in entries
    ]
    show_table([who, "Bundle", "Bid", pays] + ["Odds"] * odds, rows, 2 + odds)


def _explain(market: auction.Auction, outcome: auction.Outcome) -> None:
    from ui.explain import why

    for bidder in sorted(market.bidders, key=lambda name: name not in outcome.winners)[
        :_WINNERS_SHOWN
    ]:
        say()
        say(bidder, "bold")
        for paragraph in why(market, outcome, bidder):
            say(paragraph)
