"""The matrix layout: a price in each cell, with bidders down the side and items along the top.

Where the side is headed as items, as in a tabulation of tenders, the bidders are along the top.
"""

import math
import re
from collections.abc import Sequence

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal, several
from auction.formats.sheets.ambiguities.prices import FREE, NOT_QUOTING
from auction.formats.sheets.cells.amounts import AmountReader, is_amount
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.grid import MergedDown, Sheet, UnreadableCell, filled_down, tidy
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.cells.package_names import is_package_name
from auction.formats.sheets.layouts.column_terms import add_budget
from auction.formats.sheets.layouts.guesses import (
    PRICES,
    fill_roles,
    is_no_bid,
    is_numeric,
    is_worded,
)
from auction.formats.sheets.layouts.header import Header, candidates, top_rows
from auction.formats.sheets.layouts.headings import (
    NOT_ITEMS,
    ONE_ITEM,
    RESERVE,
    STARTING_PRICES,
    SUPPLY,
    TOTALS,
    heading_key,
    heading_words,
    is_estimate,
    vocabulary,
)
from auction.formats.sheets.layouts.tabulation import tabulation_header

_SUMMARIES = TOTALS | vocabulary(
    "subtotal average avg mean median min minimum max maximum lowest highest best winner "
    "all both package bundle gesamtpreis estimate budget reserve durchschnitt moyenne promedio"
)
_FILLERS = PRICES | vocabulary(
    "bids prices value base grand of per lot lots item items row usd eur"
)
_UNSURE = "names"
_STOCK = SUPPLY - {"seats", "copies"}
_ON_A_FORM = re.compile(r".*\S\s*\[(.+)\]|(?:your |my )?(?:bid|price|offer) (?:for|on) (.+)", re.I)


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
        and (not _is_aside(cell) or _may_be_package(cell, options))
    ]
    numeric = [at for at in columns if is_numeric(header, at)]
    priced = (
        at for at in columns if all(map(is_no_bid, header.filled(at))) or _has_price(header, at)
    )
    return list(priced) if numeric else []


def _has_price(header: Header, column: int) -> bool:
    cells = (row[column] for row in header.sample)
    return any(type(cell) is UnreadableCell or is_amount(cell) for cell in cells)


def _may_be_package(label: str, options: ReadOptions) -> bool:
    return options.get("packages") is not False and is_package_name(label.strip())


def _is_aside(label: str) -> bool:
    return _is_summary(label) or heading_key(label) in NOT_ITEMS | _STOCK


def _is_summary(label: str) -> bool:
    """Whether a label is such as `Total` or `Lowest bid`, and not `Total Logistics`."""
    words = set(heading_words(label))
    summary = bool(words & _SUMMARIES) and words <= _SUMMARIES | _FILLERS
    return summary or is_estimate(label) or heading_key(label) in RESERVE | TOTALS


def read_matrix(
    header: Header, terms: SellerTerms, options: ReadOptions, buying: bool
) -> tuple[Draft, Sequence[int]]:
    """The draft, and the row of each bid. A bidder may win several of its cells."""
    draft, rows = Draft(f"matrix {header.sheet.kind}"), []
    draft.language, draft.merges_repeats = "or", True
    _ask_what_rows_are(header)
    columns, turned = price_columns(header, options), "bundle" in header.found
    columns = columns if header.prices else _without_sum(header, columns, options)
    side, quantities = header.found["bundle" if turned else "bidder"], header.column("quantity")
    header.shown |= dict.fromkeys(columns, "offers" if turned else "item")
    items = NameReader("item", options.get("case"), terms.supplies, draft.items)
    bidders = NameReader("bidder", options.get("case"), None, draft.bidders)
    bundles = BundleReader(items, options.get("separator", "+"))
    amounts = AmountReader(
        lambda: (cells[at] for _, cells in header.body() for at in columns),
        options.get("decimal"),
        header.sheet.plain,
    )
    owners: dict[int, int] = {}
    lots: dict[int, dict[int, int]] = {}
    for at in columns:
        try:
            if turned:
                owners[at] = bidders.position(header.cells[at])
            else:
                found = _ON_A_FORM.fullmatch(header.heading(at)[:300])
                lots[at] = bundles.read((found[1] or found[2]) if found else header.cells[at])
        except ValueError as error:
            draft.problems.add(header.place(header.row, at), error.args[0])
    draft.problems.refuse()
    needed: dict[int, int] = {}
    passed: list[str] = []
    stated: dict[str, dict[int, float]] = {}
    zeros: list[str] = []
    for row, cells in header.body():
        at = side[0]
        try:
            parts = [tidy(filled_down(cells[column])) for column in side]
            label = (" / " if turned else " ").join(filter(None, parts))
            priced = any(cells[column].strip() for column in columns)
            if roles := _binding_row(label, turned):
                stated[roles] = {
                    c: amounts.money(cells[at := c], f"the {roles}")
                    for c in columns
                    if not is_no_bid(cells[c])
                }
                continue
            total = _is_total(label, cells, columns, draft) and not _may_be_package(label, options)
            if total or (not priced and len(label.split()) > 4):
                passed.append(f"{quoted(label)} in {header.sheet.place(row, -1, '')}")
                continue
            if header.sheet.ragged and "".join(cells[len(header.cells) :]).strip():
                raise ValueError("the row has more cells than the header; is a quote missing?")
            if turned:
                owner, bundle = -1, bundles.read(label) or {items.position(label): 1}
                if quantities is not None and cells[at := quantities].strip():
                    bundle = dict.fromkeys(bundle, amounts.count(cells[at], "the quantity"))
                    needed |= bundle
                draft.lots[row] = bundle
            else:
                owner, bundle = bidders.position(label), {}
        except ValueError as error:
            draft.problems.add(header.place(row, at), error.args[0])
            continue
        for at in columns:
            try:
                if isinstance(cell := cells[at], MergedDown) and cell.text.strip():
                    raise ValueError("a merged price may be for each cell or for all; unmerge it")
                if type(cell) is not UnreadableCell and is_no_bid(cell):
                    continue
                value = amounts.money(cell, "the price")
            except ValueError as error:
                draft.problems.add(header.place(row, at), error.args[0])
                continue
            if value or (buying and options.get("zero") == "free"):
                lot = lots.get(at, bundle)
                draft.add_numbered(owners.get(at, owner), lot, value, lot.values())
                rows.append(row)
            elif buying and not zeros and "zero" not in options:
                zeros.append(header.place(row, at))
        limits.check_limit(len(rows), limits.MAX_BIDS, "bids")
    if needed and terms.supplies is None:
        draft.terms.supplies = {name: needed.get(at, 1) for name, at in draft.items.items()}
    draft.has_quantities, draft.has_totals = bool(needed), header.extended
    if zeros:
        words = f"A price of 0, as in {zeros[0]}, was read as no offer"
        draft.warnings.append(assumption("zero", words, NOT_QUOTING._replace(assumed=True), FREE))
    _apply_rows(header, draft, stated, owners, lots)
    if passed:
        draft.warnings.append(f"These rows are no bids, and were left out: {listed(passed)}.")
    unread = [at for at in header.others() if header.heading(at)]
    if headings := [quoted(header.heading(at)) for at in unread]:
        draft.warnings.append(f"These columns were not read: {listed(headings)}.")
    if not rows and not draft.problems:
        raise InputError("holds no price")
    return draft, rows


def _binding_row(label: str, turned: bool) -> str:
    """The role of a row such as `Reserve` below items, or `Budget` below bidders."""
    key = heading_key(label)
    if turned:
        return key if key in ("budget", "capacity") else ""
    return "reserve" if key in STARTING_PRICES else "supply" if key in _STOCK else ""


def _apply_rows(
    header: Header,
    draft: Draft,
    stated: dict[str, dict[int, float]],
    owners: dict[int, int],
    lots: dict[int, dict[int, int]],
) -> None:
    items, bidders = list(draft.items), list(draft.bidders)
    for role, amounts in stated.items():
        draft.how = "; ".join(filter(None, [draft.how, f"{role}: a row of its own"]))
        for at, amount in amounts.items():
            place = header.place(header.row, at)
            if role in ("supply", "capacity") and not (amount.is_integer() and amount > 0):
                draft.problems.add(place, f"the {role} must be a whole number above 0")
            elif role == "budget":
                add_budget(draft, bidders[owners[at]], amount, place)
            elif role == "capacity":
                draft.capacities[owners[at]] = int(amount)
            elif len(lots[at]) > 1:
                draft.problems.add(place, f"a {role} belongs to one item, so leave it empty here")
            elif role == "supply":
                draft.supplies[items[min(lots[at])]] = int(amount)
            else:
                draft.terms.rules.setdefault("reserve_prices", {})[items[min(lots[at])]] = amount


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


def _is_total(label: str, cells: Sequence[str], columns: list[int], draft: Draft) -> bool:
    """A bidder may be called Max or Best, but not Total, `Max bid` or `Reserve`."""
    if not label:
        others = (cell for at, cell in enumerate(cells) if at not in columns)
        return bool(draft.values) and any(map(_is_summary, others))
    return _is_aside(label) and heading_key(label) not in {
        "max",
        "min",
        "best",
        *NOT_ITEMS - TOTALS,
    }
