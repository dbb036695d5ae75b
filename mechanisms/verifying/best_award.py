"""Check the mechanisms that take the best award, in any market. They differ only in prices."""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction

from auction import Auction, Outcome
from auction.base.decimals import exact
from auction.base.text import counted, quoted
from auction.model.constraints.kinds import weight_of
from auction.model.schedules import Schedules
from auction.workers.work import Work
from mechanisms.common.outcome_check import broken_constraints
from mechanisms.verifying.bidder_rows import offers_in
from mechanisms.verifying.entries import Win, caps_a_share, is_set_aside, read_wins
from mechanisms.verifying.general import made_from_expansion, oversold_ticks
from mechanisms.verifying.record import amount, named
from mechanisms.verifying.stated_award import StatedAward, is_exact
from mechanisms.verifying.ties import wrong_ties

Prices = Callable[[StatedAward], Iterator[str]]

_ON_TIES = {
    "rule": "of the best awards, it is the one that the rule for ties picks",
    "solver": "the outcome says that the solver settled any ties, so any best award passes",
    None: "the outcome does not say how ties were settled, so any best award passes",
}


def check_award(
    market: Auction,
    outcome: Outcome,
    work: Work | None,
    prices: Prices,
    remarks: list[str] | None = None,
    *,
    takes_gap: bool = False,
) -> Iterator[str]:
    """Yield a line if the award is not the best one, and else the lines of `prices`.

    What was shown about ties and the gap goes into `remarks`. An outcome that was made by
    expanding the languages, with sums in floats, may pass as a sale of those bids.
    """
    work, reasons = work or Work(), outcome.reasons
    if reasons.get("ties") not in list(_ON_TIES):
        yield f"reasons.ties is {quoted(reasons['ties'])}, but must be rule or solver"
        return
    if fault := _wrong_gap(outcome, takes_gap):
        yield fault
        return
    faults, remark = list(_faults(market, outcome, work, prices)), _ON_TIES[reasons.get("ties")]
    if gap := reasons.get("gap"):
        remark = f"no award is better by more than {amount(100 * gap)}%"
    if faults and "numbering" not in reasons and made_from_expansion(market, outcome):
        listed = market.with_schedules(Schedules(market.xor_bids))
        if not any(_faults(listed, outcome, work, prices)):
            faults, remark = [], "it passes as a sale of the XOR bids that the languages expand to"
    yield from faults
    if not faults and remarks is not None:
        remarks.append(remark)


def _faults(market: Auction, outcome: Outcome, work: Work, prices: Prices) -> Iterator[str]:
    wins, faults = read_wins(market, outcome, by_lines=True)
    if faults := faults or list(_wrong_entries(market, outcome, wins)):
        yield from faults
        return
    work.step("Checking the allocation")
    stated = StatedAward(market, outcome, wins, work)
    if faults := list(stated.wrong_allocation(_gap(stated))):
        yield from faults
        return
    if outcome.reasons.get("ties") == "rule" and not outcome.reasons.get("gap"):
        yield from wrong_ties(stated)
    yield from prices(stated)
    yield from stated.wrong_totals()


def _wrong_entries(market: Auction, outcome: Outcome, wins: list[Win]) -> Iterator[str]:
    """The ways in which an award can be none of those that the rules allow."""
    entries, buying = outcome.lottery.entries, market.rules.side == "buy"
    worthless = not buying and is_exact(market, outcome)
    for entry in entries:
        if entry.odds != 1 or (worthless and not entry.value and "ties" not in outcome.reasons):
            odds = amount(entry.odds)
            yield f"{named(entry)} has odds {odds}, which this mechanism never gives it"
    yield from oversold_ticks(market, outcome)
    yield from broken_constraints(market, outcome.lottery, [win.won for win in wins])
    # Only these may list a supplier's whole offers, and lines that the rule for ties leaves out.
    if "ties" not in outcome.reasons and not market.rules.constraints:
        return
    for entry, win in zip(entries, wins, strict=True):
        for place, cause in _idle_lines(market, win):
            yield f"{named(entry)} takes bid {place + 1}, which {cause}"
    held: Counter[str] = Counter()
    for entry in entries if buying else ():
        held.update(entry.bundle)
    for item, units in held.items():
        if units > (need := int(market.supplies[market.item_index[item]])):
            yield f"{counted(units, 'unit')} of {quoted(item)} are delivered for a need of {need:,}"


def _idle_lines(market: Auction, win: Win) -> Iterator[tuple[int, str]]:
    """The lines in a win that are never taken, and why."""
    rules, offers = market.rules, offers_in(market, win.owner)
    schedule = market.schedules.of(win.owner)
    weight = weight_of(market.bidders[win.owner], rules.constraints)
    for place, steps in win.steps.items():
        offer = offers[place]
        if rules.side == "buy":
            free = not (offer.worth(steps) or schedule.discounts)
            if not win.units[place] and (free or caps_a_share(market)):
                yield place, "delivers nothing"
            continue
        prices = {i: exact(rules.reserve_prices.get(market.items[i], 0)) for i, _ in offer.step}
        if not offer.worth(steps) and (len(win.steps) > 1 or not schedule.fixed):
            yield place, "is worth nothing"
        elif is_set_aside(offer, schedule, weight, prices):
            yield place, "is below the reserve price"


def _wrong_gap(outcome: Outcome, takes_gap: bool) -> str:
    gap, allowed = outcome.reasons.get("gap", 0), outcome.options.get("gap") or 0
    for name, given in (("reasons.gap", gap), ("options.gap", allowed)):
        if type(given) not in (int, float) or not 0 <= given < 1e308:
            return f"{name} is {quoted(given)}, but must be a share of 0 or more"
    if (gap or allowed) and not takes_gap:
        return "it was run with a gap, but this mechanism needs the best award"
    if gap > allowed * (1 + 1e-9):
        return f"its gap is {amount(gap)}, but the option allows only {amount(allowed)}"
    return ""


def _gap(stated: StatedAward) -> Fraction:
    """How much better an award may be, by both the gap and the ratio that the outcome claims."""
    share = exact(stated.outcome.reasons.get("gap", 0))
    if share and (promised := stated.outcome.guarantee.ratio) is not None:
        ratio = exact(promised) * (1 + Fraction(promised > 1, 10**12))
        share = min(share, 1 - 1 / ratio if stated.buying else ratio - 1)
    return max(share, Fraction(0)) * abs(stated.adjusted_total) * (1 + Fraction(1, 10**12))
