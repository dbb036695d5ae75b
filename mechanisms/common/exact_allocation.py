"""What the exact mechanisms share: the outcome that an award makes at some prices."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome, Table, TimeLimitError
from auction.base.text import counted, money, percent, quoted
from auction.winner_determination.awards import Award, TieEffort, best_award
from auction.workers.work import Work
from mechanisms.common.settle import bid_names, set_aside_table, settle_unions

_UNTRUTHFUL = {
    "sell": "A winner gains nothing unless it bids below its value.",
    "buy": "A supplier gains nothing unless it asks for more than its cost.",
}
_FAST_ADVICE = (
    ", or use a fast truthful mechanism: best-range, posted-price, lavi-swamy, or greedy for "
    "single-minded bidders"
)


def optimum(market: Auction, work: Work) -> float:
    """The best welfare above the reserves, or when buying the least total cost, of any market.

    It is the `optimum` among an exact mechanism's reasons.
    """
    # Awards that tie once preferences are counted in can differ in their own totals.
    adjusted = any(each.kind == "preference" for each in market.rules.constraints)
    total = best_award(market, work, ties="quickly" if adjusted else "never").total
    return float(-total if market.rules.side == "buy" else total)


def tie_effort(ties: object) -> TieEffort:
    """The option `ties`, once it is checked."""
    if ties == "quickly":
        return "quickly"
    if ties == "always":
        return "always"
    raise InputError(f"must be quickly or always, but is {quoted(ties)}", "ties")


def vcg_prices(award: Award) -> list[Fraction]:
    """Each winner's price above its reserve. A supplier's price is minus its pay.

    A winner keeps what the best total would lose without it, divided by its preference's weight.
    """
    prices, weights = [], award.offers.preferences
    for won, absent in zip(award.winners, award.marginals, strict=True):
        price = award.net(won) - absent.loss / weights.get(won.owner, 1)
        if not award.offers.buying:  # only a preference can take a price below the reserve
            preferred = weights.get(won.owner, 1) > 1
            price = max(price, -award.reserve(won.bundle) if preferred else Fraction(0))
        prices.append(price)
    return prices


def as_bid(award: Award, seed: int, gap: float | None = None) -> Outcome:
    """The outcome in which each winner pays its bid, or is paid what it asked."""
    notes = [_UNTRUTHFUL[award.market.rules.side]]
    if award.gap:
        by = f"up to {percent(award.gap)} " if math.isfinite(award.gap) else ""
        notes.append(f"The search stopped early, and another award may be {by}better.")
    guarantee = Guarantee("no", None if award.gap else 1, tuple(notes))
    reasons = {} if gap is None else {"gap": award.gap}
    options = {} if gap is None else {"gap": gap}
    prices = list(map(award.net, award.winners))
    return outcome_of("pay-as-bid", award, seed, prices, guarantee, {}, reasons, options)


def outcome_of(
    name: str,
    award: Award,
    seed: int,
    prices: Sequence[Fraction],
    guarantee: Guarantee,
    columns: Mapping[str, Any],
    reasons: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """The outcome at these prices, as `vcg_prices` counts them.

    `columns` hold further reasons, with a cell for each winner.
    """
    market, offers, eligible = award.market, award.offers, award.offers.eligible
    payments = [
        -price if offers.buying else price + won.value - award.net(won)
        for won, price in zip(award.winners, prices, strict=True)
    ]
    bidders = [market.bidders[won.owner] for won in award.winners]
    rows = [
        {
            "bidder": bidder,
            "bundle": market.scope.named(won.bundle),
            "value": float(won.value),
            "payment": float(paid),
        }
        for bidder, won, paid in zip(bidders, award.winners, payments, strict=True)
    ]
    taken = np.zeros(len(offers.upper), dtype=bool)
    taken[[line.offer for won in award.winners for line in won.lines]] = True
    recorded = {
        **_totals(award, sum(payments, Fraction(0))),
        "bids": Table(**bid_names(eligible), won=taken),
        **({} if market.schedules.all_xor else {"numbering": "as written"}),
        "bidders": Table(bidder=bidders, **columns),
        **_lines(award),
        "set_aside": set_aside_table(eligible),
        "ties": "rule" if award.settled else "solver",
        "tied": [market.bidders[owner] for owner in award.tied],
        **(reasons or {}),
    }
    warnings = eligible.warnings[len(market.warnings) :]
    guarantee = _under_rules(guarantee, market)
    return settle_unions(
        name, market, seed, rows, guarantee, reasons=recorded, options=options, warnings=warnings
    )


def _totals(award: Award, paid: Fraction) -> dict[str, Any]:
    market, sign = award.market, -1 if award.offers.buying else 1
    totals: dict[str, Any] = {"optimum": float(sign * award.total)}
    if any(each.kind == "preference" for each in market.rules.constraints):
        totals["adjusted_optimum"] = float(sign * award.adjusted_total)
    if award.offers.buying:
        saved = sum(award.reserve(won.bundle) for won in award.winners) - paid
        every = len(market.rules.reserve_prices) == len(market.items)
        totals["total_cost"] = totals["optimum"]
        totals["bought_elsewhere"] = market.scope.named(award.left)
        totals["savings"] = float(saved) if every else None
    return totals


def _lines(award: Award) -> dict[str, Table]:
    """The lines that are taken, unless each winner's entry says it all."""
    market, schedules = award.market, award.market.schedules
    if schedules.all_xor and not award.offers.buying and "ids" not in schedules.columns:
        return {}
    lines = [line for won in award.winners for line in won.lines]
    offers = np.array([line.offer for line in lines], dtype=np.int64)
    table = Table(
        **bid_names(award.offers.eligible, offers),
        id=schedules.ids[award.offers.eligible.bids[offers]],
        steps=[line.steps for line in lines],
        amount=[float(line.amount) for line in lines],
        units=[market.scope.named(line.units) for line in lines],
    )
    return {"lines": table}


def _under_rules(guarantee: Guarantee, market: Auction) -> Guarantee:
    rules, notes = market.rules, list(guarantee.notes)
    kinds = {each.kind for each in rules.constraints}
    if "preference" in kinds and guarantee.ratio == 1:  # the bids' own total can be any worse
        guarantee = replace(guarantee, ratio=None)
        notes.append("The award is the best possible once the preferences are counted in.")
    elif "preference" in kinds:
        notes.append("Bids are compared with the preferences counted in.")
    if rules.max_winners:
        notes.append(
            f"That is among the awards with at most {counted(rules.max_winners, 'winner')}."
        )
    if kinds - {"preference"}:
        notes.append("Only the awards that meet the constraints count.")
    causes = dict.fromkeys(each.untruthful for each in rules.constraints if each.untruthful)
    if causes and guarantee.truthful != "no":
        return Guarantee("no", guarantee.ratio, (*notes, *causes))
    if rules.constraints and guarantee.truthful != "no":
        notes.append("Truthfulness needs the constraints to be announced before anyone bids.")
    return replace(guarantee, notes=tuple(notes))


@contextmanager
def advising_on_time_out(name: str, market: Auction, seed: int) -> Iterator[list[Award]]:
    """Add advice and the best award to a time-out. The list is for an award that is being priced.

    Switching to another mechanism here would let the bids choose it.
    """
    priced: list[Award] = []
    try:
        yield priced
    except TimeLimitError as error:
        award, rules = priced[0] if priced else error.best, market.rules
        quick = (not rules.all_constraints and rules.side == "sell") * _FAST_ADVICE
        message = f"{name} found {error}, so it gives no prices. Raise the limit{quick}."
        if award is None or not math.isfinite(award.gap):
            raise TimeLimitError(message) from None
        worth = "costs" if award.offers.buying else "is worth"
        found = f"The best award found {worth} {money(float(abs(award.total)))}"
        if award.gap:
            found += f", and is within {percent(award.gap)} of the best. pay-as-bid takes a --gap."
        longer = TimeLimitError(f"{message} {found}{', and none is better.' * (not award.gap)}")
        with Work().under_way():  # the time is up, but the record must still be made
            longer.best = as_bid(award, seed, award.gap)
        raise longer from None
