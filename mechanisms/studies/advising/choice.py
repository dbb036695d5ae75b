"""The mechanism that suits some facts, and why."""

from typing import NamedTuple

from mechanisms.batch_vcg.plan import ONE_BATCH
from mechanisms.studies.advising.facts import Facts

_FEW_UNITS = 12
"""So few units have few allocations and few winners to price, however many bid."""
_HUGE = 100_000
"""Above this many bidders, exact searches take too long even in batches."""

BEST = "vcg finds the best allocation, and no bidder can gain by lying."
CHEAPEST = "vcg finds the cheapest award, and no supplier can gain by misstating its costs."
_LOW_REVENUE = (
    "Where few compete for an item, its price can be 0. Reserve prices guard against that."
)


class Choice(NamedTuple):
    """A mechanism's name, and the reasons for it."""

    mechanism: str
    why: tuple[str, ...]


def chosen(facts: Facts) -> Choice:
    """The truthful mechanism that keeps the most welfare, of those that can be expected to finish.

    >>> [chosen(Facts(items=50, bidders=n)).mechanism for n in (30, 3000)]
    ['vcg', 'batch-vcg']
    """
    if facts.exact_only:
        return Choice("vcg", _only_vcg(facts))
    if easy := _why_easy(facts):
        return Choice("vcg", (BEST, easy, _LOW_REVENUE))
    if facts.bidders <= _HUGE:
        return Choice("batch-vcg", _batches(facts))
    too_many = f"With {facts.bidders:,} bidders, exact searches take too long even in batches."
    if facts.single_minded:
        only = "It is truthful only because no bidder has a second choice."
        return Choice("greedy", (too_many, "greedy costs little more than a sort.", only))
    serves = "posted-price serves one bidder at a time, and is truthful whatever bidders want."
    return Choice("posted-price", (too_many, serves, "It earns little without reserve prices."))


def _why_easy(facts: Facts) -> str | None:
    """Why an exact search is within reach, if it is."""
    if facts.lots:
        return "No bid ties two lots together, so it solves each alone, however many there are."
    if facts.items * facts.supply <= _FEW_UNITS or (facts.items == 1 and facts.unit_prices):
        return "With so few items the exact search is quick, however many bid."
    if facts.bidders <= ONE_BATCH:
        return (
            f"Up to about {ONE_BATCH} bidders, the exact search is usually quick. If many more "
            "may come, announce batch-vcg, which is the same up to that number."
        )
    return None


def _only_vcg(facts: Facts) -> tuple[str, ...]:
    if facts.side == "buy":
        why = [
            CHEAPEST,
            "The faster mechanisms cannot buy, since they may leave a need unmet.",
        ]
    else:
        why = [BEST, "The faster mechanisms cannot keep to a limit on winners."]
    if facts.bidders > ONE_BATCH and (facts.max_winners or not _why_easy(facts)):
        why.append(
            "At this size it may not finish, and then gives no outcome. Try it first on past or "
            "made-up bids, and allow it a long --time-limit."
        )
    return tuple(why)


def _batches(facts: Facts) -> tuple[str, ...]:
    greedy = (
        "greedy is faster, but is truthful only if you are sure that no bidder has a second choice."
        if facts.single_minded
        else "greedy is not truthful here, since a bidder may want more than one bundle."
    )
    return (
        f"With about {facts.bidders:,} bidders, vcg may never finish.",
        "batch-vcg runs it within random batches, at prices learnt from earlier bidders. No bidder "
        "can gain by lying, and it usually keeps most of the welfare, though no share is proven.",
        greedy,
    )
