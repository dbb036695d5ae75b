"""A sheet that names each lot, or each bidder, only in the first of its rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from auction.formats.common.draft import Draft, Problems
from auction.formats.common.questions import Answer, cause
from auction.formats.sheets.cells.grid import Row, filled_down
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.headings import ONE_ITEM, ROLES, is_total

FILL_DOWN = Answer("an empty cell means the same as the one above", {"fill_down": True})
_MAY_BE_EMPTY = frozenset().union(*ROLES["bundle"]) - ONE_ITEM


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


def check_lots_are_named(header: Header, draft: Draft, filled: bool, asked: Problems) -> None:
    """Ask about a price beside no lot. A column of bundles may well hold the empty one."""
    if "bundle" not in header.found or header.key("bundle") in _MAY_BE_EMPTY or draft.problems:
        return
    if len(empty := np.flatnonzero(np.diff(np.asarray(draft.starts)) == 0)):
        at = header.found["bundle"][0]
        skip = Answer("such rows are no bids", {"exclude": {header.heading(at): [""]}})
        answers = [FILL_DOWN] * (not filled) + [skip]
        words = "This row has a price, but names no item"
        asked.add(header.place(draft.rows[empty[0]], at), cause("fill_down", words, *answers))
