"""The header of a table of prices, what its rows are, and which of its columns hold bids."""

import math

from auction.base.text import listed, quoted
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, refusal, several
from auction.formats.sheets.cells.amounts import AmountReader, is_amount, is_no_bid
from auction.formats.sheets.cells.grid import Sheet, UnreadableCell
from auction.formats.sheets.cells.headings import NOT_ITEMS, ONE_ITEM, heading_key
from auction.formats.sheets.inference.guesses import fill_roles, is_numeric, is_worded
from auction.formats.sheets.inference.header_search import candidates
from auction.formats.sheets.inference.tabulation import tabulation_header
from auction.formats.sheets.layouts.header import Header, top_rows
from auction.formats.sheets.layouts.matrix import is_aside, may_be_package

_UNSURE = "names"


def matrix_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """The row, about as wide as any, that heads names and prices."""
    if paired := tabulation_header(sheet, options):
        return paired
    headers: list[Header] = []
    rows = top_rows(sheet)
    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in rows]
    for (row, cells), width in zip(rows[:20], widths, strict=False):
        if width < max(2 - (not cells[0].strip()), (max(widths) + 1) // 2) or len(cells) < 2:
            continue
        header = Header(sheet, row, cells, candidates(cells, options))
        header.found.pop("value", None)
        _choose_side(header, options)
        if columns := price_columns(header, options):
            below = (header.sample[0][at] for at in columns)
            priced = all(is_no_bid(cell) or is_amount(cell) for cell in below)
            if priced and not any(map(_is_labelled, headers)):
                return header
            headers.append(header)
    return next(filter(_is_labelled, headers), headers[0] if headers else None)


def _is_labelled(header: Header) -> bool:
    """Whether the heading over the rows' names says what they are."""
    roles = candidates(header.cells, {})
    return "bidder" in roles or "bundle" in roles


def _choose_side(header: Header, options: ReadOptions) -> None:
    """Leave the one role, bidder or bundle, that names the rows."""
    found, chosen = header.found, options.get("columns") or {}
    if not found.keys() & {"bidder", "bundle"}:
        fill_roles(header, options)
        found.pop("value", None)
    if "bundle" in found and (chosen.get("bundle") or "bidder" not in found):
        found.pop("bidder", None)
        header.aside.update([] if chosen.get("bundle") else found["bundle"][1:])
        found["bundle"] = [at for at in found["bundle"] if at not in header.aside]
        return
    found.pop("bundle", None)
    found.pop("quantity", None)
    if "bidder" not in found:
        notes = [heading_key(cell) in NOT_ITEMS for cell in header.cells[:20]]
        worded = (at for at, note in enumerate(notes) if not note and is_worded(header, at))
        at = next(worded, 0)
        lots = bool(header.filled(at)) and heading_key(header.filled(at)[0].split()[0]) in ONE_ITEM
        found["bundle" if lots else "bidder"] = [at]
        header.shown |= {} if lots or not header.heading(at) else {at: _UNSURE}


def price_columns(header: Header, options: ReadOptions) -> list[int]:
    """The columns of prices, less totals and notes. One that nobody bid in counts."""
    taken = {at for columns in header.found.values() for at in columns} | header.aside
    ignored = several(options.get("ignore"))
    columns = [
        at
        for at, cell in enumerate(header.cells)
        if at not in taken
        and (not header.prices or at in header.prices)
        and cell.strip()
        and cell.strip() not in ignored
        and (not is_aside(cell) or may_be_package(cell, options))
    ]
    numeric = [at for at in columns if is_numeric(header, at)]
    priced = (
        at for at in columns if all(map(is_no_bid, header.filled(at))) or _has_price(header, at)
    )
    return list(priced) if numeric else []


def bid_columns(header: Header, options: ReadOptions) -> list[int]:
    """The columns that hold bids, once it is known whether the rows are bidders or items."""
    _ask_what_rows_are(header)
    columns = price_columns(header, options)
    return columns if header.prices else _without_sum(header, columns, options)


def _has_price(header: Header, column: int) -> bool:
    cells = (row[column] for row in header.sample)
    return any(type(cell) is UnreadableCell or is_amount(cell) for cell in cells)


def _ask_what_rows_are(header: Header) -> None:
    for at in [at for at, role in header.shown.items() if role == _UNSURE]:
        del header.shown[at]
        heading = header.heading(at)
        names = [
            header.heading(c) for c in range(at, len(header.cells))[:3] if is_worded(header, c)
        ]
        answers = [Answer(f"{quoted(heading)} names the bidders", {"columns": {"bidder": heading}})]
        for given in [heading, *[names] * (len(names) > 1 and all(names))]:
            words = f"the items are named by {listed(map(quoted, several(given)))}"
            answers.append(Answer(words, {"columns": {"bundle": given}}))
        place = header.place(header.row, at)
        raise refusal("rows", "The rows could be bidders, or items", *answers, place=place)


def _without_sum(header: Header, columns: list[int], options: ReadOptions) -> list[int]:
    """The columns, less a last one that adds up the others in every row, whatever its heading."""
    amounts = AmountReader(lambda: (), options.get("decimal"), plain=True)
    try:
        rows = [
            [0 if is_no_bid(row[at]) else amounts.money(row[at]) for at in columns]
            for row in header.sample[:50]
        ]
    except ValueError:
        return columns
    sums = sum(len(row) - row.count(0) > 2 for row in rows)
    if sums > 1 and all(math.isclose(math.fsum(row[:-1]), row[-1]) for row in rows):
        is_package = "+" in header.cells[columns[-1]]
        return columns if is_package else columns[:-1]
    return columns
