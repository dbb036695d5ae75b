"""Value and demand queries: the best award of a market in which one bidder is alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from auction.base.arrays import row_sums
from auction.base.decimals import Amounts
from auction.model.bids import bid_at
from auction.model.languages.synergy import Synergy
from auction.model.languages.value_tables import ValueTables
from auction.model.market import Auction
from auction.model.schedules import Language
from auction.winner_determination.awards import best_award
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.offers import Offers, offers_of
from auction.winner_determination.programs.search import best_point
from auction.workers.work import Work


def best_within(
    market: Auction,
    owner: int,
    prices: Amounts | None = None,
    stock: Sequence[int] | np.ndarray | None = None,
    work: Work | None = None,
) -> list[int]:
    """The steps of each of a bidder's lines that are worth most above these item prices.

    They fit the `stock` and the bundle cap. Earlier lines win ties, and a line that just meets its
    price is taken. In a tender they are the cheapest that deliver the `stock`, which they must be
    able to, and `prices` do not count.

    >>> from auction import Additive
    >>> market = Auction(["a", "b", "c"], {"ann": Additive({"a": 3, "b": 4, "c": 5}, limit=2)})
    >>> best_within(market, 0, Amounts.of(np.array([1, 1, 4.5])))
    [1, 1, 0]
    """
    offers = alone(market, owner, prices, stock)
    steps = [0] * len(offers.market.schedules.lines.values)
    for won in best_award(offers, work or Work.current(), ties="always").winners:
        for line in won.lines:
            steps[offers.eligible.bids[line.offer]] = line.steps
    return steps


def value_of(market: Auction, owner: int, held: Mapping[str, int]) -> float:
    """What `Auction.value` answers."""
    function = market.value_functions.get(market.bidders[owner])
    if isinstance(function, ValueTables) and market.rules.side == "sell":
        return function.value(held)
    stock, buying = np.zeros(len(market.items), np.int64), market.rules.side == "buy"
    known = {item: units for item, units in held.items() if item in market.item_index}
    stock[[market.item_index[item] for item in known]] = [min(n, 2**40) for n in known.values()]
    if buying and len(known) < len(held):
        return math.inf
    best = 0.0 if buying else _best_single_bid(market, owner, known, stock)
    if buying or market.schedules.languages[owner]:
        stock = stock if buying else np.minimum(stock, market.supplies)
        program = Formulation(alone(market, owner, None, stock)).program
        x = best_point(program, Work.current())
        best = math.inf if x is None else max(best, float(abs(program.total(x))))
    return best


def _best_single_bid(
    market: Auction, owner: int, held: Mapping[str, int], stock: np.ndarray
) -> float:
    """The best bid that lies within some units, whatever the rules allow.

    Behind a sample of bids, a bundle that is not listed has the value of the bidder's function.
    """
    schedules = market.schedules
    if schedules.languages[owner] >= Language.DIVISIBLE:
        return 0.0
    span = slice(*schedules.lines.bid_starts[owner : owner + 2])
    lines, starts = schedules.lines, schedules.lines.bundle_starts[span.start : span.stop + 1]
    cells = slice(starts[0], starts[-1])
    beyond = lines.bundle_units[cells] > stock[lines.bundle_items[cells]]
    inside = np.flatnonzero((row_sums(starts - starts[0], beyond) == 0) & (np.diff(starts) > 0))
    best = float(lines.values[span][inside].max(initial=0))
    if not isinstance(function := market.value_functions.get(market.bidders[owner]), Synergy):
        return best
    part, value = function.best_within(held)
    same_size = inside[np.diff(starts)[inside] == len(part)]
    listed = (bid_at(lines, span.start + int(n), market.items).bundle for n in same_size)
    return best if dict.fromkeys(part, 1) in listed else max(best, value)


def alone(
    market: Auction,
    owner: int,
    prices: Amounts | None = None,
    stock: Sequence[int] | np.ndarray | None = None,
) -> Offers:
    """One bidder's offers, with these prices for reserves. Every digit of its values counts."""
    rules = replace(market.rules, reserve_prices={}, max_winners=None, constraints=())
    only = market.with_schedules(
        market.schedules.take(np.array([owner])),
        bidders=(market.bidders[owner],),
        rules=rules,
        supplies=market.supplies if stock is None else np.array(stock, dtype=np.int64),
    )
    offers = offers_of(only, None if rules.side == "buy" else prices)
    return replace(offers, values=replace(offers.values, tolerance=0.0))
