"""From the JSON data of any bid language to schedules, and back as it was written."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from auction.base.errors import InputError, Problem
from auction.base.validation import place_of
from auction.model.bids import bid_arrays
from auction.model.languages import ranges
from auction.model.schedules import Language, Schedules

Document = Any
"""One bidder's validated JSON data: a list of XOR bids, or an object that names a language."""

_CAPACITY = {Language.ADDITIVE: "limit", Language.SCHEDULE: "capacity"}


def schedules_of(bidders: Iterable[tuple[str, Document]], index: Mapping[str, int]) -> Schedules:
    """The schedules of these bidders, given each item's position."""
    bidders = list(bidders)
    if all(isinstance(document, list) for _, document in bidders):
        return Schedules(bid_arrays(bidders, index), **_ids(bidders))
    columns: dict[str, list[int]] = {
        name: [] for name in ("languages", "group_counts", "capacities", "group_places")
    }
    listed, order = [], []
    for name, document in bidders:
        language, groups = _groups(document, index)
        bids = [bid for group in groups for bid in group]
        listed.append((name, bids))
        columns["languages"].append(language)
        columns["group_counts"].append(len(groups))
        columns["capacities"].append(language and (document.get(_CAPACITY.get(language)) or 0))
        columns["group_places"] += (place for place, group in enumerate(groups) for _ in group)
        order += _written_order(language, document, bids, index)
    try:
        lines = bid_arrays(listed, index)
    except InputError:
        raise _misnamed(bidders, listed, index) from None
    schedules = Schedules(lines, **columns)
    most = np.ones(len(lines.values), dtype=np.int64)
    for line in np.flatnonzero(schedules.divisible).tolist():
        span = slice(*lines.bundle_starts[line : line + 2])
        most[line] = math.gcd(*lines.bundle_units[span].tolist()) or 1
    more = {"most": most, "written_order": np.array(order, np.int64), **_ids(listed)}
    if Language.SCHEDULE in columns["languages"]:
        more |= ranges.columns(bidders, listed, most)
    return Schedules(lines, **columns, **more)


def _ids(listed: list[tuple[str, list[Any]]]) -> dict[str, Any]:
    if not any("id" in bid for _, bids in listed for bid in bids):
        return {}
    return {"ids": np.fromiter((bid.get("id") for _, bids in listed for bid in bids), object)}


def _groups(document: Document, index: Mapping[str, int]) -> tuple[Language, list[list[Any]]]:
    if isinstance(document, list):
        return Language.XOR, [document]
    if "or" in document:
        return Language.OR, [[bid] for bid in document["or"]]
    if "or_of_xor" in document:
        return Language.OR_OF_XOR, document["or_of_xor"]
    if "schedule" in document:
        return Language.SCHEDULE, document["schedule"]
    if "additive" in document:
        values = sorted(document["additive"].items(), key=lambda pair: index.get(pair[0], -1))
        return Language.ADDITIVE, [[{"bundle": [item], "value": value}] for item, value in values]
    if document.get("exclusive"):
        return Language.EXCLUSIVE_DIVISIBLE, [document["divisible"]]
    return Language.DIVISIBLE, [[bid] for bid in document["divisible"]]


def _written_order(
    language: Language, document: Document, bids: list[Any], index: Mapping[str, int]
) -> list[int]:
    """Arrays hold items in the auction's order, so each also gets its rank as written."""
    if language == Language.XOR:
        return [0] * sum(len(bid["bundle"]) for bid in bids)
    named = [document["additive"]] if language == Language.ADDITIVE else (b["bundle"] for b in bids)
    order: list[int] = []
    for names in named:
        positions = [index.get(name, -1) for name in names]
        ranks = sorted(range(len(positions)), key=positions.__getitem__)
        order += ranks if positions != sorted(positions) else [0] * len(ranks)
    return order


def _misnamed(
    bidders: list[tuple[str, Document]], listed: list[tuple[str, Any]], index: Mapping[str, int]
) -> InputError:
    """The faults in the bundles. Only a plain list has places that its lines' numbers name."""
    problems: list[Problem] = []
    for (name, document), own in zip(bidders, listed, strict=True):
        try:
            bid_arrays([own], index)
        except InputError as error:
            whole = Problem(place_of(["bidders", name]), error.problems[0].cause)
            problems += error.problems if isinstance(document, list) else [whole]
    return InputError(problems[:100])


def document_of(schedules: Schedules, owner: int, items: tuple[str, ...]) -> Document:
    """One bidder's JSON data, in the language that it wrote."""
    lines, language = schedules.lines, schedules.languages[owner]
    first, last = lines.bid_starts[owner : owner + 2].tolist()
    starts, values = lines.bundle_starts[first : last + 1].tolist(), lines.values[first:last]
    span = slice(starts[0], starts[-1])
    names = [items[item] for item in lines.bundle_items[span].tolist()]
    ranks = schedules.written_order[span].tolist()
    if language == Language.ADDITIVE:
        ranked = sorted(zip(ranks, names, values.tolist(), strict=True), key=lambda cell: cell[0])
        limit = int(schedules.capacities[owner])
        additive = {"additive": {name: value for _, name, value in ranked}}
        return additive | ({"limit": limit} if limit else {})
    cells = list(zip(ranks, names, lines.bundle_units[span].tolist(), strict=True))
    bids = []
    for low, high, value in zip(starts, starts[1:], values.tolist(), strict=False):
        own = sorted(cells[low - starts[0] : high - starts[0]], key=lambda cell: cell[0])
        bundle = {name: units for _, name, units in own}
        single = all(units == 1 for units in bundle.values())
        bids.append({"bundle": list(bundle) if single else bundle, "value": value})
    if "ids" in schedules.columns:
        named = zip(schedules.ids[first:last].tolist(), bids, strict=True)
        bids = [bid if name is None else {"id": name, **bid} for name, bid in named]
    if language == Language.XOR:
        return bids
    if language == Language.OR:
        return {"or": bids}
    if language in (Language.OR_OF_XOR, Language.SCHEDULE):
        groups: list[list[Any]] = [[] for _ in range(schedules.group_counts[owner])]
        for place, bid in zip(schedules.group_places[first:last].tolist(), bids, strict=True):
            groups[place].append(bid)
        if language == Language.OR_OF_XOR:
            return {"or_of_xor": groups}
        for line, bid in enumerate(bids, first):
            bid |= ranges.line_fields(schedules, line)
        return {"schedule": groups} | ranges.bidder_fields(schedules, owner)
    return {"divisible": bids} | ({} if language == Language.DIVISIBLE else {"exclusive": True})
