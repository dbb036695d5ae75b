"""Columns whose numbers look like a limit that would change the winners, whatever the heading."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.amounts import AmountReader, is_amount, is_no_bid
from auction.formats.sheets.cells.grid import folded
from auction.formats.sheets.cells.headings import LABELS, heading_words, vocabulary
from auction.formats.sheets.cells.limit_headings import NOT_LIMITS
from auction.formats.sheets.layouts.header import Header

_OF_RECORD = vocabulary(
    "retail market estimate estimated value valuation fair list previous last current final "
    "winning sold paid total average rank weight phone zip table paddle deposit tax vat discount"
)
_COLUMNS_WEIGHED = 20


class _Row(NamedTuple):
    bidder: str
    lot: str
    price: float
    number: float


def limits_by_cells(
    header: Header, options: ReadOptions, needed: int, buying: bool
) -> dict[int, list[str]]:
    """The roles that each unread column of a listed sheet may have. `needed` is the top supply."""
    if "bidder" not in header.found:
        return {}
    likely, stated = {}, {*header.found, *(options.get("columns") or ())}
    for at in header.others()[:_COLUMNS_WEIGHED]:
        words = set(heading_words(header.cells[at]))
        if not words or words & (NOT_LIMITS | LABELS | _OF_RECORD):
            continue
        if len(rows := _rows(header, at, options)) < 2:
            continue
        uncounted = "quantity" not in header.found
        signs = {
            "reserve": uncounted and _like_reserves(rows, buying),
            "budget": not buying and options.get("language") != "xor" and _like_budgets(rows),
            "capacity": uncounted and _like_capacities(rows, needed),
            "from": uncounted and buying and _like_tiers(rows),
        }
        if any(sign and role not in stated for role, sign in signs.items()):
            roles = sorted([*signs, "to", "fixed"], key=lambda role: not signs.get(role))
            likely[at] = [role for role in roles if role not in stated]
    return likely


def _rows(header: Header, column: int, options: ReadOptions) -> list[_Row]:
    """The first bids that have a number in a column, or none if it also holds words."""
    amounts = AmountReader(lambda: header.filled(column), options.get("decimal"), plain=True)
    prices = AmountReader(lambda: header.filled(value), options.get("decimal"), plain=True)
    value, rows = header.found["value"][0], []
    for cells in header.sample:
        if is_no_bid(cells[column]) or not is_amount(cells[value]):
            continue
        bidder, lot = (
            " ".join(folded(cells[at]) for at in header.found[role])
            for role in ("bidder", "bundle")
        )
        try:
            rows.append(_Row(bidder, lot, prices.money(cells[value]), amounts.money(cells[column])))
        except ValueError:
            return []
    return rows


def _grouped(rows: list[_Row], keys: Iterable[object]) -> list[list[_Row]]:
    groups = defaultdict(list)
    for row, key in zip(rows, keys, strict=True):
        groups[key].append(row)
    return list(groups.values())


def _one_for_each(groups: list[list[_Row]]) -> bool:
    """Whether each group repeats one number, and the numbers do not just count the groups."""
    numbers = sorted(group[0].number for group in groups)
    counting = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    same = all(row.number == group[0].number for group in groups for row in group)
    return same and not counting and any(len(group) > 1 for group in groups)


def _like_reserves(rows: list[_Row], buying: bool) -> bool:
    """One amount for each lot, of the size of its bids, which some lot's best bid misses."""
    lots = _grouped(rows, (row.lot for row in rows))
    best = [((min if buying else max)(row.price for row in lot), lot[0].number) for lot in lots]
    least, most = (0.5, 5) if buying else (0.2, 20)
    sized = all(least * price <= number <= most * price for price, number in best)
    missed = any(price > number if buying else price < number for price, number in best)
    return sized and missed and _one_for_each(lots)


def _like_budgets(rows: list[_Row]) -> bool:
    """One amount for each bidder, which covers one of its bids, but for some bidder not all."""
    bidders = _grouped(rows, (row.bidder for row in rows))
    covered = all(own[0].number >= min(row.price for row in own) for own in bidders)
    short = any(
        own[0].number < math.fsum({row.lot: row.price for row in own}.values()) for own in bidders
    )
    return covered and short and _one_for_each(bidders)


def _like_capacities(rows: list[_Row], needed: int) -> bool:
    """Whole numbers, of which some fall short of the supply, though a lot's together reach it."""
    totals = (sum(row.number for row in lot) for lot in _grouped(rows, (r.lot for r in rows)))
    short = any(1 < row.number < needed for row in rows)
    return short and all(row.number.is_integer() for row in rows) and max(totals) >= needed


def _like_tiers(rows: list[_Row]) -> bool:
    """Whole numbers that rise as a supplier's price for one item falls, and are no rounds."""
    offers = _grouped(rows, ((row.bidder, row.lot) for row in rows))
    steps = [pair for offer in offers for pair in pairwise(offer)]
    falling = all(b.number > a.number + 1 and b.price < a.price for a, b in steps)
    return bool(steps) and falling and all(row.number.is_integer() for row in rows)
