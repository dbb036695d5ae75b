"""A sheet that names each lot, or each bidder, only in the first of its rows."""

from collections.abc import Iterator
from dataclasses import replace

from auction.formats.common.questions import Answer
from auction.formats.sheets.cells.grid import Row, filled_down
from auction.formats.sheets.cells.headings import is_total
from auction.formats.sheets.layouts.header import Header

FILL_DOWN = Answer("an empty cell means the same as the one above", {"fill_down": True})


def with_names_filled_down(header: Header) -> Header:
    """The header of the same sheet, in which each row with a price names its bidder and lot.

    A lot's quantity comes down with its name. A total, which names neither, is left as it is.
    """
    sheet, found = header.sheet, header.found
    groups = [found[role] for role in ("bidder", "bundle") if role in found]
    names = [at for group in groups for at in group]

    def rows() -> Iterator[Row]:
        above: dict[int, str] = {}
        for row, cells in sheet.rows():
            if row <= header.row or list(cells) == list(header.cells):
                yield row, cells
                continue
            own = [*cells, *[""] * (len(header.cells) - len(cells))]
            said = [own[at] for at in names if filled_down(own[at]).strip()]
            if not said or any(map(is_total, said)):
                yield row, cells
                continue
            priced = any(own[at].strip() for at in found.get("value", ()))
            for group in groups:
                beside = found.get("quantity", []) if group is found.get("bundle") else []
                if any(filled_down(own[at]).strip() for at in group):
                    above |= {at: own[at] for at in (*group, *beside)}
                elif priced:
                    for at in (*group, *beside):
                        own[at] = own[at] if own[at].strip() else above.get(at, "")
            yield row, own

    return replace(header, sheet=replace(sheet, rows=rows, columns=None))
