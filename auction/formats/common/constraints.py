"""Constraints as a file states them, so that each fault is reported where it was written."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from auction.base.errors import InputError, Problem
from auction.base.validation import place_of
from auction.model.market import Auction
from auction.model.rules import Rules

Place = Callable[[str], str]
"""Where one constraint's field stands, or with "" the constraint itself."""

_PATH = re.compile(r"rules\.constraints\[(\d+)\]\.?(.*)", re.DOTALL)
_LOOSE_JOINS = re.compile(r"\s*[+,|&]\s*|\s+and\s+")


class Typed(str):
    """Text from a cell, which may yet turn out to be several names."""

    __slots__ = ()


class StatedConstraints(list[Any]):
    """The JSON data of constraints, with the `places` that they have in their `source`."""

    def __init__(self) -> None:
        super().__init__()
        self.places: list[Place] = []
        self.source = ""

    @classmethod
    def at(cls, path: Sequence[str], documents: Iterable[Any]) -> "StatedConstraints":
        """The list that stands at a path in JSON."""
        stated = cls()
        for number, document in enumerate(documents):
            stated.add(document, _below(place_of([*path, number])))
        return stated

    def add(self, document: Any, place: Place) -> None:
        """Add one constraint, which is not yet validated."""
        self.append(document)
        self.places.append(place)

    def checked(self) -> list[dict[str, Any]]:
        """The JSON data, if it makes sense in some auction. A tender allows the most."""
        with self._placing():
            documents = [_resolved(document, (), ()) for document in self]
            rules = Rules.from_dict({"side": "buy", "constraints": documents})
        return [each.to_dict() for each in rules.constraints]

    def imposed_on(self, market: Auction) -> Auction:
        """The market with these constraints, and no others."""
        known = market.bidder_index, market.item_index
        with self._placing():
            return market.with_rules(constraints=[_resolved(each, *known) for each in self])

    @contextmanager
    def _placing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(map(self._placed, error.problems), source=self.source) from None

    def _placed(self, problem: Problem) -> Problem:
        found = _PATH.fullmatch(problem.place)
        return Problem(self.places[int(found[1])](found[2]), problem.cause) if found else problem


def _below(path: str) -> Place:
    return lambda field: path + ("" if field[:1] in ("", "[") else ".") + field


def _resolved(document: Any, bidders: Collection[str], items: Collection[str]) -> Any:
    """A cell that is no known name, but lists known ones, means those. "All" means them all."""
    if not isinstance(document, dict):
        return document
    document = dict(document)
    for field, known in (("bidders", bidders), ("items", items)):
        names = document.get(field)
        if not isinstance(names, list) or Typed not in map(type, names):
            continue
        document[field] = [part for name in names for part in _parts(name, known)]
        if known and names[0] not in known and [name.casefold() for name in names] == ["all"]:
            del document[field]
    return document


def _parts(name: str, known: Collection[str]) -> list[str]:
    if type(name) is Typed and name not in known:
        parts = _LOOSE_JOINS.split(name)
        if all(part in known for part in parts):
            return parts
    return [str(name)]
