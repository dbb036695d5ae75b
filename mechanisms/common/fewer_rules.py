"""A market without each of its constraints, and without all of them."""

from collections.abc import Iterator
from dataclasses import replace

from auction import Auction
from auction.model.constraints.constraint import Constraint


def without_each(market: Auction) -> Iterator[tuple[Constraint, Auction]]:
    """Each constraint, `max_winners` first, with the market that lacks only that one."""
    rules, own = market.rules, tuple(market.rules.constraints)
    if rules.max_winners is not None:
        yield rules.all_constraints[0], market.with_fields(rules=replace(rules, max_winners=None))
    for place, each in enumerate(own):
        rest = own[:place] + own[place + 1 :]
        yield each, market.with_fields(rules=replace(rules, constraints=rest))


def unconstrained(market: Auction) -> Auction:
    """The market with no constraint. Its reserve prices and any bundle cap stay."""
    return market.with_fields(rules=replace(market.rules, constraints=(), max_winners=None))
