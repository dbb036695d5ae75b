"""What to announce before bidding, and the command that runs it afterwards."""

import shlex
from collections.abc import Iterator, Mapping

from auction import Auction, Rules
from auction.base.arrays import Ints
from auction.base.text import counted, listed, money
from mechanisms.common.facts import Facts
from mechanisms.common.mechanism import loaded
from mechanisms.registry import get
from mechanisms.studies.advising.facts import BidLanguage

WORKBOOK = "bids.xlsx"
ITEMS_FILE = "items.csv"
CONSTRAINTS_FILE = "constraints.csv"

_SPELT_OUT = 6


def announcement(
    mechanism: str, facts: Facts, rules: Rules, language: BidLanguage
) -> Iterator[str]:
    """A line for each thing that bidders must be told."""
    yield f"The mechanism: {mechanism}, with no other to fall back on."
    if facts.side == "buy":
        yield (
            "The units needed of each item, and its ceiling: the most that you pay for a unit "
            "before you buy it elsewhere. Without one, a sole supplier has no price."
        )
    elif facts.money:
        yield "The items, the supply of each, and any reserve prices."
    else:
        yield "The items, the supply of each, and that no one pays."
    if prices := rules.reserve_prices:
        named = listed(
            (f"{money(price)} for {item}" for item, price in prices.items()), limit=_SPELT_OUT
        )
        yield f"{'Ceilings' if facts.side == 'buy' else 'Reserve prices'} per unit: {named}."
    if language == "own":
        yield "Each bidder says which of its bids it may win together, and on what terms."
    elif facts.unit_prices:
        yield "Prices are per unit, and a bid may be filled in part."
    if facts.lots:
        yield "Each bid is for one lot, and a bidder may win any number of its bids."
    elif language == "or":
        yield "A bidder may win any number of its bids."
    elif "single_minded" in get(mechanism).conditions:
        yield "Each bidder makes one bid."
    if rules.max_winners:
        yield f"At most {counted(rules.max_winners, 'winner')}."
    yield from (f"{each}." for each in rules.constraints)
    if rules.max_bundle_size:
        yield f"At most {counted(rules.max_bundle_size, 'unit')} in a bundle."
    if rules.multi_unit_bids is False:
        yield "At most one unit of an item in a bundle."
    if get(mechanism).barred or not get(mechanism).uses_money:
        yield "Bidders are served in a random order, whose seed stays secret until bids close."
    elif get(mechanism).needs_draw:
        yield "There is a random draw, whose seed stays secret until bids close."


def barring(mechanism: str, bidders: int, supplies: Ints) -> str | None:
    """A sentence on the bidders that a mechanism bars from winning, if it bars any."""
    count = loaded(get(mechanism).barred)
    least, most = count(bidders, supplies) if count else (0, 0)
    if not most:
        return None
    how_many = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    return (
        f"{mechanism} bars the first {how_many} of {bidders:,} bidders in its random order from "
        "winning, however much they bid. Their bids only set the prices for the others."
    )


def command(mechanism: str, facts: Facts, rules: Rules, language: BidLanguage) -> str:
    """The command for a sheet of bids, and where it matters for one of the items."""
    words = [
        "auction",
        "run",
        WORKBOOK if language == "own" else "bids.csv",
        "--mechanism",
        mechanism,
    ]
    if needs_items(mechanism, facts, rules):
        words += ["--items", ITEMS_FILE]
    else:
        for price in rules.reserve_prices.values():
            words += ["--reserve", repr(price).removesuffix(".0")]
    words += ["--side", "buy"] * (facts.side == "buy")
    words += ["--language", "or"] * (language == "or")
    words += ["--price-per", "unit", "--partial-fills"] * (facts.unit_prices and language != "own")
    words += ["--max-winners", str(rules.max_winners)] * bool(rules.max_winners)
    words += ["--constraints", CONSTRAINTS_FILE] * bool(rules.constraints)
    words += ["--max-bundle-size", str(rules.max_bundle_size)] * bool(rules.max_bundle_size)
    words += ["--no-multi-unit-bids"] * (rules.multi_unit_bids is False)
    return shlex.join(words)


def needs_items(mechanism: str, facts: Facts, rules: Rules) -> bool:
    """Whether the items must come from the seller's own sheet, and not from the bids."""
    priced = bool(rules.reserve_prices) and facts.items > 1
    stocked = facts.side == "buy" or facts.supply > 1 or facts.unit_prices
    return "announced_items" in get(mechanism).conditions or stocked or priced


def items_sheet(supplies: Mapping[str, int], rules: Rules) -> bytes:
    """The CSV file of items, supplies and reserves that the command reads."""
    from auction.formats.sheets.delimited import delimited_lines
    from auction.formats.sheets.export import item_rows

    rows = item_rows(Auction(supplies, {}, rules))
    return "".join(delimited_lines(rows, ",")).encode(errors="backslashreplace")
