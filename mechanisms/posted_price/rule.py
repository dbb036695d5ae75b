"""Bidders choose in a random order, at prices learnt from those before them."""

from dataclasses import replace
from itertools import compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from auction import Auction, Guarantee, Outcome, Table
from auction.base.arrays import Flags, Floats, Ints, row_sums
from auction.base.decimals import exact
from auction.model.eligible import Eligible, eligible_bids
from auction.model.fingerprint import fingerprint
from auction.workers.work import Work
from mechanisms.common.settle import (
    bid_names,
    settle,
    settle_unions,
    unannounced_items,
)
from mechanisms.common.stand_ins import as_written, by_name, unexpanded_notes
from mechanisms.posted_price.demand_queries import Purchase, purchase, shown
from mechanisms.posted_price.pricing.history import past_bidders, repeats_live_bids
from mechanisms.posted_price.pricing.learn import VERSION, PriceLearner
from mechanisms.posted_price.pricing.queue import Queue, queued
from mechanisms.posted_price.pricing.schedule import round_starts, serving_order


class OfferedPrices(NamedTuple):
    """For each eligible bid: its price with the reserve, whether it still fitted, and if it won."""

    prices: Floats
    available: Flags
    won: Flags


def posted_price(
    market: Auction, seed: int, work: Work | None = None, *, history: Auction | None = None
) -> Outcome:
    """Truthful for every seed, for XOR bidders, supplies and quantities. No worst-case ratio.

    The seed and the names fix an order. The first few bidders only inform. Each of the others
    takes its best available bid at item prices learnt from the bidders before it, and from the
    past bids in `history`. Ties go to the bid with fewer units, then to the one listed first.
    A bidder whose language makes too many bundles to list is asked for its demand instead.

    >>> market = Auction(["a", "b"], {"ann": [("a", 10), ("b", 4)], "bo": [("b", 6)]})
    >>> posted_price(market, 0).welfare
    16.0

    Each round's cost is linear in the items and in a bounded sample of the bids, and the rounds
    grow as log(bidders). `docs/posted-price.md` has the proof and the pricing model.
    """
    work = work or Work()
    listed, asked, _ = shown(market, work)
    eligible = eligible_bids(listed)
    order = serving_order(market.bidders, seed)
    live, edges = queued(eligible, order)
    past, warnings = live.between(0, 0), list[str]()
    if history is not None:
        past, warnings = past_bidders(market, shown(history, work).market)
    everyone = past.followed_by(live)
    starts = round_starts(len(live), market.supplies, len(past))

    learner = PriceLearner(market.supplies, len(live))
    left, price_lists = market.supplies.copy(), []
    count = len(edges)
    offers = OfferedPrices(np.full(count, np.nan), np.ones(count, bool), np.zeros(count, bool))
    purchases: dict[int, Purchase] = {}
    for first, last in pairwise([*starts, len(live)]):
        work.step("Serving bidders", first, len(live))
        seen = everyone.between(0, len(past) + first)
        prices = learner.prices(seen, len(live) - (first + last + 1) // 2, left)
        price_lists.append(np.where(left > 0, prices, np.nan))
        turns = [turn for turn in range(first, last) if order[turn] in asked] if asked else []
        for before, turn in pairwise([first - 1, *turns, last]):
            chosen = edges[live.starts[before + 1] : live.starts[turn]]
            served = _serve(live.between(before + 1, turn), prices, left, eligible, chosen)
            for column, part in zip(offers, served, strict=True):
                column[chosen] = part
            if turn < last:
                owner = int(order[turn])
                if bought := purchase(market, owner, asked[owner], prices, left.tolist(), work):
                    purchases[owner] = bought
                    for item, units in bought.bundle:
                        left[item] -= units

    guarantee = Guarantee("dominant-strategy")
    unexpanded = not all(each.expands_cheaply for each in (market, history or market))
    read = as_written if unexpanded else lambda bids: bids
    if history is not None and repeats_live_bids(read(market), read(history)):
        warnings.append(
            "The history repeats the live bids, so bidders set their own prices. Use bids from "
            "an earlier auction, fixed before this one opened."
        )
        guarantee = Guarantee("no", None, ("The history repeats the live bids.",))
    winners = np.flatnonzero(offers.won)
    unlisted = market.schedules.beyond_xor if unexpanded else []
    reasons = _reasons(eligible, order, starts, price_lists, offers, unlisted)
    options = {} if history is None else {"history": fingerprint(history)}
    warnings = [*unannounced_items(market), *warnings]
    if unexpanded:
        for edge in winners.tolist():
            bundle, value = listed.bid(eligible.bids[edge])
            taken = Purchase(market.scope.bundle(bundle), value, offers.prices.item(edge))
            purchases[int(eligible.owners[edge])] = taken
        return _settled(market, seed, purchases, guarantee, reasons, options, warnings)
    return settle(
        "posted-price",
        # The offers hold the reserves already, and a winner pays the very figure that it chose at.
        replace(eligible, reserves=np.zeros(count)),
        seed,
        winners,
        offers.prices[winners],
        guarantee,
        reasons=reasons,
        options=options,
        warnings=warnings,
    )


def _settled(
    market: Auction,
    seed: int,
    purchases: dict[int, Purchase],
    guarantee: Guarantee,
    reasons: dict[str, Any],
    options: dict[str, str],
    warnings: list[str],
) -> Outcome:
    """The outcome of a market that was not expanded as a whole."""
    marks, set_aside = unexpanded_notes(market)
    rows = [
        {"bidder": market.bidders[n], "bundle": by_name(market, bundle), "value": v, "payment": p}
        for n, (bundle, v, p) in sorted(purchases.items())
    ]
    return settle_unions(
        "posted-price",
        market,
        seed,
        rows,
        guarantee,
        reasons=reasons | marks,
        options=options,
        warnings=[*set_aside, *warnings],
    )


def _serve(
    bidders: Queue, prices: Floats, left: Ints, eligible: Eligible, edges: Ints
) -> OfferedPrices:
    """Let each bidder of one round take its best bid, and take the units out of `left`."""
    graph = bidders.graph
    costs, values = graph.costs(prices), eligible.market.values[eligible.bids[edges]]
    offered = costs + eligible.reserves[edges]
    wanted, sizes = (values >= offered) & (values > 0), row_sums(graph.starts, graph.units)
    available, won = np.zeros(len(edges), bool), np.zeros(len(edges), bool)
    for low, high in pairwise(np.unique(bidders.starts).tolist()):
        span = slice(graph.starts[low], graph.starts[high])
        enough = graph.units[span] <= left[graph.vertices[span]]
        available[low:high] = np.logical_and.reduceat(enough, graph.starts[low:high] - span.start)
        if len(choices := low + (available[low:high] & wanted[low:high]).nonzero()[0]):
            best = _best(choices.tolist(), values, offered, sizes)
            bundle = slice(graph.starts[best], graph.starts[best + 1])
            left[graph.vertices[bundle]] -= graph.units[bundle]
            won[best] = True
    return OfferedPrices(np.where(available, offered, np.nan), available, won)


def _best(choices: list[int], values: Floats, offered: Floats, sizes: Ints) -> int:
    """The bid of most value less price. Floats rule out most, and decimals decide the rest."""
    if len(choices) > 1:
        utilities, tolerance = values[choices] - offered[choices], 2 * np.spacing(values[choices])
        choices = list(compress(choices, utilities + tolerance >= (utilities - tolerance).max()))
    if len(choices) == 1:
        return choices[0]
    losses = (exact(offered.item(bid)) - exact(values.item(bid)) for bid in choices)
    return min(zip(losses, sizes[choices].tolist(), choices, strict=True))[-1]


def _reasons(
    eligible: Eligible,
    order: Ints,
    starts: list[int],
    price_lists: list[Floats],
    offers: OfferedPrices,
    unlisted: list[int],
) -> dict[str, Any]:
    market, turns = eligible.market, order.argsort()
    rounds = np.searchsorted(starts, turns, side="right") - 1
    reserves = np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])
    listed = (tuple(_or_none(prices + reserves, np.isnan(prices))) for prices in price_lists)
    offered = np.flatnonzero(~np.isin(eligible.owners, unlisted))
    return {
        "pricing_version": VERSION,
        "bids": Table(
            **bid_names(eligible, offered),
            offered_price=offers.prices[offered],
            available=offers.available[offered],
            won=offers.won[offered],
        ),
        "bidders": Table(
            bidder=np.array(market.bidders, dtype=object),
            turn=turns,
            informs_only=rounds < 0,
            round=_or_none(rounds, rounds < 0),
        ),
        "items": market.items,
        "rounds": Table(first_turn=np.array(starts), prices=np.fromiter(listed, dtype=object)),
    }


def _or_none(cells: Floats | Ints, missing: Flags) -> Any:
    column = cells.astype(object)
    column[missing] = None
    return column
