"""Check the price lists of a `posted-price` outcome, by learning them again."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from auction import Auction, Outcome
from auction.base.arrays import Floats
from auction.base.text import counted, quoted
from auction.model.eligible import Eligible
from auction.model.fingerprint import expanded_fingerprint, fingerprint
from auction.workers.work import Work
from mechanisms.common.stand_ins import as_written
from mechanisms.posted_price.check_record import PostedPriceRecord, both
from mechanisms.posted_price.pricing.history import repeats_live_bids
from mechanisms.posted_price.pricing.learn import PriceLearner
from mechanisms.posted_price.pricing.queue import Queue, queued
from mechanisms.posted_price.pricing.schedule import round_starts

_LEARNT = 1e-11
"""The relative error allowed in a price's learnt part, whose last digits vary between machines."""


class Quote(NamedTuple):
    """A price as it is learnt again here, and how far another machine's may lie from it."""

    price: float
    error: float

    def allows(self, stated: float) -> bool:
        """Whether an honest outcome may state this price instead."""
        return abs(stated - self.price) <= self.error


def quotes(learnt: Floats, reserves: Floats) -> list[Quote]:
    """Prices from their two parts. Where nothing is learnt, the price is exactly the reserve."""
    prices = learnt + reserves
    errors = np.where(learnt > 0, _LEARNT * learnt + np.spacing(prices), 0.0)
    return list(map(Quote, prices.tolist(), errors.tolist()))


def wrong_history(market: Auction, outcome: Outcome, history: Auction | None) -> str | None:
    """Why the price lists cannot be checked with this history, if they cannot."""
    used = outcome.options.get("history")
    if history is None:
        return used and "the prices were learnt from a history: give that file to check them"
    if used is None:
        return "a history was given, but the outcome was run without one"
    unexpanded = "demand_queries" in outcome.reasons
    if used != fingerprint(history) and (unexpanded or used != expanded_fingerprint(history)):
        return "the history given is not the one from which the prices were learnt"
    if unexpanded:
        market, history = as_written(market), as_written(history)
    if outcome.guarantee.truthful != "no" and repeats_live_bids(market, history):
        return "the outcome claims to be truthful, but its history repeats the live bids"
    return None


def check_price_lists(
    eligible: Eligible,
    outcome: Outcome,
    order: list[str],
    record: PostedPriceRecord,
    past: Queue | None,
    work: Work,
) -> tuple[list[str], dict[int, Quote], list[Floats]]:
    """A line for each list that does not follow from the earlier bids, and each edge's price.

    Last come the learnt prices of the rounds before the first such list.
    """
    market = eligible.market
    positions = {name: position for position, name in enumerate(market.bidders)}
    live, edges = queued(eligible, np.array([positions[name] for name in order], dtype=np.int64))
    past = live.between(0, 0) if past is None else past
    everyone = past.followed_by(live)
    starts = round_starts(len(order), market.supplies, len(past))
    if starts != [row["first_turn"] for row in record["rounds"]]:
        bidders = counted(len(order), "bidder")
        return [f"the rounds do not start at the turns fixed for {bidders}"], {}, []

    learner = PriceLearner(market.supplies, len(order))
    left = dict(zip(market.items, market.supplies.tolist(), strict=True))
    reserves = np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])
    served, faults = 0, []
    offers: dict[int, Quote] = {}
    lists = []
    for number, (first, last) in enumerate(pairwise([*starts, len(order)])):
        work.step("Checking prices", first, len(order))
        for entry in filter(None, map(outcome.winners.get, order[served:first])):
            for item in entry.bundle.keys() & left.keys():
                left[item] = max(0, left[item] - entry.bundle[item])
        served = first
        seen, to_come = everyone.between(0, len(past) + first), len(order) - (first + last + 1) // 2
        learnt = learner.prices(seen, to_come, np.array([*left.values()], dtype=np.int64))
        listed = dict(zip(record["items"], record["rounds"][number]["prices"], strict=True))
        for item, quote in zip(market.items, quotes(learnt, reserves), strict=True):
            stated, due = listed[item], quote.price if left[item] else None
            if (stated is None) != (due is None) or not (stated is None or quote.allows(stated)):
                said, given = both(stated, due)
                faults.append(
                    f"round {number}, from {quoted(order[first])} on, lists {quoted(item)} at "
                    f"{said}, but the earlier bids give {given}"
                )
                break
        if faults:  # the offers that follow from a wrong list are not named as well
            continue
        lists.append(learnt)
        chosen = edges[live.starts[first] : live.starts[last]]
        costs = live.between(first, last).graph.costs(learnt)
        offers.update(zip(chosen.tolist(), quotes(costs, eligible.reserves[chosen]), strict=True))
    return faults, offers, lists
