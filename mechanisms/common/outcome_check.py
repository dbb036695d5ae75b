"""Check that an outcome is one that its market allows, before any tool believes it.

Payments need only be finite. Whether they are right is a question for the audit.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from auction import Auction, Entry, InputError, Lottery, Outcome
from auction.base.decimals import exact
from auction.base.text import bundle_text, counted, listed, number, quoted
from auction.model.constraints.constraint import Measure, Won

_FAULTS_SHOWN = 3
_ROUNDING = 1e-9
"""The share of a value that adding up bids in another order may change."""
_MOST_STEPS = 20_000
"""The steps that may go into finding which of a bidder's bids add up to a stated value."""

Loads = list[tuple[Entry, int]]
"""Entries, each with the amount that it adds to a total on the ticks that it holds."""


class InvalidOutcomeError(InputError):
    """A mechanism returned something that is no possible outcome of its market."""


def check_outcome(market: Auction, outcome: object, mechanism: str) -> None:
    """Raise `InvalidOutcomeError`, with the first few faults, unless the market allows `outcome`.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> winners = {name: (market.bids(name)[0], 0) for name in market.bidders}
    >>> try:
    ...     check_outcome(market, Outcome.from_winners("mine", winners), "mine")
    ... except InputError as error:
    ...     print(error)
    mine: invalid outcome: it awards 2 units of 'vase', but the supply is 1 ('ann', 'bo')
    """
    if not isinstance(outcome, Outcome):
        cause = f"returned a {type(outcome).__name__}, not an Outcome"
        raise InvalidOutcomeError(cause, mechanism)
    if not isinstance(outcome.lottery, Lottery):
        cause = f"returned an Outcome whose lottery is a {type(outcome.lottery).__name__}"
        raise InvalidOutcomeError(cause, mechanism)
    # Each check relies on those before it.
    for check in (
        _unknown_names,
        _infinite_numbers,
        _infeasible,
        _false_values,
        _against_constraints,
    ):
        if faults := list(islice(check(market, outcome.lottery), _FAULTS_SHOWN)):
            cause = f"invalid outcome: {'; '.join(faults)}"
            raise InvalidOutcomeError(cause, mechanism)


def _unknown_names(market: Auction, lottery: Lottery) -> Iterator[str]:
    bidders, items = set(market.bidders), set(market.items)
    for entry in lottery.entries:
        if entry.bidder not in bidders:
            yield f"{quoted(entry.bidder)} wins, but is not a bidder"
        for item in entry.bundle:
            if item not in items:
                yield f"{quoted(entry.bidder)} wins {quoted(item)}, which is not an item"


def _infinite_numbers(market: Auction, lottery: Lottery) -> Iterator[str]:
    for name, amounts in (("values", lottery.values), ("payments", lottery.payments)):
        if not math.isfinite(sum(map(abs, amounts.tolist()))):
            yield f"its {name} do not add up to a finite number"


def _infeasible(market: Auction, lottery: Lottery) -> Iterator[str]:
    yield from _barred_bundles(market, lottery)
    yield from _too_many_wins(market, lottery)
    yield from _wrong_quantities(market, lottery)


def _barred_bundles(market: Auction, lottery: Lottery) -> Iterator[str]:
    cap = market.rules.max_bundle_size
    for entry in lottery.entries:
        size = sum(entry.bundle.values())
        if cap and size > cap:
            yield f"{quoted(entry.bidder)} wins {size:,} units, but the bundle cap is {cap:,}"
        elif market.rules.multi_unit_bids is False and size > len(entry.bundle):
            yield f"{quoted(entry.bidder)} wins several units of one item, which the rules forbid"


def _too_many_wins(market: Auction, lottery: Lottery) -> Iterator[str]:
    by_bidder: dict[str, Loads] = defaultdict(list)
    for entry in lottery.entries:
        by_bidder[entry.bidder].append((entry, 1))
    for bidder, loads in by_bidder.items():
        if excess := _first_outside(loads, 0, 1, lottery):
            yield f"{quoted(bidder)} wins {excess[1]:,} times at once{_on(excess[0], lottery)}"
    if most := market.rules.max_winners:
        winners = [(entry, 1) for entry in lottery.entries if entry.bundle]
        if excess := _first_outside(winners, 0, most, lottery):
            tick, count = excess
            yield f"it has {count:,} winners{_on(tick, lottery)}, but the limit is {most:,}"


def _wrong_quantities(market: Auction, lottery: Lottery) -> Iterator[str]:
    """A sale keeps within each supply. A tender meets each need that has no price elsewhere."""
    by_item: dict[str, Loads] = defaultdict(list)
    for entry in lottery.entries:
        for item, units in entry.bundle.items():
            by_item[item].append((entry, units))
    for item, supply in zip(market.items, market.supplies.tolist(), strict=True):
        loads = by_item[item]
        if market.rules.side == "sell":
            if excess := _first_outside(loads, 0, supply, lottery):
                tick, units = excess
                holders = (e for e, _ in loads if any(a <= tick < b for a, b in e.intervals))
                yield (
                    f"it awards {counted(units, 'unit')} of {quoted(item)}{_on(tick, lottery)}, "
                    f"but the supply is {supply:,} ({listed(quoted(e.bidder) for e in holders)})"
                )
        elif item not in market.rules.reserve_prices and (
            short := _first_outside(loads, supply, math.inf, lottery)
        ):
            yield (
                f"it buys {counted(short[1], 'unit')} of {quoted(item)}{_on(short[0], lottery)}, "
                f"but the need is {supply:,} and there is no reserve price to buy the rest at"
            )


def _first_outside(
    loads: Loads, least: int, most: float, lottery: Lottery
) -> tuple[int, int] | None:
    """The first tick on which the total is below `least` or above `most`, with that total."""
    if not least and sum(amount for _, amount in loads) <= most:
        return None
    changes = Counter({0: 0})
    for entry, amount in loads:
        for start, end in entry.intervals:
            changes[start] += amount
            changes[end] -= amount
    total = 0
    for tick in sorted(changes.keys() - {lottery.length}):
        total += changes[tick]
        if not least <= total <= most:
            return tick, total
    return None


def _on(tick: int, lottery: Lottery) -> str:
    return f" on tick {tick:,} of the lottery" if lottery.length > 1 else ""


def _false_values(market: Auction, lottery: Lottery) -> Iterator[str]:
    """Each value is the bidder's own for that bundle, or that of bids which the bundle serves."""
    buying = market.rules.side == "buy"
    for entry in lottery.entries:
        own = market.value(entry.bidder, entry.bundle)
        if math.isclose(entry.value, own, rel_tol=_ROUNDING):
            continue
        found = _is_sum_of_bids(market, entry)
        if found is None:  # there are too many sums to try, and none is better than `own`
            found = entry.value > own if buying else 0 <= entry.value < own
        if found:
            continue
        won = f"{quoted(entry.bidder)} wins {bundle_text(entry.bundle, 8)}"
        if math.isinf(own):
            yield f"{won}, which none of its offers covers"
        else:
            noun, verb = ("cost", "offered") if buying else ("value", "bid")
            yield f"{won} at a {noun} of {number(entry.value)}, but it {verb} {number(own)}"


def _is_sum_of_bids(market: Auction, entry: Entry) -> bool | None:
    """Whether lines that can win together have the entry's value, or None if that is out of reach.

    In a sale they must lie within the entry's bundle, and in a tender they must cover it.
    """
    schedule, buying = market.schedules.of(market.position(entry.bidder)), market.scope.buying
    held, room = dict(market.scope.bundle(entry.bundle)), schedule.capacity or math.inf
    counts_units, is_list = schedule.capacity or schedule.discounts, len(schedule.groups) == 1
    highest = math.inf if schedule.discounts else entry.value * (1 + _ROUNDING)
    # A choice is the units of the entry's bundle that are left, the lines' total, and their units.
    choices, tries = {(tuple(held.values()), 0.0, 0)}, 0
    for group in schedule.groups:
        before = list(choices)
        for line in group:
            tries += len(before) * (line.most - line.least + (not is_list))
            if tries > _MOST_STEPS:
                return None
            step = dict(line.step)
            if not buying and not step.keys() <= held.keys():
                continue
            for count in range(line.least, line.most + 1):
                value, size = float(line.worth(count)), count * sum(step.values())
                for left, total, units in before:
                    rest = [n - count * step.get(i, 0) for i, n in zip(held, left, strict=True)]
                    fits = units + size <= room and (buying or min(rest, default=0) >= 0)
                    if fits and total + value <= highest:
                        taken = units + size if counts_units else 1
                        choices.add((tuple(max(n, 0) for n in rest), total + value, taken))
    return any(
        math.isclose(
            total * schedule.share_left(units) + schedule.fixed, entry.value, rel_tol=_ROUNDING
        )
        for left, total, units in choices
        if (not any(left) if buying else units)
    )


def _against_constraints(market: Auction, lottery: Lottery) -> Iterator[str]:
    """An entry does not name its lines, so it counts as one line if its bidder wins only one."""
    wins = []
    for entry in lottery.entries if market.rules.constraints else ():
        schedule = market.schedules.of(market.position(entry.bidder))
        bid = exact(entry.value)
        one_line = len(schedule.groups) == 1 and not schedule.fixed
        wins.append(Won(entry.bundle, bid, [(entry.bundle, bid)] * one_line))
    return broken_constraints(market, lottery, wins, _ROUNDING)


def broken_constraints(
    market: Auction, lottery: Lottery, wins: Sequence[Won], rounding: float = 0.0
) -> Iterator[str]:
    """A line for each part of a constraint that is broken, on the first tick where one is.

    `wins` has what each entry wins. A sum of money may pass its limit by the share `rounding`.
    """
    if not market.rules.constraints:
        return
    ends = (tick for entry in lottery.entries for span in entry.intervals for tick in span)
    for tick in sorted({0, *ends} - {lottery.length}):
        award = {
            entry.bidder: won
            for entry, won in zip(lottery.entries, wins, strict=True)
            if entry.bundle and any(start <= tick < end for start, end in entry.intervals)
        }
        faults = [
            f"it breaks the constraint {quoted(each.name, 200)}{_on(tick, lottery)}: {measure}"
            for each in market.rules.constraints
            for measure in each.measures(market, award)
            if measure.broken and not (rounding and _is_near(measure, rounding))
        ]
        if faults:
            yield from faults
            return


def _is_near(measure: Measure, rounding: float) -> bool:
    money = isinstance(measure.amount, Fraction)
    return money and math.isclose(measure.amount, measure.most or 0, rel_tol=rounding)
