"""Check and order the columns from which a large auction is built."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Ints, offsets, row_numbers, take_rows
from auction.base.errors import InputError
from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.base.text import quoted
from auction.base.validation import Name, validated
from auction.model.bids import BidArrays


def checked_columns(
    items: Sequence[str],
    bidders: Sequence[str],
    supplies: ArrayLike | None,
    owners: ArrayLike,
    values: ArrayLike,
    bundle_starts: ArrayLike,
    bundle_items: ArrayLike,
    bundle_units: ArrayLike | None,
) -> tuple[Ints, BidArrays]:
    """The supplies, and the bids grouped by bidder with each bundle in item order. All copies."""
    _check_names(items, "items")
    _check_names(bidders, "bidders")
    try:
        money = np.asarray(values, dtype=float).ravel() + 0.0
    except (TypeError, ValueError):
        raise InputError("must be numbers", "values") from None
    _refuse(~((money >= 0) & (money <= MAX_VALUE)), "values", "must be finite and not negative")
    stock = _integers(supplies, "supplies", 1, MAX_UNITS, len(items))
    owner = _integers(owners, "owners", 0, len(bidders) - 1, len(money))
    flat = _integers(bundle_items, "bundle_items", 0, len(items) - 1, np.size(bundle_items))
    units = _integers(bundle_units, "bundle_units", 1, MAX_UNITS, len(flat))
    starts = _integers(bundle_starts, "bundle_starts", 0, len(flat), len(money) + 1)
    if starts[0] != 0 or starts[-1] != len(flat) or (starts[1:] < starts[:-1]).any():
        raise InputError("must rise from 0 to the length of bundle_items", "bundle_starts")

    keys = row_numbers(starts) * len(items) + flat
    if (keys[1:] <= keys[:-1]).any():
        order = keys.argsort(kind="stable")
        keys, flat, units = keys[order], flat[order], units[order]
        _refuse(keys[1:] == keys[:-1], "bundle_items", "an item stands twice in this bundle")
    del keys
    if (owner[1:] < owner[:-1]).any():
        order = owner.argsort(kind="stable")
        starts, positions = take_rows(starts, order)
        money, flat, units = money[order], flat[positions], units[positions]
    bid_starts = offsets(np.bincount(owner, minlength=len(bidders)))
    return stock, BidArrays(bid_starts, money, starts, flat, units)


def _check_names(names: Sequence[str], field: str) -> None:
    validated(list[Name], names, [field])
    if len(set(names)) < len(names):
        name, count = Counter(names).most_common(1)[0]
        raise InputError(f"{quoted(name)} is listed {count} times", field)


def _integers(column: ArrayLike | None, field: str, least: int, most: int, length: int) -> Ints:
    if column is None:
        return np.ones(length, dtype=np.int64)
    given = np.asarray(column)
    if given.shape != (length,) or (length and given.dtype.kind not in "iuf"):
        raise InputError(f"must be {length:,} whole numbers", field)
    wrong = ~((given >= least) & (given <= most))
    if given.dtype.kind == "f":
        wrong |= given != np.floor(given)
    _refuse(wrong, field, f"must be a whole number from {least} to {most:,}")
    return given.astype(np.int64)


def _refuse(wrong: Flags, field: str, cause: str) -> None:
    if wrong.any():
        raise InputError(cause, f"{field}[{wrong.argmax()}]")
