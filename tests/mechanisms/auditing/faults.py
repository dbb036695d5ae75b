"""Truthful mechanisms with one fault planted in each, to measure the audit's power."""

import mechanisms
from auction import Outcome
from tests.markets import random_market

_OUTCOMES = {}


def run(market, name, seed):
    """Each run is made once, since the audits of different faults try many of the same lies."""
    key = repr(market.to_dict()), name, seed
    if key not in _OUTCOMES:
        _OUTCOMES[key] = mechanisms.run(market, name, seed)
    return _OUTCOMES[key]


def size(bundle):
    return len(bundle) if isinstance(bundle, list) else sum(bundle.values())


def edited(outcome, change):
    data = outcome.lottery.to_dict()
    for entry in data["entries"]:
        entry.update(change(entry))
    guarantee = outcome.guarantee.to_dict()
    return Outcome.from_dict({"mechanism": "faulty", "lottery": data, "guarantee": guarantee})


def paying(base, price):
    """`price(entry, bids)` replaces each payment, given the entry's bidder's bids."""

    def faulty(market, seed):
        outcome = run(market, base, seed)
        return edited(outcome, lambda e: {"payment": price(e, market.bids(e["bidder"]))})

    return base, faulty


def keeping(base, share):
    """Each entry keeps only `share(entry, bids)` of its ticks."""

    def faulty(market, seed):
        def cut(entry):
            kept = share(entry, market.bids(entry["bidder"]))
            return {"intervals": [[a, a + int((b - a) * kept)] for a, b in entry["intervals"]]}

        return edited(run(market, base, seed), cut)

    return base, faulty


def ranking(base, weight):
    """The mechanism sees each value times `weight(bid, bids)`, and its prices stay as they come."""

    def faulty(market, seed):
        seen = market
        for name in market.bidders:
            bids = market.bids(name)
            if any(weight(bid, bids) != 1 for bid in bids):
                seen = seen.with_bids(name, [(b.bundle, b.value * weight(b, bids)) for b in bids])

        def as_bid(entry):
            told = zip(seen.bids(entry["bidder"]), market.bids(entry["bidder"]), strict=True)
            won = entry["bundle"], entry["value"]
            return {"value": next(bid.value for weighted, bid in told if weighted == won)}

        return edited(run(seen, base, seed), as_bid)

    return base, faulty


def discount(when, share=0.99):
    return lambda entry, bids: entry["payment"] * (share if when(entry, bids) else 1)


def own_share(share):
    return lambda entry, bids: entry["payment"] + share * (entry["value"] - entry["payment"])


def descending(bids):
    return len(bids) > 1 and all(a.value > b.value for a, b in zip(bids, bids[1:]))  # noqa: B905, RUF007


FAULTS = {
    # Payments
    "1% of the surplus added, greedy": paying("greedy", own_share(0.01)),
    "1% of the surplus added, lottery": paying("lavi-swamy", own_share(0.01)),
    "1% of the surplus added, posted": paying("posted-price", own_share(0.01)),
    "1% of the bid refunded": paying("vcg", lambda e, bids: e["payment"] - 0.01 * e["value"]),
    "prices 1% too high": paying("lavi-swamy", lambda e, bids: e["payment"] * 1.01),
    "prices 1% too low": paying("greedy", lambda e, bids: e["payment"] * 0.99),
    "prices halved by the odds": paying("lavi-swamy", lambda e, bids: e["payment"] / 2),
    "1% off for a lone bid": paying("lavi-swamy", discount(lambda e, bids: len(bids) == 1)),
    "1% off for five bids or more": paying("vcg", discount(lambda e, bids: len(bids) >= 5)),
    "1% off for a bundle at the cap": paying(
        "greedy", discount(lambda e, _: size(e["bundle"]) == 3)
    ),
    "1% off beside a bid of zero": paying(
        "best-range", discount(lambda e, bids: any(bid.value == 0 for bid in bids))
    ),
    "1% off for a repeated bundle": paying(
        "vcg", discount(lambda e, bids: sum(b.bundle == e["bundle"] for b in bids) > 1)
    ),
    "1% off for bids in falling order": paying("vcg", discount(lambda e, bids: descending(bids))),
    "free at 200 times the price": paying(
        "greedy", discount(lambda e, bids: e["value"] > 200 * e["payment"], 0)
    ),
    "free within 0.1% of the price": paying(
        "greedy", discount(lambda e, bids: e["value"] < 1.001 * e["payment"], 0)
    ),
    # Odds
    "odds 1% lower with several bids": keeping(
        "lavi-swamy", lambda e, bids: 1 - (len(bids) > 1) / 100
    ),
    "odds that rise with the value": keeping(
        "lavi-swamy", lambda e, _: 1 - 0.01 / (1 + e["value"])
    ),
    "odds 1% lower for one item": keeping(
        "lavi-swamy", lambda e, _: 1 - (size(e["bundle"]) == 1) / 100
    ),
    "odds that fall with the value": keeping(
        "best-range", lambda e, _: 0.99 + 0.01 / (1 + e["value"])
    ),
    # Ranking
    "values inflated by 1%": ranking("greedy", lambda bid, bids: 1.01),
    "large bundles ranked higher": ranking("greedy", lambda bid, bids: size(bid.bundle) ** 0.7),
    "high values ranked lower": ranking("greedy", lambda bid, bids: 0.3 if bid.value > 9 else 1),
    "the last bid ranked lower": ranking("vcg", lambda bid, bids: 0.6 if bid is bids[-1] else 1),
}


def market_for(base, seed):
    """A small random market on which `base` is truthful."""
    return random_market(seed, items=4, bidders=4, bids=1 if base == "greedy" else 2)
