"""One worksheet, or one file, for each bidder: their rows as one sheet with a column of names."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.account import showing
from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.bids import read_sheet
from auction.formats.sheets.cells.amounts import is_amount, is_no_bid
from auction.formats.sheets.cells.grid import (
    Row,
    Sheet,
    UnreadableCell,
    filled_down,
    name_cell,
    tidy,
)
from auction.formats.sheets.cells.headings import TOTALS, heading_key, heading_words, vocabulary
from auction.formats.sheets.inference.columns import no_column
from auction.formats.sheets.inference.guesses import fill_roles, guessed_header
from auction.formats.sheets.inference.header_search import candidates, find_header
from auction.formats.sheets.inference.layout import holds_schedules
from auction.formats.sheets.inference.prices import zero_question
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.schedule import (
    TERM_HEADINGS,
    bidder_columns,
    suppliers,
    terms_header,
)

_SUMS = TOTALS | vocabulary("subtotal zwischensumme totalprice totalbid totalcost vat tax")
_OF_A_BIDDER = set(map(heading_key, TERM_HEADINGS))
_WORDS_IN_A_NOTE = 4


@dataclass
class Part:
    """One bidder's sheet. `name` is its file's or worksheet's, and `source` the file's if any."""

    name: str
    header: Header
    source: str = ""
    beside: Sequence[Sheet] = ()
    terms: SellerTerms = field(default_factory=SellerTerms)

    def place(self, row: int, column: int = -1) -> str:
        """Where a cell or a row is."""
        sheet = self.header.sheet
        place = self.header.place(row, column) if column >= 0 else sheet.place(row, -1, "")
        return f"{self.source}, {place}" if self.source else place


def header_of(sheets: Sequence[Sheet], options: ReadOptions) -> Header:
    """The header in the likeliest of a file's splittings, or else its first full row."""
    for find in (find_header, guessed_header):
        if headers := [header for sheet in sheets if (header := find(sheet, options))]:
            return max(headers, key=lambda header: len(header.found))
    if not (rows := top_rows(sheets[0])):
        raise InputError("holds no rows")
    row, cells = max(rows, key=lambda row: sum(bool(cell.strip()) for cell in row[1]))
    return Header(sheets[0], row, cells, candidates(cells, options))


def stem(path: str) -> str:
    """The name of the bidder that a file is named for."""
    return os.path.splitext(os.path.basename(path))[0]


def read_parts(
    parts: Sequence[Part], layout: str | None, terms: SellerTerms, options: ReadOptions
) -> Draft:
    """The draft of all the parts' bids. `terms` are the seller's, as far as they are known."""
    if layout == "matrix":
        raise InputError("the matrix layout names its bidders itself", "--bidder-per")
    joined = _Joined(options, (options.get("side") or terms.rules.get("side")) == "buy")
    beside = []
    for part in parts:
        name = joined.add(part, layout)
        beside += [_owned(sheet, name, part.source) for sheet in part.beside]
    joined.problems.refuse()
    options = options.copy()
    options["columns"] = {**(options.get("columns") or {}), "bidder": ""}
    header = joined.header(parts, options)
    if joined.unnamed and "bundle" in header.found and layout != "wide":
        raise showing(
            InputError("has a price, but names no item", joined.unnamed), header.preview()
        )
    draft = read_sheet(header, layout, terms, options, beside)
    draft.plan = None  # it is of the joined sheet, which no file holds
    kind = "file" if parts[0].source else "worksheet"
    draft.how = f"a {kind} for each bidder; {draft.how}"
    if joined.left_out:
        draft.warnings.append(f"Left out the totals and notes in {listed(joined.left_out)}.")
    if silent := [quoted(name) for name in joined.names if name not in draft.bidders]:
        draft.warnings.append(f"No price was found for {listed(silent)}.")
    draft.warnings += [w for part in parts for w in part.header.sheet.warnings]
    return draft


class _Joined:
    """The parts' rows under the headings of them all. Column 0 has the bidder."""

    def __init__(self, options: ReadOptions, buying: bool) -> None:
        self.options, self.buying, self.problems = options, buying, Problems()
        self.names: dict[str, Part] = {}
        self.left_out: list[str] = []
        self.unnamed = ""
        """Where a price first stands beside no item."""
        self._headings = ["bidder"]
        self._columns: dict[tuple[str, int], int] = {}
        self._rows: list[dict[int, str]] = []
        self._origins: list[tuple[Part, int, dict[int, int]]] = []

    def add(self, part: Part, layout: str | None) -> str:
        """Add a part's rows. Returns its bidder's name."""
        header = part.header
        who = self._own_column(header)
        name, places = self._name(part, who), self._placed(header, who)
        prices, lots = header.found.get("value", []), header.found.get("bundle", [])
        of_bidder = [at for at in places if heading_key(header.cells[at]) in _OF_A_BIDDER]
        schedules = holds_schedules(header, layout, self.options)
        asks_zero = self.buying and schedules
        last = header.row
        for row, cells in header.body():
            filled = [cell for at, cell in enumerate(cells) if at not in who and cell.strip()]
            note = (
                row > last + 1 and len(filled) == 1 and len(filled[0].split()) >= _WORDS_IN_A_NOTE
            )
            unnamed = not any(filled_down(cells[at]).strip() for at in lots)
            total = lots and unnamed and any(_SUMS & {*heading_words(cell)} for cell in filled)
            if note or total or (filled and heading_key(filled[0]) in _SUMS):
                self.left_out.append(part.place(row))
                continue
            if "".join(cells[len(header.cells) :]).strip():
                self.problems.add(part.place(row), "has more cells than the header")
            last, own = row, {to: cells[at] for at, to in places.items()} | {0: name_cell(name)}
            zero = asks_zero and bool(prices) and self._is_no_quote(part, row, cells, prices[0])
            unpriced = zero or (prices and all(_is_blank(cells[at]) for at in prices))
            if prices and unnamed and not (unpriced or schedules):
                self.unnamed = self.unnamed or part.place(row)
            if unpriced and any(cells[at].strip() for at in lots):
                # The item stays, and so does a capacity or a discount that stands beside it.
                if terms := {places[at]: cells[at] for at in of_bidder if cells[at].strip()}:
                    self._append(terms | {0: own[0]}, part, row, places)
                kept = lots if schedules else set(places) - set(prices)
                own = {places[at]: cells[at] for at in kept}
            if filled:
                self._append(own, part, row, places)
        return name

    def _append(self, cells: dict[int, str], part: Part, row: int, places: dict[int, int]) -> None:
        self._rows.append(cells)
        self._origins.append((part, row, places))
        limits.check_limit(len(self._rows) * len(self._headings), limits.MAX_CELLS, "cells")

    def _is_no_quote(self, part: Part, row: int, cells: Sequence[str], at: int) -> bool:
        zero = is_amount(cells[at]) and not any(digit in cells[at] for digit in "123456789")
        if zero and "zero" not in self.options:
            zero_question(part.place(row, at), self.problems)
        return zero and self.options.get("zero") == "no-bid"

    def _own_column(self, header: Header) -> list[int]:
        """Where a part names its bidder. A column such as `Name` that varies is something else."""
        fill_roles(header, self.options)
        columns = suppliers(header.cells) or header.found.get("bidder", [])
        plain = suppliers(header.cells) or (columns and header.key("bidder").startswith("bidder"))
        chosen = (self.options.get("columns") or {}).get("bidder")
        return columns[:1] if chosen or (plain and chosen is None) else []

    def _name(self, part: Part, who: list[int]) -> str:
        cells = (cell for at in who for cell in part.header.cells_of(at))
        said = list(dict.fromkeys(" ".join(cell.split()) for cell in cells if cell.strip()))
        if len(said) > 1:
            cause = f"names {listed(map(quoted, said))}, but is to hold one bidder's bids"
            raise InputError(cause, part.place(part.header.row, who[0]))
        name = said[0] if said else tidy(part.name)
        if (first := self.names.setdefault(name, part)) is not part:
            cause = f"{quoted(name)} already has its bids in {first.source or quoted(first.name)}"
            raise InputError(cause, part.place(part.header.row))
        return name

    def _placed(self, header: Header, who: list[int]) -> dict[int, int]:
        """The joined column for each of a part's."""
        places: dict[int, int] = {}
        seen: dict[str, int] = {}
        for at, cell in enumerate(header.cells):
            if at not in who:
                key = " ".join(cell.casefold().split())
                seen[key] = seen.get(key, 0) + 1
                places[at] = self._columns.setdefault((key, seen[key]), len(self._headings))
                self._headings += [cell] * (places[at] == len(self._headings))
        return places

    def header(self, parts: Sequence[Part], options: ReadOptions) -> Header:
        """The header of the joined sheet, which is its row 0."""
        width, first = len(self._headings), parts[0]
        body = [[cells.get(at, "") for at in range(width)] for cells in self._rows]
        rows = list(enumerate([self._headings, *body]))

        def place(row: int, column: int, _: str) -> str:
            if not row:
                return first.place(first.header.row)
            part, own, places = self._origins[row - 1]
            return part.place(own, next((at for at, to in places.items() if to == column), -1))

        currencies: dict[tuple[int, int], str] = {}
        percentages = set()
        for number, (part, row, places) in enumerate(self._origins, 1):
            own = part.header.sheet
            percentages |= {
                (number, to) for at, to in places.items() if (row, at) in own.percentages
            }
            signs = ((to, own.currencies.get((row, at))) for at, to in places.items())
            currencies |= {(number, to): sign for to, sign in signs if sign}
        above = (
            c
            for row, cells in top_rows(first.header.sheet)
            if row < first.header.row
            for c in cells
        )
        sheet = Sheet(
            first.header.sheet.kind,
            rows.__iter__,
            len(rows),
            place,
            plain=all(part.header.sheet.plain for part in parts),
            title=" ".join(filter(None, above)),
            percentages=percentages,
            currencies=currencies,
        )
        found = candidates(["", *self._headings[1:]], options) | {"bidder": [0]}
        header = Header(sheet, 0, self._headings, found, added={0})
        fill_roles(header, options)
        if "value" not in header.found:
            raise showing(no_column(header, "value", optional=False), header.preview())
        return header


def _is_blank(cell: str) -> bool:
    return type(cell) is not UnreadableCell and is_no_bid(filled_down(cell))


def _owned(sheet: Sheet, name: str, source: str) -> Sheet:
    """A worksheet of capacities and discounts, which can speak only for its file's bidder."""
    header = terms_header(sheet)
    assert header is not None
    who = bidder_columns(header[1])[0]

    def rows() -> Iterator[Row]:
        for row, cells in sheet.rows():
            yield (
                row,
                cells if row <= header[0] else [*cells[:who], name_cell(name), *cells[who + 1 :]],
            )

    def place(row: int, column: int, heading: str) -> str:
        return ", ".join(filter(None, [source, sheet.place(row, column, heading)]))

    return replace(sheet, rows=rows, place=place)
