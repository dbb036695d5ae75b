"""Advice on what to announce."""

from typing import Literal

from auction import Rules
from mechanisms.studies.advising.advice import Advice
from mechanisms.studies.advising.announcing import announcement, command
from mechanisms.studies.advising.choice import chosen
from mechanisms.studies.advising.facts import Facts


def advise(
    *,
    items: int,
    bidders: int,
    supply: int = 1,
    alternatives: bool = True,
    side: Literal["sell", "buy"] = "sell",
    lots: bool = False,
    unit_prices: bool = False,
    max_winners: int | None = None,
) -> Advice:
    """Recommend a mechanism that can run such a market and is truthful there.

    Give the number of `items`, the largest `supply` of one, and about how many `bidders` will
    come. `alternatives` is whether a bidder may want any of several bundles, `lots` whether each
    bid is for one item and stands alone, and `unit_prices` whether a bid may be filled in part.

    >>> advise(items=200, bidders=1500).mechanism
    'batch-vcg'
    """
    facts = Facts(items, bidders, supply, alternatives, side, lots, unit_prices, max_winners)
    (name, why), rules = chosen(facts), Rules(side=side, max_winners=facts.max_winners)
    told = tuple(announcement(name, facts, rules))
    return Advice(facts, name, rules, why, told, command(name, facts, rules))
