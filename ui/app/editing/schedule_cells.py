"""The editor's cells that only a schedule has: ranges, fixed amounts and discounts."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from auction import InputError
from auction.base.text import quoted
from auction.model.languages.forms import Schedule
from auction.model.languages.ranges import group_faults
from ui.app.editing.languages import Written, groups_of

TIER_CELLS = ("from", "to", "fixed")

_DISCOUNT = re.compile(r"\s*(\d+(?:\.\d+)?(?:e-\d+)?)\s*%\s*from\s*(\d+)\s*", re.IGNORECASE)


def discounts_text(discounts: Iterable[tuple[int, float]]) -> str:
    """Discounts as they are typed.

    >>> discounts_text([(100, 2.0), (200, 3.5)])
    '2% from 100; 3.5% from 200'
    """
    return "; ".join(f"{str(off).removesuffix('.0')}% from {units}" for units, off in discounts)


def read_discounts(text: str) -> list[tuple[int, float]]:
    """Pairs of units and percent."""
    discounts = []
    for part in filter(str.strip, text.split(";")):
        if not (found := _DISCOUNT.fullmatch(part)):
            cause = (
                f"write discounts as 2% from 100; 5% from 200, and not as {quoted(part.strip())}"
            )
            raise InputError(cause)
        discounts.append((int(found[2]), float(found[1])))
    return discounts


def tier_mistakes(bids: Mapping[int, Written]) -> dict[int, str]:
    """By row, the lines of one schedule that are wrong, alone or beside the others of a group."""
    bundles = {row: frozenset(bid.bundle.items()) for row, (bid, _) in bids.items()}
    counts = Counter(bundles.values())
    unclear = (
        r for r, (_, cells) in bids.items() if "group" not in cells and counts[bundles[r]] > 1
    )
    mistakes = dict.fromkeys(unclear, "give it a group: tiers of one bundle share one")
    for group in groups_of(bids):
        for row, line in group.items():
            try:
                Schedule([[line]])
            except InputError as error:
                place, cause = error.problems[0]
                mistakes[row] = f"{quoted(place.rpartition('.')[2])} {cause}"
        if not mistakes.keys() & group:
            rows, called = list(group), [f"row {row + 1:,}" for row in group]
            faults = group_faults(list(group.values()), called)
            mistakes |= {rows[place[0]]: cause for place, cause in faults}
    return mistakes
