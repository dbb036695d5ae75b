"""What the layouts of a sheet share: reading a row's cells, and noting what is wrong."""

import math
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.numbered_bids import bidder_name
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, cause
from auction.formats.sheets.cells.amounts import AmountReader, is_amount
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.grid import Row, filled_down, tidy
from auction.formats.sheets.cells.headings import REMARKS, heading_key, is_total
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.cells.price_words import PriceWords, worded_price
from auction.formats.sheets.layouts.fill_down import FILL_DOWN
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.sums import measures_work

T = TypeVar("T")

_CUT_NUMBER = re.compile(r"[^\d.,]{0,4}\d{1,3},\d{3}(\.\d+)? ?[$€£]?")
_WORDS_IN_A_FOOTNOTE = 3


class RowReader:
    """The state of reading one sheet into `draft`. `bid_rows` has the row of each bid."""

    def __init__(
        self, header: Header, layout: str, terms: SellerTerms, options: ReadOptions
    ) -> None:
        self.header, self.options = header, options
        self.draft = Draft(f"{layout} {header.sheet.kind}")
        self.items = NameReader("item", options.get("case"), terms.supplies, self.draft.items)
        self.bidders = NameReader("bidder", options.get("case"), None, self.draft.bidders)
        self.bidder_column = header.column("bidder")
        self.value_column = header.found["value"][0]
        self.amounts = AmountReader(
            lambda: header.cells_of(self.value_column), options.get("decimal"), header.sheet.plain
        )
        self.measures_work = measures_work(header, terms, options)
        self.words = PriceWords(options)
        self.bid_rows = array("q")
        self._totals_left = 3
        taken = {columns[0] for columns in header.found.values()}
        self._unassigned = set() if layout == "wide" else set(range(len(header.cells))) - taken
        keys = [heading_key(header.cells[at]) for at in header.found.get("bundle", ())]
        stems = {key.rstrip("0123456789") for key in keys}
        self._spreads_bundle = len(stems) == 1 and stems.isdisjoint(keys)
        self._first_column = min(taken)
        after = header.cells[self.value_column + 1 : self.value_column + 2]
        self.remarks_follow = header.sheet.plain and any(heading_key(h) in REMARKS for h in after)

    def rows(self) -> Iterator[Row]:
        """The body, less totals, footnotes and any row that overflows the header."""
        width, ragged = len(self.header.cells), self.header.sheet.ragged
        last_bid = self.header.row
        for row, cells in self.header.body():
            if row > last_bid + 1 and self._is_footnote(cells):
                where = self.header.sheet.place(row, -1, "")
                self.draft.warnings.append(f"Left out the note in {where}.")
            elif ragged and len(cells) > width and self._overflows(cells):
                self.draft.problems.add(
                    self.header.sheet.place(row, -1, ""),
                    f"has {len(cells)} cells, but the header has {width}; put quotes around "
                    "a bundle or a number that holds the separator of columns",
                )
            elif ragged and self.remarks_follow and (whole := self._cut_number(cells)):
                cause = f"{quoted(whole)} may be one number; if so put it in quotes"
                self.fault(row, self.value_column, f"{cause}, and if not, add a word to the note")
            elif self._is_total(cells):
                where = self.header.sheet.place(row, -1, "")
                self.draft.warnings.append(f"Left out the total in {where}.")
            else:
                last_bid = row
                yield row, cells

    def cell(self, read: Callable[[str], T], row: int, cells: Sequence[str], at: int) -> T | None:
        """What `read` makes of a cell, or None once its fault is noted.

        A cell merged down counts in each row, except a price, which may be meant for them all.
        """
        try:
            return read(cells[at] if at == self.value_column else filled_down(cells[at]))
        except InputError:
            raise
        except ValueError as error:
            self.fault(row, at, error.args[0] if type(error) is ValueError else str(error))
            return None

    def fault(self, row: int, column: int, reason: str) -> None:
        """Note what is wrong with a cell."""
        self.draft.problems.add(self.header.place(row, column), reason)

    def owner(self, row: int, cells: Sequence[str]) -> int | None:
        """The position of a row's bidder. With no such column, each call makes a new one."""
        if self.bidder_column is None:
            return self.draft.bidders[bidder_name(len(self.draft.bidders))]
        columns = self.header.found["bidder"]
        unnamed = not cells[columns[0]].strip() and not any(
            filled_down(cells[at]).strip() for at in columns
        )
        if unnamed and self.draft.bidders and "fill_down" not in self.options:
            self.fault(row, columns[0], cause("fill_down", "The bidder is missing", FILL_DOWN))
            return None
        if len(columns) > 1:
            name = " ".join(filled_down(cells[at]) for at in columns)
            return self.cell(lambda _: self.bidders.position(name), row, cells, columns[0])
        return self.cell(self.bidders.position, row, cells, self.bidder_column)

    def bundle(
        self, bundles: BundleReader, row: int, cells: Sequence[str]
    ) -> dict[int, int] | None:
        """A row's items. Several columns name one item, unless they are `Item 1`, `Item 2`."""
        columns = self.header.found["bundle"]
        if len(columns) == 1:
            return self.cell(bundles.read, row, cells, columns[0])

        def read(_: str) -> dict[int, int]:
            parts = [part for at in columns if (part := tidy(filled_down(cells[at])))]
            if self._spreads_bundle:
                return bundles.read(" + ".join(parts))
            return {self.items.position(" / ".join(parts)): 1}

        return self.cell(read, row, cells, columns[0])

    def value(self, row: int, cells: Sequence[str]) -> float | None:
        """A row's value."""
        if self.words.is_free(cells[self.value_column]):
            self.draft.free_rows.add(row)
            return 0.0
        return self.cell(self._money, row, cells, self.value_column)

    def _money(self, cell: str) -> float:
        try:
            return self.amounts.money(cell)
        except ValueError as error:
            if "must not be negative" in str(error):
                hint = "if the sign tells sellers from buyers, exchanges are not supported"
                raise ValueError(f"{error}; {hint}") from None
            rows = {"exclude": {self.header.heading(self.value_column): [cell.strip()]}}
            raise worded_price(error, cell, Answer("such rows are no bids", rows)) from None

    def quantity(self, row: int, cells: Sequence[str], at: int) -> int | None:
        """The units in a row's quantity column, where an empty cell is one."""
        if not filled_down(cells[at]).strip():
            return 1
        return self.cell(self._count, row, cells, at)

    def _count(self, cell: str) -> int:
        try:
            return self.amounts.count(cell, "the quantity")
        except ValueError as error:
            if "whole number" not in str(error) or not self.amounts.money(cell) % 1:
                raise
            words = str(error)[0].upper() + str(error)[1:]
            work = "it measures the work in a row, and a bidder's rows for one item add up"
            raise ValueError(cause("keep", words, Answer(work, {"keep": "sum"}))) from None

    def warn_of_unread(self, columns: list[int]) -> None:
        """Name the columns that were passed over, and the option for one of numbers."""
        header = self.header
        unread = [at for at in columns if at not in header.aside and header.heading(at)]
        if not unread:
            return
        words = f"These columns were not read: {listed(quoted(header.heading(c)) for c in unread)}."
        if any(is_amount(cell) for at in unread for cell in header.some(at)):
            words += " If one is a limit, such as a capacity, give --column ROLE=HEADING."
        self.draft.warnings.append(words)

    def _overflows(self, cells: Sequence[str]) -> bool:
        """Empty cells past the header are harmless, unless half a number has pushed them there."""
        spill = "".join(cells[len(self.header.cells) :]).strip()
        after = self.value_column + 1
        return bool(spill) or (after in self._unassigned and is_amount(cells[after]))

    def _cut_number(self, cells: Sequence[str]) -> str:
        """A number such as `$1,200.50` whose second half has landed in the column of notes."""
        whole = ",".join(cells[self.value_column : self.value_column + 2]).strip()
        return whole if _CUT_NUMBER.fullmatch(whole) else ""

    def _is_footnote(self, cells: Sequence[str]) -> bool:
        """Whether a row that stands apart from the bids is one sentence at the left."""
        filled = [at for at, cell in enumerate(cells) if cell.strip()]
        if len(filled) > 1 or not self._first_column >= filled[0] != self.value_column:
            return False
        cell = cells[filled[0]]
        words = sum(word[0].isalpha() for word in cell.split())
        return type(cell) is str and words >= _WORDS_IN_A_FOOTNOTE

    def _is_total(self, cells: Sequence[str]) -> bool:
        """A bidder may be called Total, so the row must also hold no bundle, or the sum so far."""
        bundles = self.header.column("bundle")
        label = cells[self.bidder_column or 0]
        if not label:
            others = (cell for at, cell in enumerate(cells) if at != self.value_column)
            label = next(filter(None, others), "")
        if (label and not is_total(label)) or not self._totals_left:
            return False
        if label and bundles is not None and not cells[bundles].strip():
            return bool(cells[self.value_column].strip())
        if len(self.draft.values) < 2:
            return False
        self._totals_left -= 1
        try:
            value = self.amounts.money(cells[self.value_column])
        except ValueError:
            return False
        return math.isclose(value, math.fsum(self.draft.values))
