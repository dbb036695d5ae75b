"""Check that an outcome's guarantee claims no more than its mechanism gives on these bids."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from auction import Guarantee, Outcome
from auction.solving.greedy_pass import RULES
from mechanisms.greedy.check import proven_factors, stated_rule
from mechanisms.verifying.lottery_prices import scaling_factor
from mechanisms.verifying.record import Record, amount

_STRENGTH = ("no", "in-expectation", "dominant-strategy")


def earned_guarantee(record: Record, outcome: Outcome) -> Guarantee | None:
    """What a built-in mechanism promises here, with its conditions. None for any other."""
    promise = _PROMISES.get(outcome.mechanism)
    return promise(record, outcome) if callable(promise) else promise


def keeps_within_bids(mechanism: str) -> bool:
    """Whether a built-in mechanism promises each payment between the reserve and the bid."""
    return mechanism in _PROMISES and mechanism != "greedy-clarke"


def overclaims(claimed: Guarantee, earned: Guarantee) -> Iterator[str]:
    """Yield a line for each claim that is stronger than what was earned."""
    if _STRENGTH.index(claimed.truthful) > _STRENGTH.index(earned.truthful):
        yield f"it claims truthful: {claimed.truthful}, where the answer is {earned.truthful}"
    if claimed.ratio is not None and claimed.ratio < (earned.ratio or math.inf) * (1 - 1e-9):
        proven = "none" if earned.ratio is None else f"only {amount(earned.ratio)}"
        yield f"it claims a ratio of {amount(claimed.ratio)}, but {proven} is proven"


def _lavi_swamy(record: Record, outcome: Outcome) -> Guarantee:
    market = record.market
    cap, several = market.rules.max_bundle_size, market.rules.multi_unit_bids
    missing = ["max_bundle_size"] * (cap is None)
    missing += ["multi_unit_bids"] * (several is None and cap != 1 and any(market.supplies > 1))
    notes = (f"{rule} was read off the bids, and truthfulness needs it fixed" for rule in missing)
    return Guarantee("in-expectation", scaling_factor(record), tuple(notes))


def _greedy(record: Record, outcome: Outcome) -> Guarantee:
    market = record.market
    rule = stated_rule(market, outcome)
    if rule not in RULES or np.bincount(market.owners).max(initial=0) > 1:
        return Guarantee()
    quantity = record.graph.units.max(initial=1)
    return Guarantee("dominant-strategy", 1 + quantity * proven_factors(market)[rule])


def _best_range(record: Record, outcome: Outcome) -> Guarantee:
    """Bids of up to c units cost a factor of c, and larger ones units / (c + 1), for any c."""
    units, largest = int(record.market.supplies.sum()), int(record.sizes.max(initial=1))
    root = math.isqrt(units)
    splits = [cap + units / (cap + 1) for cap in range(max(root - 1, 1), root + 2)]
    return Guarantee("in-expectation", min(largest, *splits) + any(record.graph.units > 1))


_PROMISES: dict[str, Guarantee | Callable[[Record, Outcome], Guarantee]] = {
    "lavi-swamy": _lavi_swamy,
    "greedy": _greedy,
    "best-range": _best_range,
    "posted-price": Guarantee("dominant-strategy"),
    "vcg": Guarantee("dominant-strategy", 1),
    "core": Guarantee("no", 1),
    "pay-as-bid": Guarantee("no", 1),
    "greedy-clarke": Guarantee(),
    "greedy-best-of-three": Guarantee(),
    "lavi-swamy-cap-from-bids": Guarantee(),
}
