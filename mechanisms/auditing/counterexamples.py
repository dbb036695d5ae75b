"""Look among the claims already tried for other true values at which a lie would pay.

A price that is 1% too high rewards a lie only when the true value lies within that 1%. The
claims at a threshold are such values, so comparing all trials with each other shows the fault at
no further cost.
"""

import numpy as np

from auction.base.arrays import offsets
from mechanisms.auditing.claims import Bundle, Claim, Valuation, contains, top_value
from mechanisms.auditing.trials import Trials

_MOST_TRIALS = 1000


def counterexample(trials: Trials) -> tuple[Claim, Claim, float] | None:
    """Supposed true bids, the lie that would pay, and its gain in runs of the mechanism itself."""
    tried = [trial for trial in trials.results.values() if trial][:_MOST_TRIALS]
    # Greedy promises nothing to a bidder with two bids, so such a bidder refutes nothing.
    types = [t for t in tried if t.claim and (t.share.promised or not trials.honest.share.promised)]
    items = len(trials.setting.market.items)
    types = [t for t in types if all(part[-1][0] < items for part, _ in t.claim if part)]
    if not types:
        return None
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
        honest, lying = trials.plain_share(supposed), trials.plain_share(lie)
        if honest is None or lying is None:
            return None
        gain = Valuation(supposed).utility(lying) - Valuation(supposed).utility(honest)
        if gain <= noise[row, 0]:
            return None
        if not trials.blame.rules(supposed, lie, trials.seed, honest, lying):
            return supposed, lie, gain
        # That lie only moves an unannounced rule. Look again, among the pairs that move none.
        groups = _groups(trials, [trial.claim for trial in tried])
        merits[groups[own, None] != groups] = 0
    return None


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
