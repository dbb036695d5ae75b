"""Bring a lie to a simple form: as near the truth, and with as few digits, as keeps its gain."""

import math
from collections.abc import Iterator

from mechanisms.auditing.claims import Claim, Recast, like, merged
from mechanisms.auditing.lies.edits import replaced
from mechanisms.auditing.trials import Trial, Trials

_GAIN_KEPT = 0.999
_FEW = 12
"""With more false bids than this, they are first undone many at a time."""


def shrunk(trials: Trials, lie: Trial, budget: int, rule: str | None = None) -> Trial:
    """The simplest claim found, in up to `budget` more trials, that keeps nearly all the gain.

    It owes that gain to moving `rule`, or else to moving none.
    """
    truth, limit = trials.truth.claim, trials.spent + budget
    needed = max(_GAIN_KEPT * lie.gain, trials.noise)
    improved = True
    while improved:
        improved = False
        for claim in _in_either_language(lie.claim, truth):
            if trials.spent >= limit:
                return lie
            if _complexity(claim, truth) < _complexity(lie.claim, truth):
                trial = trials.attempt(claim, "simplify")
                if trial and trial.gain > needed and rule in (trial.moves or (None,)):
                    lie, improved = trial, True
                    break
    return lie


def _complexity(claim: Claim, truth: Claim) -> tuple[float, ...]:
    bundles, true_bids, true_values = {bundle for bundle, _ in truth}, set(truth), dict(truth)
    false = [bid for bid in claim if bid not in true_bids]
    return (
        isinstance(claim, Recast),
        sum(bundle not in bundles for bundle, _ in claim),
        len(false) + len(claim) - len(set(claim)),
        len(bundles - {bundle for bundle, _ in claim}),
        sum(units for bundle, _ in false for _, units in bundle),
        sum(len(f"{value:.15e}".partition("e")[0].rstrip("0")) for _, value in false),
        tuple(claim) != _in_true_order(claim, truth),
        sum(max(value - true_values.get(bundle, 0.0), 0) for bundle, value in false),
    )


def _in_true_order(claim: Claim, truth: Claim) -> Claim:
    places = {bundle: place for place, (bundle, _) in enumerate(truth)}
    return tuple(sorted(claim, key=lambda bid: places.get(bid[0], len(truth))))


def _in_either_language(claim: Claim, truth: Claim) -> Iterator[Claim]:
    if isinstance(claim, Recast):
        yield tuple(claim)
    yield from (like(claim, each) for each in _simpler(claim, truth))


def _simpler(claim: Claim, truth: Claim) -> Iterator[Claim]:
    true_values = dict(truth)
    false = [position for position, bid in enumerate(claim) if bid not in truth]
    yield ()
    yield tuple(bid for bid in truth if bid[0] in dict(claim))
    yield tuple(dict.fromkeys(claim))
    for parts in (2, 4, 8, 16) if len(false) > _FEW else ():
        for start in range(parts):
            undone = {claim[position][0] for position in false[start::parts]}
            yield tuple((b, true_values.get(b, v) if b in undone else v) for b, v in claim)
    yield from ((bid,) for bid in claim[: 2 * _FEW])
    for position in false:
        bundle, value = claim[position]
        if bundle in true_values:
            yield replaced(claim, position, (bundle, true_values[bundle]))
        yield replaced(claim, position)
        if bundle not in true_values:
            yield from (replaced(claim, position, (true, value)) for true in list(true_values)[:6])
            if len(bundle) > 6:
                wanted = {item for true in true_values for item, _ in true}
                spare = [pair for pair in bundle if pair[0] not in wanted]
                for part in (2, 4):
                    cut = tuple((item, -units) for item, units in spare[-len(spare) // part :])
                    yield replaced(claim, position, (merged(bundle, cut), value))
            yield from (
                replaced(claim, position, (merged(bundle, ((i, -1),)), value))
                for i, _ in bundle[:6]
            )
    for position in false:
        bundle, value = claim[position]
        milder = (float(f"{f * true_values.get(bundle, 0):.0e}") for f in (0.5, 2, 5, 20))
        for near in (*milder, *_rounder(value)):
            yield replaced(claim, position, (bundle, near))
    yield _in_true_order(claim, truth)
    for bid in truth:
        if bid[0] not in dict(claim):
            yield _in_true_order((*claim, bid), truth)


def _rounder(value: float) -> Iterator[float]:
    """The numbers on either side of `value` with one significant digit, then two, and so on."""
    yield 0.0
    for digits in range(7 if value > 1e-300 else 0):
        exponent = math.floor(math.log10(value)) - digits
        below = math.floor(value / 10.0**exponent)
        yield from (float(f"{whole}e{exponent}") for whole in (below + 1, below, below - 1))
