"""What only a schedule has: ranges, fixed amounts and discounts. Check them, and hold them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import exact
from auction.base.errors import InputError, Problem
from auction.base.limits import MAX_UNITS
from auction.base.text import number
from auction.base.validation import place_of
from auction.model.schedules import Schedules

_LINE_KEYS = ("from", "to", "fixed")
_BIDDER_KEYS = ("capacity", "fixed", "discounts")
_MOST_UNITS = MAX_UNITS * 1000
"""The units in a line at its largest, which keeps every sum of them within 64 bits."""


def check_schedule(document: Mapping[str, Any], within: Sequence[str] = ()) -> None:
    """Refuse the validated JSON data of a schedule if its ranges make no sense."""
    problems = [
        Problem(place_of([*within, "schedule", number, *place]), cause)
        for number, group in enumerate(document["schedule"])
        for place, cause in group_faults(group)
    ]
    if problems:
        raise InputError(problems[:100])


def group_faults(
    group: Sequence[Mapping[str, Any]], called: Sequence[str] = ()
) -> Iterator[tuple[list[Any], str]]:
    """The line, field and cause of each fault. A sheet says what its lines are `called`."""
    earlier: dict[Any, list[tuple[int, int, int]]] = {}
    for place, line in enumerate(group):
        low, high, named = *_range(line), line["bundle"]
        bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
        if high < low:
            short = f"must not be below from, {low:,}, but is {high:,}" if high else "is missing"
            yield [place, "to"], short
            continue
        if sum(bundle.values()) * high > _MOST_UNITS:
            yield [place, "to"], f"makes the line hold more than {_MOST_UNITS:,} units"
        if line.get("fixed", 0) < 0 > (total := exact(line["fixed"]) + exact(line["value"]) * low):
            yield [place, "fixed"], f"takes the line's total below 0, to {number(float(total))}"
        tiers = earlier.setdefault(frozenset(bundle.items()), [])
        for other, start, end in (each for each in tiers if low < high or each[1] < each[2]):
            if low <= end:
                fault = "overlaps" if start <= high else "comes after the higher tier"
                where = called[other] if called else f"line {other + 1} of its group"
                cause = (
                    f"the tier from {low:,} to {high:,} {fault} {start:,} to {end:,} in {where}; "
                    "start each tier above the end of the one before"
                )
                yield [place, "from"], cause
                break
        tiers.append((place, low, high))


def _range(line: Mapping[str, Any]) -> tuple[int, int]:
    """The fewest and the most steps. A range from 0 starts at 1, since no line need be taken."""
    return line.get("from") or 1, line.get("to", line.get("from", 1))


def columns(
    bidders: Sequence[tuple[str, Any]], listed: Sequence[tuple[str, list[Any]]], most: Ints
) -> dict[str, Any]:
    """The columns of `Schedules` for these bidders' documents, whose lines are `listed`."""
    for name, document in bidders:
        if isinstance(document, dict) and "schedule" in document:
            check_schedule(document, ["bidders", name])
    lines = [line for _, own in listed for line in own]
    terms = [document if isinstance(document, dict) else {} for _, document in bidders]
    discounts = (tuple((d["from"], d["percent"]) for d in t.get("discounts", ())) for t in terms)
    return {
        "most": most * np.array([_range(line)[1] for line in lines], dtype=np.int64),
        "least": np.array([line.get("from", 1) for line in lines], dtype=np.int64),
        "fixed": np.array([line.get("fixed", 0) for line in lines], dtype=float) + 0.0,
        "line_keys": np.array([_bits(line, _LINE_KEYS) for line in lines], dtype=np.int64),
        "bidder_fixed": np.array([each.get("fixed", 0) for each in terms], dtype=float) + 0.0,
        "discounts": np.fromiter((each or None for each in discounts), dtype=object),
        "bidder_keys": np.array([_bits(each, _BIDDER_KEYS) for each in terms], dtype=np.int64),
    }


def line_fields(schedules: Schedules, line: int) -> dict[str, Any]:
    """A line's range and fixed amount, where it wrote them or they say something."""
    least, most = int(schedules.least[line]), int(schedules.most[line])
    fixed = float(schedules.fixed[line])
    telling = (least != 1, most != least, fixed != 0)
    return _written(_LINE_KEYS, (least, most, fixed), telling, schedules.line_keys[line])


def bidder_fields(schedules: Schedules, owner: int) -> dict[str, Any]:
    """The same for a bidder's capacity, fixed amount and discounts."""
    fields = (
        int(schedules.capacities[owner]) or None,
        float(schedules.bidder_fixed[owner]),
        [{"from": units, "percent": off} for units, off in schedules.discounts[owner] or ()],
    )
    return _written(_BIDDER_KEYS, fields, fields, schedules.bidder_keys[owner])


def _bits(document: Mapping[str, Any], keys: Sequence[str]) -> int:
    return sum(1 << place for place, key in enumerate(keys) if key in document)


def _written(
    keys: Sequence[str], fields: Sequence[Any], telling: Sequence[Any], bits: int
) -> dict[str, Any]:
    return {key: fields[n] for n, key in enumerate(keys) if telling[n] or bits >> n & 1}
