"""A bidder's rows for one item added up, as the lines of a quote for one job are."""

from collections import Counter
from fractions import Fraction
from typing import Any

from auction.base import limits
from auction.base.decimals import exact
from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.fields import Fields
from auction.formats.sheets.layouts.header import Header


def largest_supply(terms: SellerTerms, options: ReadOptions) -> int:
    """The most units that are stated for any item."""
    supplies = {**(terms.supplies or {}), **(options.get("supplies") or {})}
    return max([options.get("supply") or 1, *supplies.values()])


def measures_work(header: Header, terms: SellerTerms, options: ReadOptions) -> bool:
    """Whether quantities are of the work in each row, as they are if each item is one whole."""
    several = largest_supply(terms, options) > 1
    stocked = several or not header.found.keys().isdisjoint(["supply", "capacity", "from", "to"])
    return options.get("keep") == "sum" and not stocked


def add_up(header: Header, draft: Draft, terms: SellerTerms, options: ReadOptions) -> None:
    """Leave one bid for each bidder and bundle, at the sum of its rows."""
    counted = "quantity" in header.found
    work = counted and measures_work(header, terms, options)
    per_unit = counted and options.get("price_per") == "unit"
    measures = _measures(header, draft, options) if work and per_unit else {}
    sums: dict[Any, tuple[int, dict[int, int], Fraction]] = {}
    counts: Counter[Any] = Counter()
    bids = zip(draft.owners, draft.bundles(), draft.values, draft.rows, strict=True)
    for owner, bundle, value, row in bids:
        adds_units = counted and not work
        key = owner, frozenset(bundle if adds_units else bundle.items())
        first, units, total = sums.get(key, (row, {}, Fraction(0)))
        times = measures.get(row, sum(bundle.values())) if per_unit else 1
        if adds_units:
            bundle = {item: n + units.get(item, 0) for item, n in bundle.items()}
        sums[key] = first, bundle, total + exact(value) * times
        counts[key] += 1
    draft.keep_only([])
    for (owner, _), (row, bundle, total) in sums.items():
        if total > limits.MAX_VALUE:
            draft.problems.add(header.sheet.place(row, -1, ""), "starts a sum that is too large")
        draft.add_numbered(owner, bundle, float(total), bundle.values())
    draft.rows = [row for row, _, _ in sums.values()]
    draft.language, draft.multiplied, draft.has_totals = "or", per_unit, True
    draft.how = "; ".join(filter(None, [draft.how, "each bidder's rows for an item added up"]))
    if work or not counted:
        _warn_of_short_quotes(draft, counts)


def _measures(header: Header, draft: Draft, options: ReadOptions) -> dict[int, Fraction]:
    """Each row's quantity, which need not be whole."""
    columns, top = {"quantity": header.found["quantity"][0]}, (header.row, header.cells)
    table = Fields(header.sheet, top, columns, draft.problems, options.get("decimal"))
    table.hold_numbers(columns)
    parsers, rows = {"quantity": table.amount("the quantity")}, set(draft.rows)
    read = ((row, table.read(row, cells, parsers)) for row, cells in header.body() if row in rows)
    return {row: exact(found.get("quantity", 1)) for row, found in read}


def _warn_of_short_quotes(draft: Draft, counts: Counter[Any]) -> None:
    most: Counter[Any] = Counter()
    for (_, bundle), count in counts.items():
        most[bundle] = max(most[bundle], count)
    bidders, items = list(draft.bidders), list(draft.items)
    short = [
        f"{quoted(bidders[owner])} for {quoted(items[min(bundle)[0]])}"
        for (owner, bundle), count in counts.items()
        if count < most[bundle] and bundle
    ]
    if short:
        draft.warnings.append(
            f"Some sums have fewer rows than a rival's, so may cover less: {listed(short)}."
        )
