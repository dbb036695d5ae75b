"""A schedule as a bid list, and a changed bid list as a schedule again.

Each line stands as one bid: the most that it can give, for its whole value with its fixed part.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from auction import Auction, Bid, Schedule
from auction.base.limits import MAX_UNITS, MAX_VALUE
from mechanisms.auditing.bid_lists import BidList, Bundle, bids_of, bundle_of, size_of


def whole_lines(schedule: Schedule) -> list[Bid]:
    """Each line of a schedule, taken in full.

    >>> whole_lines(Schedule([{"bundle": "bolt", "value": 10, "to": 5, "fixed": 3}]))
    [Bid(bundle={'bolt': 5}, value=53.0)]
    """
    lines = (line for group in schedule.to_dict()["schedule"] for line in group)
    return [
        Bid({item: n * _most(line) for item, n in step_of(line).items()}, _total(line, _most(line)))
        for line in lines
    ]


class _TrueLine(NamedTuple):
    group: int
    document: Mapping[str, Any]
    step: Bundle
    highest: bool
    """Whether no later tier in its group has the same step, so that it can be made longer."""

    def steps_in(self, bundle: Bundle) -> int:
        """The steps that make up this bundle, or 0 if the line's range cannot end there."""
        steps = size_of(bundle) // max(size_of(self.step), 1)
        if bundle != tuple((item, units * steps) for item, units in self.step):
            return 0
        most = MAX_UNITS // max(size_of(self.step), 1) if self.highest else _most(self.document)
        return steps if (self.document.get("from") or 1) <= steps <= most else 0


class ScheduleWriter:
    """Writes bid lists with the groups, ranges, capacity and discounts of one true schedule."""

    def __init__(self, market: Auction, truth: Schedule) -> None:
        self._market, self._document = market, truth.to_dict()
        self._lines: list[_TrueLine] = []
        self._by_items: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for number, group in enumerate(self._document["schedule"]):
            steps = [bundle_of(market, step_of(line)) for line in group]
            for place, (line, step) in enumerate(zip(group, steps, strict=True)):
                self._by_items[_items(step)].append(len(self._lines))
                self._lines.append(_TrueLine(number, line, step, step not in steps[place + 1 :]))

    def __call__(self, bid_list: BidList) -> Schedule:
        """A bid that fits a true line takes its place. Any other is a group of its own.

        The fixed charges move in proportion to the values.
        """
        places = self._places(bid_list)
        groups: dict[int, list[dict[str, Any]]] = defaultdict(list)
        told = true = 0.0
        for place, position in sorted(places.items()):
            line, (bundle, value) = self._lines[place], bid_list[position]
            steps = line.steps_in(bundle)
            groups[line.group].append(_repriced(line.document, steps, value))
            told, true = told + value, true + _total(line.document, steps)
        placed = set(places.values())
        others = tuple(bid for position, bid in enumerate(bid_list) if position not in placed)
        lines = [*groups.values(), *([bid.to_dict()] for bid in bids_of(self._market, others))]
        document: dict[str, Any] = self._document | {"schedule": lines}
        if "fixed" in document and true:
            document["fixed"] = min(document["fixed"] * (told / true), MAX_VALUE)
        return Schedule.from_dict(document)

    def _places(self, bid_list: BidList) -> dict[int, int]:
        """The bid that stands for each true line. Those of a line's own length choose first."""
        places: dict[int, int] = {}
        waiting = dict(enumerate(bundle for bundle, _ in bid_list))
        for exactly in (True, False):
            for position, bundle in list(waiting.items()):
                for place in self._by_items.get(_items(bundle), ()):
                    line = self._lines[place]
                    steps = 0 if place in places else line.steps_in(bundle)
                    if steps and (steps == _most(line.document) or not exactly):
                        places[place] = position
                        del waiting[position]
                        break
        return places


def _repriced(line: Mapping[str, Any], steps: int, total: float) -> dict[str, Any]:
    """The line, cut or stretched to end at so many steps, at which it comes to this total."""
    changed = dict(line) if steps == _most(line) else {**line, "to": steps}
    before = _total(line, steps)
    if total == before:
        return changed
    factor = total / before if before else math.inf
    value, fixed = line["value"] * factor, line.get("fixed", 0) * factor
    if not (value <= MAX_VALUE and abs(fixed) <= MAX_VALUE):
        value, fixed = total / steps, 0.0
    # Rounding must not let a fixed part below 0 take the line's least total below 0.
    fixed = max(fixed, -value * (line.get("from") or 1) * (1 - 1e-12) if value > 1e-290 else 0.0)
    return changed | {"value": value} | ({"fixed": fixed} if "fixed" in line else {})


def step_of(line: Mapping[str, Any]) -> Mapping[str, int]:
    """The bundle of one step of a line's JSON data."""
    named = line["bundle"]
    return named if isinstance(named, Mapping) else dict.fromkeys(named, 1)


def range_of(line: Mapping[str, Any]) -> tuple[int, int]:
    """Its fewest and its most steps."""
    return line.get("from") or 1, _most(line)


def _items(bundle: Bundle) -> tuple[int, ...]:
    return tuple(item for item, _ in bundle)


def _most(line: Mapping[str, Any]) -> int:
    return int(line.get("to", line.get("from") or 1))


def _total(line: Mapping[str, Any], steps: int) -> float:
    return max(float(line["value"] * steps + line.get("fixed", 0)), 0.0)
