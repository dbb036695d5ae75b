"""What one lie does under each mechanism, and why."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import bundle_words, money, percent
from auction.charts import utility as chart
from auction.workers.work import Work
from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import top_value
from mechanisms.auditing.menu import Deal, MenuRow, deal_of, menu, why_lie
from mechanisms.auditing.unannounced import with_lies
from mechanisms.auditing.utilities import as_seen_by, scaled_runs
from mechanisms.explaining.never_wins import never_wins
from ui.app import charting, outcomes, results, session, tables
from ui.app.cheating import lying
from ui.app.markup import Html, joined, tag
from ui.app.palette import colours
from ui.app.parts import figures, heading, notice, write
from ui.app.results import remembered, reporting, working
from ui.app.terms import words_for

_LINES_SHOWN = 8


class _Side(NamedTuple):
    """One mechanism's deals: for the truth, for the lie in hand, and by factor."""

    truth: Outcome
    honest: Deal
    lying: Deal
    curve: dict[float, Deal]


def show(
    market: Auction,
    names: list[str],
    bidder: str,
    lie: lying.EnteredLie,
    factors: tuple[float, ...],
) -> None:
    """A column for each mechanism, with the curve and the menu at these `factors`."""
    colour, buying = colours(market)[bidder], market.rules.side == "buy"
    for place, (column, name) in enumerate(zip(st.columns(2, gap="large"), names, strict=True)):
        with column, reporting(f"side-{place}"):
            side = _try(market, name, bidder, lie, factors)
            write(outcomes.title(side.truth, summary=False), _verdict(market, bidder, side, lie))
            write(notice("info", *_set_aside(market, lie)))
            if factors:
                curve = {factor: deal.utility for factor, deal in side.curve.items()}
                levels = side.honest.utility, side.lying.utility
                drawn = chart.utility(curve, *levels, lie.factor, colour, buying)
                charting.show(drawn, titled=False)
                _menu(side, buying, f"menu-{place + 1}-{name}")
            write(outcomes.warnings(_conditions(side.truth)))


def _try(
    market: Auction, name: str, bidder: str, lie: lying.EnteredLie, factors: tuple[float, ...]
) -> _Side:
    mechanism, seed = mechanisms.get(name), session.current().selected.seed
    market = as_seen_by(market, mechanism)
    truth = results.run(market, mechanism, seed)
    lied = (
        truth if lie.honest else results.run(with_lies(market, {bidder: lie.bids}), mechanism, seed)
    )
    curve = _curve(market, mechanism, bidder, factors, lie.bid, seed) if factors else {}
    return _Side(truth, deal_of(market, truth, bidder), deal_of(market, lied, bidder), curve)


def _verdict(market: Auction, bidder: str, side: _Side, lie: lying.EnteredLie) -> Html:
    honest, lied = side.honest.utility, side.lying.utility
    gain, true_top = lied - honest, top_value(Agent(market, bidder).truth)
    # Rounding is no gain. As in the audit, the size of the lie has no say in what is rounding.
    if abs(gain) <= 1e-7 * true_top + min(1e-12 * side.truth.expected_welfare, 1e-4 * true_top):
        gain = 0.0
    why = why_lie(side.honest, side.lying, side.truth.buying, side.truth.randomized)
    if lie.honest:
        verdict = notice("info", "These are the true bids. Change them, and see what it gains.")
    elif gain > 0:
        verdict = notice("bad", f"The lie pays: it gains {money(gain)}. {why}")
    elif gain == -math.inf:
        return notice("good", f"The lie fails. {why}")
    else:
        result = f"it loses {money(-gain)}" if gain else "it gains nothing"
        verdict = notice("good", f"The lie fails: {result}. {why}")
    shown = {"Honest utility": honest, "Utility of the lie": lied, "Gain": gain}
    return joined(figures({name: money(value) for name, value in shown.items()}), verdict)


def _set_aside(market: Auction, lie: lying.EnteredLie) -> list[str]:
    """Why some bids of the lie could never win."""
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    return [
        f"Its {words_for(market).bid} for {bundle_words(bid.bundle)} cannot win: {cause}."
        for bid in lie.whole
        if (cause := never_wins(bid, supplies, market.rules))
    ][:_LINES_SHOWN]


def _menu(side: _Side, buying: bool, name: str) -> None:
    """What each scaling gets, which is why the curve has the shape that it has."""
    lines = menu(side.curve)
    if not all(line.one_price for line in lines):
        title, lead = "Why the curve slopes", "The same winnings have several prices here, "
        lead += "and its own offer picks among them." if buying else "and its own bid picks one."
    elif side.truth.guarantee.truthful == "no" or _beaten(side):
        title = "What each bid gets"
        lead = "Scaling picks a line here. Other lies may do more: find the best one."
    else:
        title = f"Why no {'scaling' if _conditions(side.truth) else 'lie'} pays"
        lead = (
            "The other bids fix this menu, prices and all. Its own bid only picks a line, and the "
            "truth picks the best one. So the curve is flat until a lie picks a worse line."
        )
    honest = next(place for place, line in enumerate(lines) if 1.0 in line.factors)
    start = max(0, min(honest - _LINES_SHOWN // 2, len(lines) - _LINES_SHOWN))
    pays = "Is paid" if buying else "Pays on average" if side.truth.randomized else "Pays"
    head = ["Asking" if buying else "Bidding", "Delivers" if buying else "Wins", pays, "Utility"]
    rows = map(_row, lines[start : start + _LINES_SHOWN])
    write(heading(title, lead))
    tables.show(name, head, rows, 2, lambda: map(_row, lines))


def _beaten(side: _Side) -> bool:
    """Whether some scaling pays, whatever the mechanism promises."""
    best = max(side.curve.values(), key=lambda deal: deal.utility)
    return best.utility - side.honest.utility > 1e-7 * abs(best.worth)


def _row(line: MenuRow) -> list[str]:
    def between(values: Iterable[float], shown: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(shown, sorted(values)[:: max(1, count - 1)])))

    count = len(line.factors)
    cells = [
        between(line.factors, percent),
        line.deals[0].gets,
        between((abs(deal.paid) for deal in line.deals), money),
        between((deal.utility for deal in line.deals), money),
    ]
    return [tag("b", "", cell) for cell in cells] if 1.0 in line.factors else cells


def _conditions(outcome: Outcome) -> list[str]:
    """The outcome's warnings about rules that its guarantee needs, and that a lie can move."""
    return [warning for warning in outcome.warnings if "announced before bidding" in warning]


@remembered
def _curve(
    market: Auction,
    mechanism: mechanisms.Mechanism,
    bidder: str,
    factors: tuple[float, ...],
    bid: int | None,
    seed: int,
) -> dict[float, Deal]:
    with working(mechanism.name) as limits:
        runs = scaled_runs(Agent(market, bidder), mechanism, factors, bid, seed, Work(**limits), {})
        deals = [deal_of(market, outcome, bidder) for _, outcome in runs]
    return dict(zip(factors, deals, strict=True))
