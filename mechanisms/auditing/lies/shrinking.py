"""Bring a lie to a simple form: as near the truth, and with as few digits, as keeps its gain."""

import math
from collections.abc import Iterator

from mechanisms.auditing.bid_lists import BidList, Translated, TrueValues, like, merged
from mechanisms.auditing.lies.edits import replaced
from mechanisms.auditing.trials import Trial, Trials

_GAIN_KEPT = 0.999
_READABLE = (1.0, 0.01, 0.0001)
"""Values to try in place of one so small that it is written with an exponent."""
_FEW = 12
"""With more false bids than this, they are first undone many at a time."""


def shrunk(
    trials: Trials, lie: Trial, budget: int, rule: str | None = None, least: float = 0.0
) -> Trial:
    """The simplest bid list found, in up to `budget` more trials, that keeps nearly all the gain.

    It gains `least` or more, and owes that to moving `rule`, or else to moving none.
    """
    truth, limit = trials.truth.bid_list, trials.spent + budget
    needed = max(_GAIN_KEPT * lie.gain, least * (1 - 1e-12), trials.tolerance)
    improved = True
    while improved:
        improved = False
        for bid_list in _in_either_language(lie.bid_list, truth):
            if trials.spent >= limit:
                return lie
            if _complexity(bid_list, trials.truth) < _complexity(lie.bid_list, trials.truth):
                trial = trials.attempt(bid_list, "simplify")
                if trial and trial.gain > needed and rule in (trial.moves or (None,)):
                    lie, improved = trial, True
                    break
    return lie


def _complexity(bid_list: BidList, valuation: TrueValues) -> tuple[float, ...]:
    truth = valuation.bid_list
    bundles, true_bids, true_values = {bundle for bundle, _ in truth}, set(truth), dict(truth)
    false = [bid for bid in bid_list if bid not in true_bids]
    return (
        isinstance(bid_list, Translated),
        sum(bundle not in bundles for bundle, _ in bid_list),
        len(false) + len(bid_list) - len(set(bid_list)),
        len(bundles - {bundle for bundle, _ in bid_list}),
        sum(units for bundle, _ in false for _, units in bundle),
        sum(value != abs(valuation.value(bundle)) for bundle, value in false[:_FEW]),
        sum(0 < value < _READABLE[-1] for _, value in false),
        sum(len(f"{value:.15e}".partition("e")[0].rstrip("0")) for _, value in false),
        tuple(bid_list) != _in_true_order(bid_list, truth),
        sum(max(value - true_values.get(bundle, 0.0), 0) for bundle, value in false),
    )


def _in_true_order(bid_list: BidList, truth: BidList) -> BidList:
    places = {bundle: place for place, (bundle, _) in enumerate(truth)}
    return tuple(sorted(bid_list, key=lambda bid: places.get(bid[0], len(truth))))


def _in_either_language(bid_list: BidList, truth: BidList) -> Iterator[BidList]:
    if isinstance(bid_list, Translated):
        yield tuple(bid_list)
    yield from (like(bid_list, each) for each in _simpler(bid_list, truth))


def _simpler(bid_list: BidList, truth: BidList) -> Iterator[BidList]:
    true_values = dict(truth)
    false = [position for position, bid in enumerate(bid_list) if bid not in truth]
    yield ()
    yield tuple(bid for bid in truth if bid[0] in dict(bid_list))
    yield tuple(dict.fromkeys(bid_list))
    for parts in (2, 4, 8, 16) if len(false) > _FEW else ():
        for start in range(parts):
            undone = {bid_list[position][0] for position in false[start::parts]}
            yield tuple((b, true_values.get(b, v) if b in undone else v) for b, v in bid_list)
    yield from ((bid,) for bid in bid_list[: 2 * _FEW])
    for position in false:
        bundle, value = bid_list[position]
        if bundle in true_values:
            yield replaced(bid_list, position, (bundle, true_values[bundle]))
        yield replaced(bid_list, position)
        if bundle not in true_values:
            yield from (
                replaced(bid_list, position, (true, value)) for true in list(true_values)[:6]
            )
            if len(bundle) > 6:
                wanted = {item for true in true_values for item, _ in true}
                spare = [pair for pair in bundle if pair[0] not in wanted]
                for part in (2, 4):
                    cut = tuple((item, -units) for item, units in spare[-len(spare) // part :])
                    yield replaced(bid_list, position, (merged(bundle, cut), value))
            yield from (
                replaced(bid_list, position, (merged(bundle, ((i, -1),)), value))
                for i, _ in bundle[:6]
            )
    for position in false:
        bundle, value = bid_list[position]
        milder = (float(f"{f * true_values.get(bundle, 0):.0e}") for f in (0.5, 2, 5, 20))
        readable = _READABLE if value < _READABLE[-1] else ()
        for near in (*readable, *milder, *_rounder(value)):
            yield replaced(bid_list, position, (bundle, near))
    yield _in_true_order(bid_list, truth)
    for bid in truth:
        if bid[0] not in dict(bid_list):
            yield _in_true_order((*bid_list, bid), truth)


def _rounder(value: float) -> Iterator[float]:
    """The numbers on either side of `value` with one significant digit, then two, and so on."""
    yield 0.0
    for digits in range(7 if value > 1e-300 else 0):
        exponent = math.floor(math.log10(value)) - digits
        below = math.floor(value / 10.0**exponent)
        yield from (float(f"{whole}e{exponent}") for whole in (below + 1, below, below - 1))
