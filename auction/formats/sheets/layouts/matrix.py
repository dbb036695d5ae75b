"""The matrix layout: a price in each cell, with bidders down the side and items along the top.

Where the side is headed as items, as in a tabulation of tenders, the bidders are along the top.
"""

import re
from collections.abc import Sequence

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.plan import Plan
from auction.formats.common.questions import assumption
from auction.formats.common.usual_answers import FREE, NOT_QUOTING
from auction.formats.sheets.cells.amounts import AmountReader, is_no_bid
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.grid import MergedDown, UnreadableCell, filled_down, tidy
from auction.formats.sheets.cells.headings import (
    NOT_ITEMS,
    PRICES,
    RESERVE,
    STARTING_PRICES,
    SUPPLY,
    TOTALS,
    heading_key,
    heading_words,
    is_estimate,
    vocabulary,
)
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.cells.package_names import is_package_name
from auction.formats.sheets.cells.price_words import PriceWords, worded_price
from auction.formats.sheets.layouts.column_terms import add_budget
from auction.formats.sheets.layouts.header import Header

_SUMMARIES = TOTALS | vocabulary(
    "subtotal average avg mean median min minimum max maximum lowest highest best winner "
    "all both package bundle gesamtpreis estimate budget reserve durchschnitt moyenne promedio"
)
_FILLERS = PRICES | vocabulary(
    "bids prices value base grand of per lot lots item items row usd eur"
)
_STOCK = SUPPLY - {"seats", "copies"}
_ON_A_FORM = re.compile(r".*\S\s*\[(.+)\]|(?:your |my )?(?:bid|price|offer) (?:for|on) (.+)", re.I)


def may_be_package(label: str, options: ReadOptions) -> bool:
    """Whether a label is such as `All lots`, and its owner has not denied that it is one."""
    return options.get("packages") is not False and is_package_name(label.strip())


def is_aside(label: str) -> bool:
    """Whether a label is that of a total, a note or a stock, and names no bidder or item."""
    return _is_summary(label) or heading_key(label) in NOT_ITEMS | _STOCK


def _is_summary(label: str) -> bool:
    """Whether a label is such as `Total` or `Lowest bid`, and not `Total Logistics`."""
    words = set(heading_words(label))
    summary = bool(words & _SUMMARIES) and words <= _SUMMARIES | _FILLERS
    return summary or is_estimate(label) or heading_key(label) in RESERVE | TOTALS


def read_matrix(
    header: Header, plan: Plan, terms: SellerTerms, options: ReadOptions, buying: bool
) -> Draft:
    """The draft of a table of prices. A bidder may win several of its cells."""
    draft, rows = Draft(f"matrix {header.sheet.kind}"), list[int]()
    draft.language, draft.merges_repeats, draft.rows = "or", True, rows
    columns, turned = plan.columns, "bundle" in header.found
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
    price_words = PriceWords(options)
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
            total = _is_total(label, cells, columns, draft) and not may_be_package(label, options)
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
                if free := price_words.is_free(cell):
                    draft.free_rows.add(row)
                elif type(cell) is not UnreadableCell and is_no_bid(cell):
                    continue
                value = 0.0 if free else amounts.money(cell, "the price")
            except ValueError as error:
                draft.problems.add(header.place(row, at), worded_price(error, cell).args[0])
                continue
            if value or free or (buying and options.get("zero") == "free"):
                lot = lots.get(at, bundle)
                draft.add_numbered(owners.get(at, owner), lot, value, lot.values())
                rows.append(row)
            elif buying and not zeros and "zero" not in options:
                zeros.append(header.place(row, at))
        limits.check_limit(len(rows), limits.MAX_BIDS, "bids")
    if needed and terms.supplies is None:
        draft.terms.supplies = {name: needed.get(at, 1) for name, at in draft.items.items()}
    draft.has_quantities, draft.has_totals = bool(needed), plan.has_totals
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
    return draft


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


def _is_total(label: str, cells: Sequence[str], columns: list[int], draft: Draft) -> bool:
    """A bidder may be called Max or Best, but not Total, `Max bid` or `Reserve`."""
    if not label:
        others = (cell for at, cell in enumerate(cells) if at not in columns)
        return bool(draft.values) and any(map(_is_summary, others))
    return is_aside(label) and heading_key(label) not in {
        "max",
        "min",
        "best",
        *NOT_ITEMS - TOTALS,
    }
