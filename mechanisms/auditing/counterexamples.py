"""Look among the bid lists already tried for other true values at which a lie would pay.

A price that is 1% too high rewards a lie only when the true value lies within that 1%. The
bid lists at a threshold are such values, so comparing all trials with each other shows the fault at
no further cost.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from auction.base.arrays import offsets
from mechanisms.auditing.bid_lists import BidList, Bundle, contains, top_value
from mechanisms.auditing.trials import Trial, Trials

_MOST_TRIALS = 1000
_CONFIRMED = 4


def counterexample(trials: Trials) -> tuple[BidList, BidList, float] | None:
    """Supposed true bids, the lie that would pay, and its gain in runs of the mechanism itself."""
    tried = [trial for trial in trials.results.values() if trial][:_MOST_TRIALS]
    # Greedy promises nothing to a bidder with two bids, so such a bidder refutes nothing.
    types = [
        t for t in tried if t.bid_list and (t.share.promised or not trials.honest.share.promised)
    ]
    items = len(trials.setting.market.items)
    types = [t for t in types if all(part[-1][0] < items for part, _ in t.bid_list if part)]
    if not types:
        return None
    if not trials.setting.plain:
        return _among_neighbours(trials, types, tried)
    won: dict[Bundle, int] = {}
    cells = [
        (won.setdefault(bundle, len(won)), column, odds)
        for column, trial in enumerate(tried)
        for bundle, odds in trial.share.won
    ]
    odds = np.zeros((len(won), len(tried)))
    for row, column, chance in cells:
        odds[row, column] = chance
    utilities = _values([t.bid_list for t in types], list(won)) @ odds - [
        t.share.paid for t in tried
    ]

    places = {trial.bid_list: column for column, trial in enumerate(tried)}
    own = np.array([places[trial.bid_list] for trial in types])
    tops = np.array([top_value(trial.bid_list) for trial in tried])
    gains = utilities - utilities[np.arange(len(own)), own, None]
    # A tiny supposed value does not make the rounding of ordinary prices count as a gain.
    floor = min(trials.truth.top or np.inf, trials.setting.usual)
    tolerance = trials.setting.tolerance(np.maximum(tops[own, None], floor))
    # Of the pairs that gain, prefer the supposed values that gain most for their size.
    merits = np.where(gains > tolerance, gains / (tops[own, None] + tops + floor + 1e-100), 0)
    for _ in range(2):
        row, column = divmod(int(merits.argmax()), len(tried))
        if merits[row, column] == 0:
            return None
        supposed, lie = types[row].bid_list, tried[column].bid_list
        gain, moves = _confirmed(trials, supposed, lie)
        if gain <= tolerance[row, 0]:
            return None
        if not moves:
            return supposed, lie, gain
        # That lie only moves an unannounced rule. Look again, among the pairs that move none.
        groups = _groups(trials, [trial.bid_list for trial in tried])
        merits[groups[own, None] != groups] = 0
    return None


def _confirmed(trials: Trials, supposed: BidList, lie: BidList) -> tuple[float, tuple[str, ...]]:
    """The gain in fresh runs, and the unannounced rules to which it is owed."""
    honest, lying = trials.plain_share(supposed), trials.plain_share(lie)
    if honest is None or lying is None:
        return 0.0, ()
    valuation = trials.agent.valuation(supposed)
    gain = valuation.utility(lying) - valuation.utility(honest)
    return gain, trials.attribution.rules(supposed, lie, trials.seed, honest, lying)


def _among_neighbours(
    trials: Trials, types: list[Trial], tried: list[Trial]
) -> tuple[BidList, BidList, float] | None:
    """Where a bundle's value takes a search of its own, only the likeliest pairs are compared."""
    floor, found = min(trials.truth.top or np.inf, trials.setting.usual), []
    for supposed, lie in _neighbours(trials, types, tried):
        gain, top = supposed.share.paid - lie.share.paid, top_value(supposed.bid_list)
        if supposed.share.won != lie.share.won:
            valuation = trials.agent.valuation(supposed.bid_list)
            gain = valuation.utility(lie.share) - valuation.utility(supposed.share)
        tolerance = trials.setting.tolerance(max(top, floor)) + 1e-14 * abs(lie.share.paid)
        if tolerance < gain < np.inf:
            merit = gain / (top + top_value(lie.bid_list) + floor + 1e-100)
            found.append((merit, tolerance, supposed.bid_list, lie.bid_list))
    for _, tolerance, truth, bid_list in sorted(found, reverse=True)[:_CONFIRMED]:
        gain, moves = _confirmed(trials, truth, bid_list)
        if gain > tolerance and not moves:
            return truth, bid_list, gain
    return None


def _neighbours(
    trials: Trials, types: list[Trial], tried: list[Trial]
) -> Iterator[tuple[Trial, Trial]]:
    """Each type with the best price of what it won, and those on either side of a threshold."""
    cheapest = {t.share.won: t for t in sorted(tried, key=lambda t: -t.share.paid)}
    shapes: dict[tuple[object, ...], list[Trial]] = defaultdict(list)
    for trial in types:
        yield trial, cheapest[trial.share.won]
        shapes[trials.agent.form_of(trial.bid_list), *[b for b, _ in trial.bid_list]].append(trial)
    for alike in shapes.values():
        alike.sort(key=lambda trial: sum([value for _, value in trial.bid_list]))
        for low, high in pairwise(alike):
            if low.share.won != high.share.won:
                trials.setting.seconds_left()
                yield from ((low, high), (high, low))


def _groups(trials: Trials, bid_lists: list[BidList]) -> np.ndarray:
    """A number for each bid list, the same for those that set the unannounced rules alike."""
    numbers: dict[tuple[object, ...], int] = {}
    implied = (tuple(trials.attribution.implied_rules(bid_list).values()) for bid_list in bid_lists)
    return np.array([numbers.setdefault(each, len(numbers)) for each in implied])


def _values(bid_lists: list[BidList], bundles: list[Bundle]) -> np.ndarray:
    """What each bundle is worth under each bid list."""
    parts: dict[Bundle, int] = {}
    rows = [parts.setdefault(part, len(parts)) for bid_list in bid_lists for part, _ in bid_list]
    inside = np.zeros((len(parts), len(bundles)))
    for column, bundle in enumerate(bundles):
        items = dict(bundle)
        for part, row in parts.items():
            if part and part[0][0] in items and contains(bundle, part):
                inside[row, column] = 1
    values = np.array([value for bid_list in bid_lists for _, value in bid_list])
    starts = offsets([len(bid_list) for bid_list in bid_lists])[:-1]
    return np.maximum.reduceat(inside[rows] * values[:, None], starts, axis=0)
