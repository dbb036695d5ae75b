"""What a student earned, beside what honest bidding would have earned."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from auction import Auction, Bid, Entry, Outcome, SolverError
from auction.base.decimals import exact
from auction.base.text import money
from mechanisms.live.announcement import Announcement
from mechanisms.live.dealing import worth
from mechanisms.registry import DEFAULT_FIRST_PRICE, run

_NOISE = 1e-10
"""Odds are whole ticks, so expected profits this close, beside the values, count as equal."""


def payoff(
    announced: Announcement,
    market: Auction,
    outcome: Outcome,
    bidder: str,
    values: Sequence[Bid],
    work: Mapping[str, Any],
) -> dict[str, Any]:
    """The comparison holds the other bids and the seed fixed, and averages over any lottery."""
    bids = market.bids(bidder)
    honest = _unordered(bids) == _unordered(values)
    instead = outcome
    if not honest:
        instead = announced.run(market.with_bids(bidder, values), outcome.seed or 0, **work)
    won = outcome.winners.get(bidder)
    expected, fair = (_expected(announced, each, bidder, values) for each in (outcome, instead))
    lottery = max(outcome.lottery.length, instead.lottery.length) > 1
    if lottery and abs(expected - fair) <= _NOISE * max(bid.value for bid in values):
        fair = expected
    return {
        "values": [{"bundle": dict(bid.bundle), "value": bid.value} for bid in values],
        "profit": float(_profit(announced, won, values)) if won else 0.0,
        "expected_profit": float(expected),
        "honest_profit": float(fair),
        "gain": float(expected - fair),
        "honest": honest,
        "lottery": lottery,
        "verdict": _verdict(honest, bool(bids), float(expected), float(fair), lottery),
    }


def student_totals(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each student's profits over all the rounds, from the rows of `Hall.payoffs`."""
    own = defaultdict(list)
    for row in rows:
        own[row["student"]].append(row)
    figures = ("profit", "expected_profit", "honest_profit", "gain")
    return [
        {"student": name} | {f: float(sum(exact(row[f]) for row in own[name])) for f in figures}
        for name in sorted(own)
    ]


def true_welfare(
    announced: Announcement,
    outcome: Outcome,
    values: Mapping[str, Sequence[Bid]],
    work: Mapping[str, Any],
) -> dict[str, float | None]:
    """The gains from trade in the dealt values: as drawn, on average, and at their best.

    When buying, they are the saving on what the units would cost elsewhere.
    """
    ticks = outcome.lottery.timeline.ticks.tolist()
    amounts = [_worth(announced, e, values[e.bidder]) for e in outcome.lottery.entries]
    average = sum(map(Fraction.__mul__, amounts, ticks)) / Fraction(outcome.lottery.length)
    drawn = _gains(announced, outcome.winners.values(), values)
    return {
        "welfare": drawn,
        "expected_welfare": drawn if announced.rules.side == "buy" else float(average),
        "best_welfare": _best(announced, values, work),
    }


def _best(
    announced: Announcement, values: Mapping[str, Sequence[Bid]], work: Mapping[str, Any]
) -> float | None:
    """None if it is out of reach, which must not hold up a fast mechanism's round."""
    market = announced.market(values)
    if announced.rules.side == "sell":
        market = market.with_rules(reserve_prices={})
    try:
        return _gains(
            announced, run(market, DEFAULT_FIRST_PRICE, 0, **work).winners.values(), values
        )
    except SolverError:
        return None


def _gains(
    announced: Announcement, won: Iterable[Entry], values: Mapping[str, Sequence[Bid]]
) -> float:
    won = list(won)
    total = sum(_worth(announced, entry, values[entry.bidder]) for entry in won)
    if announced.rules.side == "sell":
        return float(total)
    elsewhere = sum(
        exact(announced.rules.reserve_prices[item])
        * min(need, sum(e.bundle.get(item, 0) for e in won))
        for item, need in announced.supplies.items()
    )
    return float(elsewhere - total)


def _unordered(bids: Iterable[Bid]) -> set[Any]:
    return {(frozenset(bid.bundle.items()), bid.value) for bid in bids}


def _worth(announced: Announcement, entry: Entry, values: Sequence[Bid]) -> Fraction:
    return exact(worth(announced, values, entry.bundle) or 0.0)


def _profit(announced: Announcement, entry: Entry, values: Sequence[Bid]) -> Fraction:
    surplus = _worth(announced, entry, values) - exact(entry.payment)
    return -surplus if announced.rules.side == "buy" else surplus


def _expected(
    announced: Announcement, outcome: Outcome, bidder: str, values: Sequence[Bid]
) -> Fraction:
    total = sum(
        _profit(announced, entry, values) * sum(end - start for start, end in entry.intervals)
        for entry in outcome.lottery.entries
        if entry.bidder == bidder
    )
    return Fraction(total, outcome.lottery.length)


def _verdict(honest: bool, took_part: bool, earned: float, fair: float, lottery: bool) -> str:
    average = " on average over the draw" if lottery else ""
    if honest:
        return f"You bid honestly, and earned {money(earned)}{average}."
    instead = f"Honest bids would have earned {money(fair)}{average}"
    if not took_part:
        return f"You made no bid. {instead}."
    if earned == fair:
        return f"Your lie made no difference. {instead}, as yours did."
    start = "Your lie paid" if earned > fair else "Your lie cost you"
    return f"{start} {money(abs(earned - fair))}. {instead}, and yours earned {money(earned)}."
