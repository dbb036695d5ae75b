"""A sheet with no column of items, since every row bids on the same thing."""

from collections.abc import Iterator
from dataclasses import replace

from auction.base.errors import InputError
from auction.formats.common.draft import SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.grid import Row, name_cell
from auction.formats.sheets.cells.headings import is_total
from auction.formats.sheets.layouts.header import Header

_NAME = "lot"


def with_one_lot(header: Header, terms: SellerTerms, options: ReadOptions) -> Header:
    """The header of the same sheet, with one more column that names the lot."""
    names = list(terms.supplies or options.get("supplies") or [_NAME])
    if len(names) > 1 or (options.get("columns") or {}).get("bundle"):
        raise InputError("does not go with a column of items, or a list of several", "--one-lot")
    if "value" not in header.found:
        raise InputError("needs one column of prices", "--one-lot")
    width, value, sheet = len(header.cells), header.found["value"][0], header.sheet
    name = name_cell(names[0], quote=not names[0].isalnum())

    def rows() -> Iterator[Row]:
        for row, cells in sheet.rows():
            own = [*cells[:width], *[""] * (width - len(cells))]
            bids = own[value].strip() and not is_total(own[0]) and own != list(header.cells)
            yield row, [*own, name if bids else "", *cells[width:]]

    found = header.found | {"bundle": [width]}
    wider = replace(sheet, rows=rows, columns=None)
    return Header(wider, header.row, [*header.cells, ""], found, added={*header.added, width})
