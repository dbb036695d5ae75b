"""The table of constraints, with a row for each: how it is read, and how it is written."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from auction.base.text import quoted, series, suggestion
from auction.formats.common.constraints import StatedConstraints, Typed
from auction.formats.common.draft import Problems
from auction.formats.sheets.cells.fields import Fields, Parser, columns_of
from auction.formats.sheets.cells.grid import (
    Number,
    Row,
    Sheet,
    exact_name,
    name_cell,
    tidy,
    unguarded,
)
from auction.formats.sheets.cells.headings import NOTES, heading_key
from auction.model.constraints.kinds import KINDS
from auction.model.rules import Rules

_LIMITS = ("min", "max", "min_share", "max_share", "min_units", "percent", "penalty")
_FIELDS = ("kind", "name", "bidders", "items", "per", *_LIMITS)
_BY_KEY = {heading_key(field): field for field in _FIELDS} | {
    **dict.fromkeys(["bidder", "supplier", "suppliers"], "bidders"),
    "item": "items",
    "type": "kind",
    "minimum": "min",
    "maximum": "max",
}
_AXES = {"bidder": "bidder", "supplier": "bidder", "item": "item"}
_NAME = re.compile(r'\s*("(?:[^"\\]|\\.)*+")\s*(?:[;\n]|$)|([^;\n]+)')


def is_constraints_title(title: str) -> bool:
    """Whether a worksheet's name says that it lists constraints."""
    return heading_key(title) in ("constraints", "constraint")


def heads_constraints(cells: Sequence[str], titled: bool) -> bool:
    """Whether a row is this table's header. With no title, all headings must be its own."""
    keys = {heading_key(cell) for cell in cells[:100]} - NOTES - {""}
    fields = {_BY_KEY.get(key) for key in keys}
    if titled:
        return "kind" in fields and len(keys) > 1
    return "kind" in keys and None not in fields and not fields.isdisjoint(_LIMITS)


class ConstraintReader:
    """Adds the rows below one header to `stated`."""

    def __init__(
        self,
        sheet: Sheet,
        header: Row,
        stated: StatedConstraints,
        problems: Problems,
        decimal: str | None,
    ) -> None:
        self._stated = stated
        table = self._table = Fields(
            sheet, header, columns_of(header[1], _BY_KEY), problems, decimal
        )
        table.hold_numbers(_LIMITS)
        table.refuse_others([field.replace("_", " ") for field in _FIELDS])
        self._parsers: dict[str, Parser] = {
            "kind": _kind,
            "name": lambda cell: exact_name(cell.strip()) or unguarded(tidy(cell)),
            "bidders": _names,
            "items": _names,
            "per": _per,
            **{field: table.amount(field) for field in ("min", "max", "penalty")},
            **dict.fromkeys(["min_share", "max_share"], table.share),
            "min_units": table.count("min units"),
            "percent": table.percent,
        }

    def has_kind(self, cells: Sequence[str]) -> bool:
        """Whether a row names a kind of constraint, in the column for that."""
        at = self._table.columns["kind"]
        return at < len(cells) and cells[at].strip().casefold() in KINDS

    def add(self, row: int, cells: Sequence[str]) -> None:
        """Read one row. One that holds only a note is no constraint."""
        table, faults = self._table, len(self._table.problems)
        document = table.read(row, cells, self._parsers)
        if not document or len(table.problems) > faults:
            return
        if "kind" not in document:
            cause = f"the kind is missing; write {series(KINDS, 'or')}"
            table.problems.add(table.place(row, "kind"), cause)
            return
        own = KINDS[document["kind"]].document.__annotations__
        for field in document:
            if field not in own:
                cause = f"a {document['kind']} constraint has no {field.replace('_', ' ')}"
                table.problems.add(table.place(row, field), f"{cause}; leave this cell empty")
        self._stated.add(document, partial(self._place, row))

    def _place(self, row: int, path: str) -> str:
        return self._table.place(row, path.partition("[")[0])


def _kind(cell: str) -> str:
    if (kind := tidy(cell).casefold()) not in KINDS:
        hint = suggestion(kind, KINDS) or f"; write {series(KINDS, 'or')}"
        raise ValueError(f"unknown kind of constraint {quoted(tidy(cell))}{hint}")
    return kind


def _names(cell: str) -> list[str]:
    found = _NAME.findall(unguarded(cell.strip()))
    return [exact_name(exact) or Typed(tidy(text)) for exact, text in found if exact or tidy(text)]


def _per(cell: str) -> str | list[str]:
    """One word, or a list. Brackets make a list of one, as JSON may have had it."""
    words = [word.removesuffix("s") for word in re.findall(r"\w+", cell.casefold())]
    words = [word for word in words if word not in ("and", "per", "each")]
    if not _AXES.keys() >= {*words} or not (words or "[" in cell):
        both = "bidder (or supplier), item, or bidder and item"
        raise ValueError(f"per must be {both}, but is {quoted(tidy(cell))}")
    axes = [_AXES[word] for word in words]
    return axes[0] if len(axes) == 1 and "[" not in cell else axes


def constraint_rows(rules: Rules) -> Iterator[list[str]]:
    """The header, and a row for each constraint."""
    noun = "supplier" if rules.side == "buy" else "bidder"
    yield [field.replace("_", " ").replace("bidder", noun) for field in _FIELDS]
    for constraint in rules.constraints:
        data = constraint.to_dict()
        yield [_cell(field, data[field], noun) if field in data else "" for field in _FIELDS]


def _cell(field: str, value: Any, noun: str) -> str:
    if field in _LIMITS:
        return Number.of(value)
    if field == "per":
        words = (value if isinstance(value, str) else " and ".join(value)).replace("bidder", noun)
        return words if isinstance(value, str) or len(value) > 1 else f"[{words}]"
    names = [value] if isinstance(value, str) else value
    return "; ".join(name_cell(name, quote=";" in name or name[0] == "'") for name in names)
