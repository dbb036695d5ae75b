"""Exact VCG within random batches, at item prices learnt from earlier bidders."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from auction import Auction, Guarantee, Outcome, Table, TimeLimitError
from auction.base.arrays import Flags
from auction.workers.work import Work
from mechanisms.batch_vcg.auctions import batch_auctions, priced_out, within
from mechanisms.batch_vcg.plan import VERSION, Planner, is_one_batch
from mechanisms.batch_vcg.turns import TurnOrder
from mechanisms.common.settle import bid_names, set_aside_table, settle_unions, unannounced_items
from mechanisms.posted_price.pricing.schedule import serving_order
from mechanisms.vcg.rule import vcg

_NAME = "batch-vcg"


def batch_vcg(
    market: Auction, seed: int, work: Work | None = None, *, batches: int | None = None
) -> Outcome:
    """Truthful for every seed, in every bid language. One batch, as up to 100 bidders are, is VCG.

    The seed and the names fix an order. The first few bidders only inform, and the rest are cut
    into `batches`, by default as few as the earlier bids show to be within reach. A batch gets the
    best allocation of the stock left, by value less item prices. A winner pays its bundle's price
    and what the others in its batch lose.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> batch_vcg(market, 0).winners["ann"].payment
    7.0

    A batch that runs out of time gives no outcome. `docs/batch-vcg.md` has the proof.
    """
    work = work or Work()
    whole = is_one_batch(market, batches)
    options = {} if batches is None else {"batches": int(batches)}
    with _advising(work, market):
        if whole:
            return _renamed(vcg(market, seed, work), options)
        return _in_batches(market, seed, work, options)


def _in_batches(market: Auction, seed: int, work: Work, options: dict[str, int]) -> Outcome:
    turn_order = TurnOrder(market, serving_order(market.bidders, seed))
    planner, offers = Planner(market, options.get("batches")), turn_order.offers
    left, count = market.supplies.copy(), len(turn_order.edges)
    flags = {"available": np.ones(count, bool), "below_price": np.zeros(count, bool)}
    served: list[dict[str, Any]] = []
    sales: dict[str, dict[str, Any]] = {}
    first = planner.informers(turn_order.before)
    while first < len(turn_order):
        work.step("Serving batches", first, len(turn_order))
        last, prices = planner.batch(turn_order.before(first), left, len(served))
        listed = [p if n else None for p, n in zip(prices.tolist(), left.tolist(), strict=True)]
        served.append({"first_turn": first, "prices": listed})
        edges = turn_order.edges[turn_order.starts[first] : turn_order.starts[last]]
        flags["available"][edges] = turn_order.available(edges, left)
        flags["below_price"][edges] = priced_out(turn_order, edges, prices)
        for auction in batch_auctions(turn_order, first, last, prices, left.copy()):
            outcome = vcg(auction, seed, within(work, "Serving batches", first, len(turn_order)))
            for bill in outcome.reasons["bidders"]:
                won = outcome.winners[bill["bidder"]]
                sale = {"bundle": won.bundle, "value": won.value, "payment": won.payment}
                sales[won.bidder] = bill | sale
                for item, units in won.bundle.items():
                    left[market.item_index[item]] -= units
        first = last
    return settle_unions(
        _NAME,
        market,
        seed,
        [sales[name] for name in market.bidders if name in sales],
        Guarantee("dominant-strategy"),
        reasons=_reasons(turn_order, served, flags, sales),
        options=options,
        warnings=[*offers.eligible.warnings[len(market.warnings) :], *unannounced_items(market)],
    )


def _reasons(
    turn_order: TurnOrder,
    served: list[dict[str, Any]],
    flags: dict[str, Flags],
    sales: dict[str, dict[str, Any]],
) -> dict[str, Any]:
    market, eligible, turns = (
        turn_order.market,
        turn_order.offers.eligible,
        turn_order.order.argsort(),
    )
    firsts = [batch["first_turn"] for batch in served]
    numbers = np.searchsorted(firsts, turns, side="right") - 1
    bills = [sales.get(name, {}) for name in market.bidders]
    return {
        "batching_version": VERSION,
        "items": market.items,
        "batches": Table(
            first_turn=np.array(firsts),
            prices=np.fromiter((tuple(batch["prices"]) for batch in served), dtype=object),
        ),
        "bidders": Table(
            bidder=np.array(market.bidders, dtype=object),
            turn=turns,
            batch=[None if number < 0 else number for number in numbers.tolist()],
            informs_only=numbers < 0,
            others_lose=[bill.get("others_lose") for bill in bills],
            replaced_by=[bill.get("replaced_by") for bill in bills],
        ),
        "bids": Table(**bid_names(eligible), **flags),
        "numbering": "as written",
        "set_aside": set_aside_table(eligible),
    }


def _renamed(outcome: Outcome, options: dict[str, int]) -> Outcome:
    return Outcome(
        _NAME,
        outcome.lottery,
        seed=outcome.seed,
        guarantee=outcome.guarantee,
        reasons={**outcome.reasons, "batching_version": VERSION},
        warnings=outcome.warnings,
        options=options,
        rules=outcome.rules,
        fingerprint=outcome.fingerprint,
    )


@contextmanager
def _advising(work: Work, market: Auction) -> Iterator[None]:
    """Add advice to a time-out. Cutting the batch now would let its own bids shape it."""
    try:
        yield
    except TimeLimitError:
        more = ", or announce more batches (--batches) for the next auction"
        raise TimeLimitError(
            f"{_NAME} found {work.out_of_time()}, so it gives no outcome. Raise the limit"
            f"{more * (market.rules.version == 1)}."
        ) from None
