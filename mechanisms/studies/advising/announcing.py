"""What to announce before bidding, and the command that runs it afterwards."""

import shlex
from collections.abc import Iterator

from auction import Rules
from auction.base.text import counted
from mechanisms.studies.advising.facts import Facts

_SEEDED = ("batch-vcg", "posted-price")


def announcement(mechanism: str, facts: Facts, rules: Rules) -> Iterator[str]:
    """A line for each thing that bidders must be told, for the guarantee to hold."""
    yield f"The mechanism: {mechanism}, with no other to fall back on."
    if facts.side == "buy":
        yield (
            "The units needed of each item, and its ceiling: the most that you pay for a unit "
            "before you buy it elsewhere. Without one, a sole supplier has no price."
        )
    else:
        yield "The items, the supply of each, and any reserve prices."
    if facts.unit_prices:
        yield "Prices are per unit, and a bid may be filled in part."
    if facts.lots:
        yield "Each bid is for one lot, and a bidder may win any number of its bids."
    elif mechanism == "greedy":
        yield "Each bidder makes one bid."
    if rules.max_winners:
        yield f"At most {counted(rules.max_winners, 'winner')}."
    if rules.max_bundle_size:
        yield f"At most {counted(rules.max_bundle_size, 'unit')} in a bundle."
    if rules.multi_unit_bids is False:
        yield "At most one unit of an item in a bundle."
    if mechanism in _SEEDED:
        yield "Bidders are served in a random order, whose seed stays secret until bids close."


def command(mechanism: str, facts: Facts, rules: Rules) -> str:
    """The command for a sheet of bids, and where it matters one of `item,supply,reserve`."""
    words = ["auction", "run", "bids.csv", "--mechanism", mechanism]
    if mechanism != "vcg" or facts.side == "buy" or facts.supply > 1 or facts.unit_prices:
        words += ["--items", "items.csv"]
    words += ["--side", "buy"] * (facts.side == "buy")
    words += ["--language", "or"] * facts.lots
    words += ["--price-per", "unit", "--partial-fills"] * facts.unit_prices
    words += ["--max-winners", str(rules.max_winners)] * bool(rules.max_winners)
    return shlex.join(words)
