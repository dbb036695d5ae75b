"""Who is served when, and when prices change. No bid is in reach of this module."""

import hashlib
import math
from collections.abc import Sequence

import numpy as np

from auction.base.arrays import Ints

_COARSE, _FINE, _MANY_UNITS = 40, 100, 5
"""A round holds at most one bidder in 40, or one in 100 where the mean supply is 5 or more."""


def serving_order(bidders: Sequence[str], seed: int) -> Ints:
    """The bidders' positions, sorted by the SHA-256 of `turn:<seed>:<name>` in UTF-8.

    >>> serving_order(["ann", "bo", "cy"], 7).tolist()
    [2, 1, 0]
    """
    keys = [hashlib.sha256(f"turn:{seed}:{name}".encode()).digest() for name in bidders]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)


def round_starts(bidders: int, supplies: Ints, past_bidders: int = 0) -> list[int]:
    """The first turn of each round. Bidders before the first round only inform.

    Rounds are short while little is known, and again near the end, when each sale counts.

    >>> round_starts(2, np.array([1])), round_starts(3, np.array([1]))
    ([0, 1], [1, 2])
    """
    units = int(supplies.sum())
    plenty = (supplies >= bidders).all()
    turn = 0 if plenty else max(0, _informers(bidders, units) - past_bidders)
    parts = _FINE if units >= _MANY_UNITS * len(supplies) else _COARSE
    starts = []
    while turn < bidders:
        starts.append(turn)
        seen, waiting = past_bidders + turn, bidders - turn
        turn += max(1, min(seen // 5, bidders // parts, 10 * waiting // parts))
    return starts


def _informers(bidders: int, units: int) -> int:
    """The more bidders for each unit, the more a blind sale loses, and the less a missed one."""
    in_a_large_market = 0.15 * bidders / (1 + math.sqrt(units))
    in_a_small_market = math.sqrt(max(0, (bidders - 1) / max(units, 1) - 0.5))
    return int(max(in_a_large_market, in_a_small_market))
