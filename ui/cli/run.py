"""`auction run`."""

import math
import sys
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import auction
import mechanisms
from auction.base.text import bundle_text, counted, listed, money, printable
from auction.formats.common.account import account_of
from auction.model.by_item import ids_by_entry, ids_text, in_words, labels_of
from mechanisms.common.queries import WHOLE
from mechanisms.explaining.search_notes import SOLVER_TIES, gap_note, left_ties
from mechanisms.registry import DEFAULT_EXACT, check_options
from mechanisms.studies.advising.giveaway import giveaway
from mechanisms.studies.costs import costs_of, unmet
from ui.cli.charting import then_chart
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import MechanismName, mechanism_for
from ui.cli.options.settings import takes_settings
from ui.cli.options.work import AsJson, ChartFile, Scheduler, Workers, executor_at
from ui.cli.terminal import market_name, say, show_json, show_table, warn, working
from ui.cli.time_out import showing_best_found

_WINNERS_SHOWN = 500
_LIKELIEST_SHOWN = 10


@takes_market
@takes_settings
def run(
    market: auction.Auction,
    mechanism: MechanismName = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Repeat a draw. [default: a secret one, then recorded]"),
    ] = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Save as .json, .csv or .xlsx."),
    ] = None,
    by_item: Annotated[
        bool,
        typer.Option(
            "--by-item", help="Show a row for each item and winner, and save a .csv that way."
        ),
    ] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each bidder pays what it does, or loses.")
    ] = False,
    results: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="Save a private page for each bidder: in a folder, a .zip, or one .html to print.",
        ),
    ] = None,
    chart: ChartFile = None,
    *,
    options: dict[str, Any],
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
    chosen = mechanism_for(market, mechanism)
    check_options(chosen, options)
    with showing_best_found(as_json), working() as progress, executor_at(scheduler) as executor:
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
        lost = giveaway(market, outcome)
    if output is not None:
        auction.write(outcome, output, by_item=by_item)
    if results is not None:
        from mechanisms.explaining.result_pages import write_results

        write_results(market, outcome, results)
    with then_chart(outcome.chart, chart):
        if as_json:
            show_json(outcome.by_item() if by_item else outcome.to_dict())
        else:
            _show(market, outcome)
            if by_item:
                _show_by_item(outcome)
            if explain:
                _explain(outcome)
        if lost:
            hint = f"{lost}; see 'auction advise' for next time."
            print(printable(hint), file=sys.stderr if as_json else sys.stdout, flush=True)
        if mechanism is None and chosen.name != DEFAULT_EXACT and (lots := _separate_lots(market)):
            print(lots, file=sys.stderr if as_json else sys.stdout, flush=True)
        warn(outcome.warnings)
        if left_ties(outcome):
            can_settle = "ties" in chosen.options and WHOLE not in outcome.reasons
            remedy = " Give --ties always to settle them." * can_settle
            print(SOLVER_TIES + remedy, file=sys.stderr if as_json else sys.stdout, flush=True)


def _separate_lots(market: auction.Auction) -> str:
    """How to get what the owner of a sheet of separate lots most likely expects."""
    lines = market.schedules.lines
    if not account_of(market).preview or len(lines.bundle_items) != len(lines.values):
        return ""
    several = len(market.items) > 1 and np.diff(lines.bid_starts).max(initial=0) > 1
    language = " --language or" * bool(several and market.schedules.all_xor)
    return (
        f"Each bid here is for one lot. {DEFAULT_EXACT} gives each lot to its highest bidder, with "
        f"no draw: add --mechanism {DEFAULT_EXACT}{language}."
    )


def _show(market: auction.Auction, outcome: auction.Outcome) -> None:
    say(f"{outcome.mechanism} on {market_name(market)}", "bold")
    say()
    if market.rules.side == "buy":
        _show_award(market, outcome)
    else:
        _show_sale(outcome)
    if market.currency:
        say(f"Amounts are in {market.currency}.")
    say(str(outcome.guarantee))
    if gap := gap_note(outcome.reasons.get("gap")):
        say(gap)


def _show_award(market: auction.Auction, outcome: auction.Outcome) -> None:
    random = outcome.randomized
    if outcome.winners:
        _show_winners(outcome, ["Supplier", "Delivers", "Cost", "Is paid"])
    else:
        say("No supplier wins.")
    say()
    drawn = f" in this draw (seed {outcome.seed})" * random
    say(f"Suppliers' cost {money(outcome.welfare)}, paid {money(outcome.revenue)}{drawn}.")
    short, costs = unmet(market, outcome, outcome.lottery.draw), costs_of(market, outcome)
    prices = market.rules.reserve_prices
    if elsewhere := {item: units for item, units in short.items() if item in prices}:
        price = math.fsum(prices[item] * units for item, units in elsewhere.items())
        say(f"Bought elsewhere for {money(price)}: {bundle_text(elsewhere, 8)}.")
    if missing := {item: units for item, units in short.items() if item not in prices}:
        say(f"Needed, and not bought: {bundle_text(missing, 8)}.")
    if costs.total_cost is not None and costs.total_paid is not None and (elsewhere or random):
        lead = "Expected total" if random else "Total"
        say(f"{lead} cost {money(costs.total_cost)}, paid {money(costs.total_paid)}.")
    if costs.savings is not None:
        lead = "Expected savings" if random else "Savings"
        say(f"{lead} {money(costs.savings)}, against buying everything elsewhere.")


def _show_sale(outcome: auction.Outcome) -> None:
    lottery, random = outcome.lottery, outcome.randomized
    rounds = len(outcome.reasons.get("clock_prices", ()))
    if outcome.winners:
        _show_winners(outcome, ["Winner", "Bundle", "Value" if rounds else "Bid", "Pays"])
    elif lottery.bidders:
        say("No one wins in this draw. These bids had the best odds:")
        say()
        likeliest = (-lottery.timeline.odds).argsort(kind="stable")[:_LIKELIEST_SHOWN]
        headings = ["Bidder", "Bundle", "Bid", "Would pay"]
        _show_entries(headings, outcome, likeliest.tolist())
    else:
        say("No one wins.")
    say()
    totals = f"Welfare {money(outcome.welfare)}, revenue {money(outcome.revenue)}"
    if random:
        say(f"{totals} in this draw (seed {outcome.seed}).")
        say(
            f"Expected welfare {money(outcome.expected_welfare)}, expected revenue "
            f"{money(outcome.expected_revenue)}, over a lottery of "
            f"{counted(len(lottery.bidders), 'bid')}."
        )
    else:
        say(f"{totals}.")
    if (labels := labels_of(outcome)).items and not random:
        left = {
            labels.item(row["item"]): row["units"] for row in outcome.by_item() if not row["bidder"]
        }
        if left:
            say(f"Unsold: {listed((bundle_text({k: n}) for k, n in left.items()), limit=8)}.")
    if rounds and (bids := outcome.reasons.get("winning_bids_total")) is not None:
        say(f"The clock ran for {counted(rounds, 'round')}. The winning bids total {money(bids)}.")


def _show_winners(outcome: auction.Outcome, headings: list[str]) -> None:
    drawn = outcome.lottery.timeline.at(outcome.lottery.draw)
    _show_entries(headings, outcome, drawn[:_WINNERS_SHOWN].tolist())
    if (more := len(outcome.winners) - _WINNERS_SHOWN) > 0:
        rest = counted(more, f"more {headings[0].lower()}")
        say(f"... and {rest}: --json and --output list them all.")


def _show_entries(headings: list[str], outcome: auction.Outcome, numbers: list[int]) -> None:
    ids, odds, labels = ids_by_entry(outcome), outcome.randomized, labels_of(outcome)
    rows = [
        [entry.bidder, bundle_text(labels.bundle(entry.bundle), 8)]
        + [ids_text(ids.get(number, ()))] * bool(ids)
        + [money(entry.value), money(entry.payment)]
        + [f"{100 * entry.odds:.3g}%"] * odds
        for number, entry in zip(numbers, map(outcome.lottery.entry, numbers), strict=True)
    ]
    headings = [*headings[:2], *["Ids"] * bool(ids), *headings[2:], *["Odds"] * odds]
    show_table(headings, rows, 2 + odds)


def _show_by_item(outcome: auction.Outcome) -> None:
    rows = outcome.by_item()
    named = labels_of(outcome).item
    shown = [row | {"item": named(row["item"])} for row in rows[:_WINNERS_SHOWN]]
    headings, cells, note = in_words(shown, outcome.buying)
    say()
    show_table(headings, cells, 3)
    if (more := len(rows) - _WINNERS_SHOWN) > 0:
        say(f"... and {counted(more, 'more row')}: --json and --output list them all.")
    if note:
        say(note)


def _explain(outcome: auction.Outcome) -> None:
    for bidder, paragraphs in islice(outcome.explain().items(), _WINNERS_SHOWN):
        say()
        say(bidder, "bold")
        for paragraph in paragraphs:
            say(paragraph)
