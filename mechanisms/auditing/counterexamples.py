"""Look among the claims already tried for other true values at which a lie would pay.

A price that is 1% too high rewards a lie only when the true value lies within that 1%. The
claims at a threshold are such values, so comparing all trials with each other shows the fault at
no further cost.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from auction.base.arrays import offsets
from mechanisms.auditing.claims import Bundle, Claim, contains, top_value
from mechanisms.auditing.trials import Trial, Trials

_MOST_TRIALS = 1000
_CONFIRMED = 4


def counterexample(trials: Trials) -> tuple[Claim, Claim, float] | None:
    """Supposed true bids, the lie that would pay, and its gain in runs of the mechanism itself."""
    tried = [trial for trial in trials.results.values() if trial][:_MOST_TRIALS]
    # Greedy promises nothing to a bidder with two bids, so such a bidder refutes nothing.
    types = [t for t in tried if t.claim and (t.share.promised or not trials.honest.share.promised)]
    items = len(trials.setting.market.items)
    types = [t for t in types if all(part[-1][0] < items for part, _ in t.claim if part)]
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
    utilities = _values([t.claim for t in types], list(won)) @ odds - [t.share.paid for t in tried]

    places = {trial.claim: column for column, trial in enumerate(tried)}
    own = np.array([places[trial.claim] for trial in types])
    tops = np.array([top_value(trial.claim) for trial in tried])
    gains = utilities - utilities[np.arange(len(own)), own, None]
    # A tiny supposed value does not make the rounding of ordinary prices count as a gain.
    floor = min(trials.truth.top or np.inf, trials.setting.usual)
    noise = trials.setting.tolerance(np.maximum(tops[own, None], floor))
    # Of the pairs that gain, prefer the supposed values that gain most for their size.
    merits = np.where(gains > noise, gains / (tops[own, None] + tops + floor + 1e-100), 0)
    for _ in range(2):
        row, column = divmod(int(merits.argmax()), len(tried))
        if merits[row, column] == 0:
            return None
        supposed, lie = types[row].claim, tried[column].claim
        gain, moves = _confirmed(trials, supposed, lie)
        if gain <= noise[row, 0]:
            return None
        if not moves:
            return supposed, lie, gain
        # That lie only moves an unannounced rule. Look again, among the pairs that move none.
        groups = _groups(trials, [trial.claim for trial in tried])
        merits[groups[own, None] != groups] = 0
    return None


def _confirmed(trials: Trials, supposed: Claim, lie: Claim) -> tuple[float, tuple[str, ...]]:
    """The gain in fresh runs, and the unannounced rules to which it is owed."""
    honest, lying = trials.plain_share(supposed), trials.plain_share(lie)
    if honest is None or lying is None:
        return 0.0, ()
    valuation = trials.voice.valuation(supposed)
    gain = valuation.utility(lying) - valuation.utility(honest)
    return gain, trials.blame.rules(supposed, lie, trials.seed, honest, lying)


def _among_neighbours(
    trials: Trials, types: list[Trial], tried: list[Trial]
) -> tuple[Claim, Claim, float] | None:
    """Where a bundle's value takes a search of its own, only the likeliest pairs are compared."""
    floor, found = min(trials.truth.top or np.inf, trials.setting.usual), []
    for supposed, lie in _neighbours(trials, types, tried):
        gain, top = supposed.share.paid - lie.share.paid, top_value(supposed.claim)
        if supposed.share.won != lie.share.won:
            valuation = trials.voice.valuation(supposed.claim)
            gain = valuation.utility(lie.share) - valuation.utility(supposed.share)
        noise = trials.setting.tolerance(max(top, floor)) + 1e-14 * abs(lie.share.paid)
        if noise < gain < np.inf:
            merit = gain / (top + top_value(lie.claim) + floor + 1e-100)
            found.append((merit, noise, supposed.claim, lie.claim))
    for _, noise, truth, claim in sorted(found, reverse=True)[:_CONFIRMED]:
        gain, moves = _confirmed(trials, truth, claim)
        if gain > noise and not moves:
            return truth, claim, gain
    return None


def _neighbours(
    trials: Trials, types: list[Trial], tried: list[Trial]
) -> Iterator[tuple[Trial, Trial]]:
    """Each type with the best price of what it won, and those on either side of a threshold."""
    cheapest = {t.share.won: t for t in sorted(tried, key=lambda t: -t.share.paid)}
    shapes: dict[tuple[object, ...], list[Trial]] = defaultdict(list)
    for trial in types:
        yield trial, cheapest[trial.share.won]
        shapes[trials.voice.form_of(trial.claim), *[b for b, _ in trial.claim]].append(trial)
    for alike in shapes.values():
        alike.sort(key=lambda trial: sum([value for _, value in trial.claim]))
        for low, high in pairwise(alike):
            if low.share.won != high.share.won:
                trials.setting.seconds_left()
                yield from ((low, high), (high, low))


def _groups(trials: Trials, claims: list[Claim]) -> np.ndarray:
    """A number for each claim, the same for those that set the unannounced rules alike."""
    numbers: dict[tuple[object, ...], int] = {}
    readings = (tuple(trials.blame.reading(claim).values()) for claim in claims)
    return np.array([numbers.setdefault(each, len(numbers)) for each in readings])


def _values(claims: list[Claim], bundles: list[Bundle]) -> np.ndarray:
    """What each bundle is worth under each claim."""
    parts: dict[Bundle, int] = {}
    rows = [parts.setdefault(part, len(parts)) for claim in claims for part, _ in claim]
    inside = np.zeros((len(parts), len(bundles)))
    for column, bundle in enumerate(bundles):
        items = dict(bundle)
        for part, row in parts.items():
            if part and part[0][0] in items and contains(bundle, part):
                inside[row, column] = 1
    values = np.array([value for claim in claims for _, value in claim])
    starts = offsets([len(claim) for claim in claims])[:-1]
    return np.maximum.reduceat(inside[rows] * values[:, None], starts, axis=0)
