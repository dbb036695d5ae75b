"""Lies about one part of a schedule: a price, a break, a fixed charge, a capacity or a discount."""

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from auction import InputError, Schedule
from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import LanguageForm, bid_list_of, bundle_of, size_of
from mechanisms.auditing.lies.edits import Mutator
from mechanisms.auditing.lies.families import Lies, in_turn
from mechanisms.auditing.schedule_lines import ScheduleWriter, range_of, step_of, whole_lines

Document = dict[str, Any]
_FACTORS = (1.1, 0.9, 2, 0.5, 1.01, 0.99, 1.4, 0.0, 10)
_SHARES = (0.02, 0.2, 1, 0.001)
"""Of a line's total, the fixed charges that a bidder makes up."""
_LINES = 12


def misstated(mutator: Mutator, agent: Agent) -> list[Lies]:
    """A family for each part of the true schedule, which leaves every other part as it is."""
    truth = agent.language(agent.truth)
    if not isinstance(truth, Schedule):
        return []
    edits = _Edits(truth.to_dict(), mutator, agent)
    families = {
        "change a tier price": in_turn(map(edits.prices, edits.places)),
        "move a tier break or minimum order": in_turn(map(edits.breaks, edits.places)),
        "change a fixed charge": in_turn([edits.charge(), *map(edits.line_charge, edits.places)]),
        "change the capacity": edits.capacities(),
        "change a discount": edits.discounts(),
    }
    return [_valid(agent, documents, kind) for kind, documents in families.items()]


def _valid(agent: Agent, documents: Iterator[Document], kind: str) -> Lies:
    seen = [agent.language(agent.truth).to_dict()]  # type: ignore[union-attr]
    for document in documents:
        if document not in seen:
            seen.append(document)
            with suppress(InputError):  # such as tiers that now overlap
                lie = Schedule.from_dict(document)
                form = LanguageForm("schedule", writer=ScheduleWriter(agent.names, lie))
                yield agent.translated(bid_list_of(agent.names, whole_lines(lie)), form), kind


class _Edits:
    """Changed copies of a schedule's JSON data. A line's place is its group and its rank there."""

    def __init__(self, truth: Document, mutator: Mutator, agent: Agent) -> None:
        self._truth, self._top, self._won = truth, mutator.top, size_of(mutator.won)
        groups = truth["schedule"]
        places = [(g, n) for g, group in enumerate(groups) for n in range(len(group))]
        self.places = [places[position] for position in mutator.ranked[:_LINES]]
        self._units = sum(
            max(
                size_of(bundle_of(agent.names, step_of(line))) * range_of(line)[1] for line in group
            )
            for group in groups
            if group
        )

    def _line(self, place: tuple[int, int]) -> Document:
        return dict(self._truth["schedule"][place[0]][place[1]])

    def _with_line(self, place: tuple[int, int], **fields: Any) -> Document:
        changed = deepcopy(self._truth)
        changed["schedule"][place[0]][place[1]] |= fields
        return changed

    def _with_term(self, name: str, term: Any) -> Document:
        others = {key: each for key, each in self._truth.items() if key != name}
        return others | ({name: term} if term else {})

    def prices(self, place: tuple[int, int]) -> Iterator[Document]:
        line = self._line(place)
        for factor in _FACTORS:
            price = line["value"] or self._top / range_of(line)[1]
            yield self._with_line(place, value=_short(factor * price))

    def breaks(self, place: tuple[int, int]) -> Iterator[Document]:
        """The line starts elsewhere, with the tier below moved up to it, or ends elsewhere."""
        line, group = self._line(place), self._truth["schedule"][place[0]]
        low, high = range_of(line)
        below = [n for n in range(place[1]) if step_of(group[n]) == step_of(line)][-1:]
        floor = range_of(group[below[0]])[0] + 1 if below else 1
        for start in (low + 1, low - 1, high, floor, (low + high) // 2, (floor + low) // 2):
            if floor <= start <= high and start != low:
                changed = self._with_line(place, **{"from": start, "to": high})
                for n in below:
                    if (end := range_of(group[n])[1]) == low - 1 or end >= start:
                        changed["schedule"][place[0]][n]["to"] = start - 1
                yield changed
        for end in (high - 1, high + 1, low, 2 * high):
            if low <= end:
                yield self._with_line(place, to=end)

    def line_charge(self, place: tuple[int, int]) -> Iterator[Document]:
        line = self._line(place)
        for charge in _charges(line.get("fixed", 0), line["value"] * range_of(line)[1]):
            yield self._with_line(place, fixed=charge)

    def charge(self) -> Iterator[Document]:
        for charge in _charges(self._truth.get("fixed", 0), self._top):
            yield self._with_term("fixed", charge)

    def capacities(self) -> Iterator[Document]:
        true = self._truth.get("capacity") or self._units
        used = self._won or true
        others = (used - 1, true + 1, used // 2, 0, true - 1, 2 * true, used, 1, 3 * used // 4)
        return (self._with_term("capacity", max(capacity, 0)) for capacity in others)

    def discounts(self) -> Iterator[Document]:
        true, used = self._truth.get("discounts", []), self._won or self._units

        def changed(place: int) -> Iterator[list[Document]]:
            start, off = true[place]["from"], true[place]["percent"]
            yield true[:place] + true[place + 1 :]
            for other in (
                {"percent": min(2 * off, 99)},
                {"from": max(used, start) + 1},
                {"from": max(min(used, start - 1), 1)},
                {"percent": off / 2},
                {"from": start + 1},
                {"from": 1},
            ):
                yield [*true[:place], true[place] | other, *true[place + 1 :]]

        starts = [start for start in (used, 1) if start not in [each["from"] for each in true]]
        added = (
            sorted([*true, {"from": start, "percent": off}], key=lambda each: each["from"])
            for off in (5, 30, 0.5)
            for start in starts
        )
        for discounts in in_turn([*map(changed, range(len(true))), added]):
            yield self._with_term("discounts", discounts)


def _charges(true: float, total: float) -> Iterator[float]:
    scaled = (_short(true * factor) for factor in (2, 0, 1.1, 0.5, 0.9) if true)
    return in_turn([scaled, (_short(true + share * total) for share in _SHARES)])


def _short(amount: float) -> float:
    return float(f"{amount:.6g}") + 0.0
