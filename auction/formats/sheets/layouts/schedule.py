"""The schedule layout: a row for each line, and each bidder's capacity, charge and discounts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from auction.base import limits
from auction.base.errors import InputError, Problem
from auction.base.text import listed, quoted, series
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import several
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.fields import Fields, Parser, columns_of
from auction.formats.sheets.cells.grid import Row, Sheet, exact_name, filled_down, tidy, unguarded
from auction.formats.sheets.cells.headings import SUPPLIERS, headed_as, heading_key
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.languages import LANGUAGE_NAMES
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.model.languages.forms import Form, Xor, language_from
from auction.model.languages.ranges import group_faults

LINE_HEADINGS = ("group", "id", "bundle", "price", "from", "to", "fixed")
TERM_HEADINGS = ("total capacity", "overall fixed charge", "discount from", "discount percent")
LANGUAGE_HEADING = "bid language"
SAME = "same"
"""Under `to`, for a line that is taken exactly `from` times."""
WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,200}")

_RANGE = ("from", "to", "fixed")
_TERMS = ("capacity", "charge", "start", "percent")
TERM_KEYS = dict(zip(map(heading_key, TERM_HEADINGS), _TERMS, strict=True))
LINE_KEYS = {name: name for name in ("group", *_RANGE)} | {"bidlanguage": "language"}
_APART_KEYS = {"capacity": "capacity"} | dict.fromkeys(["fixed", "fixedcharge"], "charge")
"""Shorter headings, which beside the lines could be taken for those of one line."""
_LANGUAGES = (*LANGUAGE_NAMES, "schedule")
_SINGLY = ("or", "additive", "divisible")
_STATED = {"language": "group", "price_per": "bundle", "partial_fills": "from and to"}


def suppliers(cells: Sequence[str]) -> list[int]:
    """The columns headed as suppliers, which other layouts only guess to hold the bidders."""
    return [at for at, cell in enumerate(cells[:100]) if heading_key(cell) in SUPPLIERS]


def bidder_columns(cells: Sequence[str]) -> list[int]:
    """The columns headed as suppliers, or else as bidders."""
    return suppliers(cells) or headed_as(cells, "bidder")


def simplest_language(groups: Sequence[Sequence[Mapping[str, Any]]], has_terms: bool) -> str:
    """The language of a bidder that states none."""
    if has_terms or any(key in line for group in groups for line in group for key in _RANGE):
        return "schedule"
    return "xor" if len(groups) < 2 else "or" if {*map(len, groups)} == {1} else "or_of_xor"


def terms_header(sheet: Sheet) -> Row | None:
    """The header of a worksheet of bidders' capacities, fixed charges and discounts."""
    for row, cells in top_rows(sheet):
        if columns_of(cells, TERM_KEYS | _APART_KEYS) and bidder_columns(cells):
            return None if headed_as(cells, "bundle") or headed_as(cells, "value") else (row, cells)
    return None


@dataclass
class _Bidder:
    """One bidder's rows so far. `places` has the cell of its language and of each term."""

    groups: dict[Any, list[tuple[int, dict[str, Any]]]] = field(default_factory=dict)
    terms: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)


def read_schedules(
    header: Header, terms: SellerTerms, options: ReadOptions, beside: Sequence[Sheet]
) -> Draft:
    """The draft of the lines below a header, with bidders' terms there or in sheets `beside`."""
    limits.check_limit(header.sheet.length - header.row, limits.MAX_BIDS, "rows of bids")
    for option, columns in _STATED.items():
        if options.get(option) not in (None, False, "bundle"):
            cause = f"does not apply to a sheet of schedules, which says this under {columns}"
            raise InputError(cause, f"--{option.replace('_', '-')}")
    if options.get("keep") not in (None, "best"):
        raise InputError("does not apply to a sheet of schedules; delete the old rows", "--keep")
    reader = _ScheduleReader(RowReader(header, "schedule", terms, options))
    reader.read_lines()
    for sheet in beside:
        reader.read_terms(sheet)
    return reader.finished()


class _ScheduleReader:
    def __init__(self, rows: RowReader) -> None:
        self.rows, self.draft, header = rows, rows.draft, rows.header
        self.bidders: dict[int, _Bidder] = {}
        own = columns_of(header.cells, LINE_KEYS | TERM_KEYS)
        roles = {role: at[0] for role, at in header.found.items() if role != "quantity"}
        columns = {name: at for name, at in own.items() if at not in header.aside} | roles
        self.table = self._table(header.sheet, (header.row, header.cells), columns)
        usual = [header.heading(roles["bidder"]), *LINE_HEADINGS, *TERM_HEADINGS]
        named = [at for role in ("bidder", "bundle") for at in header.found[role]]
        self.table.refuse_others(usual, [*header.aside, *named])
        header.shown |= {at: "schedule" for name, at in own.items() if name in columns}
        rows.amounts = self.table.amounts

    def _table(self, sheet: Sheet, header: Row, columns: Mapping[str, int]) -> Fields:
        table = Fields(
            sheet, header, columns, self.draft.problems, self.rows.options.get("decimal")
        )
        table.hold_numbers(["value", *_RANGE, *_TERMS])
        return table

    def read_lines(self) -> None:
        """A row may also hold only a bidder, an empty group, terms, or items with no bid."""
        rows, table = self.rows, self.table
        bundles = BundleReader(rows.items, rows.options.get("separator"))
        price = table.amount("the price")
        parsers: dict[str, Parser] = {
            "id": _id,
            "value": lambda cell: 0.0 if rows.words.is_free(cell) else price(cell),
            "from": table.count("from", least=0),
            "to": lambda cell: SAME if tidy(cell).casefold() == SAME else table.count("to")(cell),
            "fixed": table.amount("the fixed amount", signed=True),
        }
        for row, cells in rows.rows():
            faults = len(table.problems)
            line = table.read(row, cells, parsers)
            said = table.read(row, cells, dict.fromkeys(["bidder", "bundle", "group"], tidy))
            if said.keys() == {"bundle"} and not line and len(table.problems) == faults:
                rows.bundle(bundles, row, cells)
                continue
            if (owner := rows.owner(row, cells)) is None:
                continue
            bidder = self.bidders.setdefault(owner, _Bidder())
            self._add_terms(bidder, table, row, cells)
            group = said.get("group", "").casefold()
            if "bundle" in said:
                bundle = rows.bundle(bundles, row, cells)
                if bundle is not None and len(table.problems) == faults and self._whole(row, line):
                    key = group or frozenset(bundle.items())
                    bidder.groups.setdefault(key, []).append((row, line | {"bundle": bundle}))
            elif line:
                table.problems.add(table.place(row, "bundle"), "the bundle is missing")
            elif group:
                bidder.groups.setdefault(group, [])
        self.draft.warnings += bundles.warnings()

    def _whole(self, row: int, line: dict[str, Any]) -> bool:
        """An empty `to` could mean no limit as well as no more than `from`, so it is refused."""
        if "value" not in line:
            self.table.problems.add(self.table.place(row, "value"), "the price is missing")
            return False
        if "from" in line and "to" not in line:
            cause = f"to is missing; give the most, or write {SAME} for exactly {line['from']:,}"
            self.table.problems.add(self.table.place(row, "to"), cause)
            return False
        if line.get("to") == SAME:
            del line["to"]
        return True

    def read_terms(self, sheet: Sheet) -> None:
        """Add a worksheet of capacities, fixed charges and discounts."""
        header = terms_header(sheet)
        assert header is not None
        who = bidder_columns(header[1])[0]
        columns = columns_of(header[1], TERM_KEYS | _APART_KEYS) | {"bidder": who}
        table = self._table(sheet, header, columns)
        ignored = {*map(heading_key, several(self.rows.options.get("ignore")))}
        unread = [at for at, cell in enumerate(header[1]) if heading_key(cell) in ignored]
        table.refuse_others([header[1][who], *TERM_HEADINGS], unread)
        names = NameReader("bidder", self.rows.options.get("case"), self.draft.bidders)
        for row, cells in sheet.rows():
            given = any(cells[at].strip() for term, at in columns.items() if term != "bidder")
            if row <= header[0] or not given or cells == header[1]:
                continue
            if not filled_down(cells[who]).strip():
                table.problems.add(table.place(row, "bidder"), "the bidder is missing")
            elif name := table.read(row, cells, {"bidder": names.name}).get("bidder"):
                self._add_terms(self.bidders[self.draft.bidders[name]], table, row, cells)
        self.draft.warnings += sheet.warnings

    def _add_terms(self, bidder: _Bidder, table: Fields, row: int, cells: Sequence[str]) -> None:
        faults = len(table.problems)
        parsers = {
            "language": _language,
            "capacity": table.count("the capacity"),
            "charge": table.amount("the fixed charge"),
            "start": table.count("the units that earn the discount"),
            "percent": table.percent,
        }
        terms = table.read(row, cells, parsers)
        start, percent = terms.pop("start", None), terms.pop("percent", None)
        if (start is None) != (percent is None) and len(table.problems) == faults:
            place = table.place(row, "start" if start is None else "percent")
            table.problems.add(place, "a discount needs both its units and its percent")
        elif start is not None and percent is not None and not 0 <= percent <= 100:
            cause = f"a discount must be from 0 to 100 percent, but is {percent:g}"
            table.problems.add(table.place(row, "percent"), cause)
        elif start is not None:
            bidder.terms.setdefault("discounts", []).append({"from": start, "percent": percent})
            bidder.places.setdefault("discounts", table.place(row, "start"))
        for name, term in terms.items():
            first = bidder.places.setdefault(name, table.place(row, name))
            if bidder.terms.setdefault(name, term) != term:
                cause = f"differs from {first}; a bidder has one of these, for all of its lines"
                table.problems.add(table.place(row, name), cause)

    def finished(self) -> Draft:
        """The draft, with each bidder's rows in its language."""
        draft, items = self.draft, list(self.draft.items)
        for name, owner in draft.bidders.items():
            bidder = self.bidders[owner]
            for line in (line for group in bidder.groups.values() for _, line in group):
                line["bundle"] = {items[at]: units for at, units in line["bundle"].items()}
                for item, units in line["bundle"].items():
                    most = units * line.get("to", line.get("from", 1))
                    draft.largest[item] = max(most, draft.largest.get(item, 1))
            for fault in self._faults(bidder):
                draft.problems.add(*fault)
            if not draft.problems:
                draft.languages[name] = _form(name, bidder)
        idle = (name for name, owner in draft.bidders.items() if not self.bidders[owner].groups)
        if names := listed(map(quoted, idle)):
            draft.warnings.append(f"No line stands beside {names}.")
        draft.states_languages = draft.has_quantities = True
        return draft

    def _faults(self, bidder: _Bidder) -> Iterator[Problem]:
        language, place = bidder.terms.get("language", "schedule"), self.table.place
        for group in bidder.groups.values():
            lines, called = [line for _, line in group], [place(row) for row, _ in group]
            for (number, column), cause in group_faults(lines, called):
                yield Problem(place(group[number][0], column), cause)
        if language == "schedule":
            return
        misfit = f"does not fit the bid language {language}; empty {bidder.places['language']}"
        for term in bidder.terms.keys() - {"language", *["capacity"] * (language == "additive")}:
            yield Problem(bidder.places[term], misfit)
        named = [group for key, group in bidder.groups.items() if isinstance(key, str) and group]
        if language in _SINGLY:
            yield from (Problem(place(g[1][0], "group"), misfit) for g in named if len(g) > 1)
        elif language != "or_of_xor" and len(named) > 1:
            yield Problem(place(named[1][0][0], "group"), misfit)
        seen: set[str] = set()
        for row, line in (pair for group in bidder.groups.values() for pair in group):
            barred = (*_RANGE, "id") if language == "additive" else _RANGE
            yield from (Problem(place(row, key), misfit) for key in barred if key in line)
            units = line["bundle"]
            if language == "additive" and (sum(units.values()) != 1 or not seen.isdisjoint(units)):
                yield Problem(place(row, "bundle"), "an additive bid is for one unit of a new item")
            seen.update(units)


def _form(name: str, bidder: _Bidder) -> Form:
    terms = dict(bidder.terms)
    groups = [[line for _, line in group] for group in bidder.groups.values()]
    language = terms.pop("language", None) or simplest_language(groups, bool(terms))
    rows = sorted((pair for group in bidder.groups.values() for pair in group), key=lambda p: p[0])
    lines = [line for _, line in rows]
    if language == "xor":
        return Xor(lines)
    document: dict[str, Any] = {language.split()[0]: lines}
    if language == "schedule":
        document = {language: groups} | {k.replace("charge", "fixed"): v for k, v in terms.items()}
    elif language == "or_of_xor":
        document = {language: groups}
    elif language == "additive":
        values = {next(iter(line["bundle"])): line["value"] for line in lines}
        document = {language: values, "limit": terms.get("capacity")}
    elif language.endswith("exclusive"):
        document["exclusive"] = True
    return language_from(document, name)


def _id(cell: str) -> str | int:
    text = unguarded(tidy(cell))
    return int(text) if WHOLE_NUMBER.fullmatch(text) else exact_name(cell.strip()) or text


def _language(cell: str) -> str:
    if (name := tidy(cell).casefold()) not in _LANGUAGES:
        raise ValueError(f"the bid language must be {series(_LANGUAGES, 'or')}, not {quoted(cell)}")
    return name
