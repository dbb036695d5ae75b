"""A blank workbook to fill in by hand, with a page that explains its columns."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from auction.formats.sheets.cells.bundles import item_cells
from auction.formats.sheets.cells.grid import Number
from auction.formats.sheets.cells.names import name_cells
from auction.formats.sheets.constraint_table import constraint_rows
from auction.formats.sheets.export import item_rows, rule_rows
from auction.formats.sheets.layouts.schedule import TERM_HEADINGS
from auction.formats.sheets.schedule_tables import line_rows, term_rows
from auction.formats.sheets.workbook import FORM_HELP_TITLE, HELP_TITLE
from auction.formats.sheets.xlsx.writing import Look, write_xlsx
from auction.model.constraints.kinds import KINDS
from auction.model.market import Auction
from auction.model.rules import Rules

_HELP = [
    ("Items", "item, supply", "One row for each item, with the units {wanted}."),
    ("Items", "reserve", "Optional. {reserve}"),
    (
        "Bids",
        "{who}, bundle, price",
        "One row for each {bid}. The bundle is one item, or several, as in north + 2 x south. "
        "The price is for one of that bundle.",
    ),
    (
        "Bids",
        "from, to",
        "Optional. The bundle is taken between so many times, or not at all. Tiers are rows for "
        "one item, from the lowest up: 1 to 49 at 1,000, and then 50 to 100 at 900. A tier's "
        "price holds for all the units.",
    ),
    ("Bids", "fixed", "Optional. An amount that is added once if this row is taken."),
    (
        "Bids",
        "group",
        "Optional. Of one {who}'s rows in the same group, at most one is taken. Rows with no "
        "group can be taken together, unless they are for the same bundle.",
    ),
    ("Bids", "id", "Optional. Your own name for the row, which comes back in the results."),
    (
        "{Who}s",
        "total capacity",
        "Optional. The most units in all of this {who}'s rows that are taken.",
    ),
    (
        "{Who}s",
        "overall fixed charge",
        "Optional. An amount that is added once if any of its rows is taken.",
    ),
    (
        "{Who}s",
        "discount from, discount percent",
        "Optional. From so many units in all, this percent comes off its rows. Add a row for "
        "each further discount. Only the largest that is reached applies.",
    ),
    (
        "Constraints",
        "kind: units",
        "Limits the units won, by min, max, min share or max share. For no {who} above 40% of "
        "any item, put {who} and item under per, and 40% under max share.",
    ),
    (
        "Constraints",
        "kind: winners",
        "Limits the number of winners, by min or max. Only those with min units or more are "
        "counted.",
    ),
    (
        "Constraints",
        "kind: preference",
        "A bid counts as percent better, and as penalty worse if its {who} wins.",
    ),
    (
        "Constraints",
        "kind: spend",
        "Limits the sum of the winning bids, by max or max share. It reads the prices, so no "
        "mechanism is truthful under it.",
    ),
    (
        "Constraints",
        "{who}s, items",
        "Optional. The names that the constraint covers, joined by semicolons. An empty cell "
        "covers all.",
    ),
    (
        "Constraints",
        "per",
        "Optional. Applies the constraint to each {who} or each item apart. A min or a min "
        "share is only for buying.",
    ),
    ("Rules", "max_bundle_size", "Optional. The most units for one {who}."),
    (
        "Rules",
        "multi_unit_bids",
        "Optional. Write false if no {who} may have two units of one item.",
    ),
]
_FORM_HELP = [
    ("{who}", "In the sheet Bids, write your name once under this heading."),
    ("price", "Your price for one unit. Leave it empty to make no {bid} for that item."),
    (
        "from, to",
        "The fewest and the most units at that price. For tiers, add a row for each: 1 to 49, and "
        "then 50 to 100. A tier's price holds for all the units.",
    ),
    (
        "item",
        "For a package, add a row such as north + 2 x south, with the price of the whole package.",
    ),
    ("fixed", "Optional. An amount that is added once if you win this row."),
    ("total capacity", "Optional. The most units that you can take in all. Write it once."),
    ("overall fixed charge", "Optional. An amount that is added once if you win anything."),
    (
        "discount from, discount percent",
        "Optional. From so many units in all, this percent comes off your rows.",
    ),
    ("Items, Rules", "Leave these two sheets as they are."),
]
_SELLING = {
    "who": "bidder",
    "bid": "bid",
    "wanted": "for sale",
    "reserve": "The least price for one unit.",
}
_BUYING = {
    "who": "supplier",
    "bid": "offer",
    "wanted": "that you need",
    "reserve": "What one unit costs elsewhere. An item with none must come from the offers.",
}


def write_template(file: BinaryIO, market: Auction) -> None:
    """A workbook with a market's items and rules, and empty sheets for the rest."""
    blank = market.with_schedules(market.as_written.take(np.zeros(0, np.int64)), bidders=())
    words = _BUYING if market.rules.side == "buy" else _SELLING
    who = words["who"]
    explained = ([cell.format(Who=who.title(), **words) for cell in row] for row in _HELP)
    sheets: dict[str, Iterable[Sequence[str]]] = {
        "Bids": line_rows(blank, with_terms=False),
        f"{who.title()}s": term_rows(blank),
        "Items": item_rows(blank),
        "Constraints": constraint_rows(blank.rules),
        "Rules": rule_rows(blank),
        HELP_TITLE: [["sheet", "columns", "how to fill them"], *explained],
    }
    choices = {"kind": list(KINDS), "per": [who, "item", f"{who} and item"]}
    looks = dict.fromkeys(sheets, Look(least_width=14))
    looks["Constraints"] = Look(least_width=14, choices=choices)
    looks[HELP_TITLE] = Look(widths=(14, 30, 90), opens=True)
    write_xlsx(file, sheets, looks)


def write_form(file: BinaryIO, market: Auction) -> None:
    """A workbook for one bidder, with a row to price for each item. It shows no reserve price."""
    words = _BUYING if market.rules.side == "buy" else _SELLING
    public = Rules.from_dict(
        {
            k: v
            for k, v in market.rules.to_dict().items()
            if k not in ("reserve_prices", "constraints")
        }
    )
    blank = market.with_fields(rules=public)
    supplies = [Number.of(units) for units in market.supplies.tolist()]
    cells = item_cells(market.items)
    lines = (["", cell, "", Number("1"), n] for cell, n in zip(cells, supplies, strict=True))
    rules = [row for row in rule_rows(blank) if row[0] != "side"]
    sheets: dict[str, Iterable[Sequence[str]]] = {
        "Bids": [[words["who"], "item", "price", "from", "to", "fixed", *TERM_HEADINGS], *lines],
        "Items": [["item", "supply"], *zip(name_cells(market.items), supplies, strict=True)],
        "Rules": [*rules, ["side", market.rules.side]],
        FORM_HELP_TITLE: [
            ["columns", "how to fill them"],
            *([c.format(**words) for c in row] for row in _FORM_HELP),
        ],
    }
    looks = dict.fromkeys(sheets, Look(least_width=14))
    looks[FORM_HELP_TITLE] = Look(widths=(30, 90), opens=True)
    write_xlsx(file, sheets, looks)
