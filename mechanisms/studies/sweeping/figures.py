"""A sweep's means as text, the same on a terminal and in a paper."""

import math
from typing import Any

from mechanisms.studies.sweeping.measure import QUERIES

Row = dict[str, Any]
SHARES = ("efficiency", "welfare_share")
NOTES = {
    "*": "Not truthful on this market: the figure supposes that no one lies.",
    "†": "Saw only a sample of each bidder's bundles, and is measured against all of them.",
    "!": "Some seeds failed, and the mean is of the others.",
}


def marks(row: Row) -> str:
    """Those of `NOTES` that apply to a row of the summary."""
    applies = (row["truthful"] == "no", row.get("sampled"), 0 < row["failed"] < row["cells"])
    return "".join(mark for mark, holds in zip(NOTES, applies, strict=True) if holds)


def figures(rows: list[Row], measure: str) -> list[str]:
    """One market's means or differences, to the same decimals: four digits of the most money.

    >>> figures([{"pairs": 5, "efficiency": 0.0712, "efficiency_high": 0.125}], "efficiency")
    ['+7.1 ± 5.4']
    """
    largest = max((abs(row[measure] or 0) for row in rows), default=0) or 1000
    fixed = dict.fromkeys((*SHARES, *QUERIES), 1) | {"seconds": 3}
    decimals = fixed.get(measure, max(0, 3 - math.floor(math.log10(largest))))
    return [_figure(row, measure, decimals) for row in rows]


def _figure(row: Row, measure: str, decimals: int) -> str:
    is_gap = "pairs" in row
    if (mean := row[measure]) is None:
        return "unknown" if (row["pairs"] if is_gap else row["cells"] - row["failed"]) else "failed"
    scale, unit = (100, "%" * (not is_gap)) if measure in SHARES else (1, "")
    text = f"{scale * mean:{'+' * is_gap}z,.{decimals}f}{unit}"
    if (high := row[f"{measure}_high"]) is not None:
        text += f" ± {scale * (high - mean):,.{decimals}f}"
    return text
