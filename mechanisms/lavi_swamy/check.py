"""Check Lavi-Swamy: the odds are a scaled LP optimum, at that LP's VCG prices."""

from collections.abc import Iterator

from auction import Auction, Guarantee, InputError, Outcome
from auction.demand.bidders import valuations
from auction.workers.work import Work
from mechanisms.common.scaling import scaling_by_demand
from mechanisms.verifying.lottery_by_demand import check_by_demand
from mechanisms.verifying.lottery_prices import Range, check_lottery
from mechanisms.verifying.record import Record


def check_lavi_swamy(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line for each entry whose odds or price are not Lavi-Swamy's.

    >>> from mechanisms import run
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> data = run(market, "lavi-swamy").to_dict()
    >>> data["lottery"]["entries"][0]["payment"] = 7.07
    >>> list(check_lavi_swamy(market, Outcome.from_dict(data)))
    ["the entry of 'ann' for 'vase' pays 7.07, but its price is 7"]

    The cost is one LP, and a re-solve for each bidder in the lottery.
    """
    work = work or Work()
    if _unexpanded(market, outcome):
        factor = scaling_by_demand(market, valuations(market), work).factor
        yield from check_by_demand(market, outcome, factor, work)
        return
    record = Record(market, outcome)
    yield from check_lottery(record, [Range(record, work, scaling_factor(record))], work)


def scaling_factor(record: Record) -> int:
    """Lavi-Swamy's ρ under the rules, with the bids standing in for those not announced."""
    rules = record.market.rules
    several = rules.multi_unit_bids or bool((record.graph.units > 1).any())
    return (rules.max_bundle_size or int(record.sizes.max(initial=1))) + several


def promise(record: Record, outcome: Outcome) -> Guarantee:
    """What it guarantees on these bids."""
    market = record.market
    cap, several = market.rules.max_bundle_size, market.rules.multi_unit_bids
    missing = ["max_bundle_size"] * (cap is None)
    missing += ["multi_unit_bids"] * (several is None and cap != 1 and any(market.supplies > 1))
    notes = (f"{rule} was read off the bids, and truthfulness needs it fixed" for rule in missing)
    if _unexpanded(market, outcome):
        factor = scaling_by_demand(market, valuations(market), Work.current()).factor
    else:
        factor = scaling_factor(record)
    return Guarantee("in-expectation", factor, tuple(notes))


def _unexpanded(market: Auction, outcome: Outcome) -> bool:
    """Whether to check by demand queries. An outcome of an expansion has its rounded sums."""
    if market.expands_cheaply:
        return False
    try:
        return "demand_queries" in outcome.reasons or market.values is None
    except InputError:
        return True
