"""Check that an outcome's guarantee claims no more than its mechanism gives on these bids."""

import math
from collections.abc import Iterator

from auction import Guarantee
from mechanisms.verifying.record import amount

_STRENGTH = ("no", "in-expectation", "dominant-strategy")


def overclaims(claimed: Guarantee, earned: Guarantee) -> Iterator[str]:
    """Yield a line for each claim that is stronger than what was earned."""
    if _STRENGTH.index(claimed.truthful) > _STRENGTH.index(earned.truthful):
        yield f"it claims truthful: {claimed.truthful}, where the answer is {earned.truthful}"
    if claimed.ratio is not None and claimed.ratio < (earned.ratio or math.inf) * (1 - 1e-9):
        proven = "none" if earned.ratio is None else f"only {amount(earned.ratio)}"
        yield f"it claims a ratio of {amount(claimed.ratio)}, but {proven} is proven"
