"""Random small markets, and answers by brute force that share no code with the mechanisms."""

import random

from hypothesis import strategies as st

import mechanisms
from auction import Auction


def random_market(
    seed,
    *,
    items=4,
    bidders=5,
    bids=3,
    cap=3,
    supply=1,
    multi_unit=False,
    reserves=False,
    ties=False,
    scale=1.0,
):
    """A market with announced rules. Each bidder makes 1 to `bids` bids of 1 to `cap` units."""
    rng = random.Random(seed)
    supplies = {f"i{n}": rng.randint(1, supply) for n in range(items)}
    units = [name for name, count in supplies.items() for _ in range(count if multi_unit else 1)]

    def bid():
        chosen = rng.sample(units, rng.randint(1, min(cap, len(units))))
        value = rng.randint(0, 2 * len(chosen)) if ties else len(chosen) * rng.uniform(1, 10)
        return {name: chosen.count(name) for name in chosen}, value * scale

    rules = {"max_bundle_size": cap, "multi_unit_bids": multi_unit}
    if reserves:
        rules["reserve_prices"] = {name: rng.randint(0, 4) / 2 * scale for name in supplies}
    offers = {f"b{n}": [bid() for _ in range(rng.randint(1, bids))] for n in range(bidders)}
    return Auction(supplies, offers, rules)


def markets(**fixed):
    """A Hypothesis strategy over `random_market`, with some of its parameters fixed."""
    varied = {
        "items": st.integers(1, 6),
        "bidders": st.integers(1, 7),
        "bids": st.integers(1, 3),
        "cap": st.integers(1, 4),
        "supply": st.integers(1, 3),
        "multi_unit": st.booleans(),
        "reserves": st.booleans(),
        "ties": st.booleans(),
        "scale": st.sampled_from([1.0, 1e-9, 1e12]),
    }
    given = {k: v if isinstance(v, st.SearchStrategy) else st.just(v) for k, v in fixed.items()}
    return st.builds(random_market, st.integers(0, 10**6), **varied | given)


def suited(market, name):
    """The market, with the reserves dropped or the supplies raised if this mechanism needs that."""
    tags = mechanisms.get(name)
    if "reserve_prices" not in tags.rules:
        market = market.with_rules(reserve_prices=None)
    if tags.refusal(market):
        market = market.with_fields(supplies=market.supplies.clip(market.rules.max_bundle_size))
    return market


def reserve(market, bundle):
    return sum(market.rules.reserve_prices.get(item, 0) * units for item, units in bundle.items())


def best_surplus(market, bidders=None):
    """The most value above reserve that these bidders (all by default) can get, by enumeration."""

    def best(names, left):
        if not names:
            return 0.0
        options = [best(names[1:], left)]
        for bundle, value in market.bids(names[0]):
            if bundle and all(left[item] >= units for item, units in bundle.items()):
                rest = {item: units - bundle.get(item, 0) for item, units in left.items()}
                options.append(value - reserve(market, bundle) + best(names[1:], rest))
        return max(options)

    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    return best(list(market.bidders if bidders is None else bidders), supplies)


def assert_feasible(market, outcome):
    """No tick oversells an item or gives a bidder two bundles. Loads rise only where spans open."""
    entries = outcome.lottery.entries
    for tick in {start for entry in entries for start, _ in entry.intervals}:
        won = [e for e in entries if any(start <= tick < end for start, end in e.intervals)]
        assert len({entry.bidder for entry in won}) == len(won)
        for item, supply in zip(market.items, market.supplies, strict=True):
            assert sum(entry.bundle.get(item, 0) for entry in won) <= supply


def expected_utility(market, outcome, bidder):
    """A bidder's expected utility at its values in `market`."""
    own = [entry for entry in outcome.lottery.entries if entry.bidder == bidder]
    return sum(e.odds * (market.value(bidder, e.bundle) - e.payment) for e in own)


def tolerance(market):
    return 1e-9 * max(market.values, default=0)
