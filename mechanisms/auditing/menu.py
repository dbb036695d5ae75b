"""Why a lie fails or pays: what each bid gets a bidder, and at what price.

Under a truthful mechanism the other bids fix a menu of deals, and a bid only picks from it. Where a
lie pays, the same winnings have two prices, or the truth does not pick the best deal.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from auction import Auction, Outcome
from auction.base.text import bundle_words, listed, money, percent
from mechanisms.auditing.bid_lists import share_of
from mechanisms.auditing.utilities import true_values


class Deal(NamedTuple):
    """One bidder's part of an outcome, averaged over the draws. A supplier's are below zero."""

    gets: str
    worth: float
    paid: float

    @property
    def utility(self) -> float:
        return self.worth - self.paid


class MenuRow(NamedTuple):
    """Neighbouring factors on the true bids that get the same winnings."""

    factors: tuple[float, ...]
    deals: tuple[Deal, ...]

    @property
    def one_price(self) -> bool:
        return all(_same(deal.paid, self.deals[0].paid) for deal in self.deals)


def deal_of(market: Auction, outcome: Outcome, bidder: str) -> Deal:
    """What `bidder` gets, valued by its bids in `market`."""
    truth, share = true_values(market, outcome, bidder), share_of(market, outcome, {bidder})
    chances = [
        bundle_words({market.items[item]: units for item, units in bundle})
        + (f" with odds of {percent(odds)}" if odds < 1 else "")
        for bundle, odds in share.allocation
    ]
    worth = sum(odds * truth.value(bundle) for bundle, odds in share.won)
    return Deal(listed(chances, limit=4) or "nothing", worth, share.paid)


def menu(deals: Mapping[float, Deal]) -> list[MenuRow]:
    """The deals by factor, gathered where the winnings stay the same."""
    runs = groupby(sorted(deals.items()), key=lambda pair: pair[1].gets)
    return [MenuRow(*zip(*run, strict=True)) for _, run in runs]


def why_lie(honest: Deal, lying: Deal, buying: bool = False, lottery: bool = False) -> str:
    """What a lie changes, in a sentence.

    >>> why_lie(Deal("vase", 10, 7), Deal("nothing", 0, 0))
    'It saves 7, but what it wins is worth 10 less to it.'
    """
    return ("On average it " if lottery else "It ") + "".join(_change(honest, lying, buying))


def _change(honest: Deal, lying: Deal, buying: bool) -> Iterator[str]:
    more, dearer = lying.worth - honest.worth, lying.paid - honest.paid
    price, worth = money(abs(dearer)), money(abs(more))
    if _same(honest.paid, lying.paid):
        pay = "is paid the same" if buying else "pays the same"
    elif buying:
        pay = f"is paid {price} {'less' if dearer > 0 else 'more'}"
    else:
        pay = f"pays {price} more" if dearer > 0 else f"saves {price}"
    if math.isinf(lying.worth):
        yield "must deliver what it cannot."
    elif honest.gets == lying.gets == "nothing":
        yield "still wins nothing."
    elif honest.gets == lying.gets and _same(honest.paid, lying.paid):
        yield "wins the same at the same price, which the other bids set."
    elif _same(honest.worth, lying.worth):
        yield f"wins as much as before, and {pay}: here its own bid moves its price."
    else:
        yield pay + (", but " if more * dearer > 0 else ", and ")
        if buying:
            yield f"its true costs {'fall' if more > 0 else 'rise'} by {worth}."
        else:
            yield f"what it wins is worth {worth} {'more' if more > 0 else 'less'} to it."


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-300)
