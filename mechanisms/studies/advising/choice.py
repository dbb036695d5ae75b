"""The mechanism that suits some facts, and why."""

from typing import NamedTuple

from auction import Auction, Rules
from mechanisms.common.facts import Facts
from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.common.recommendation import Recommendation
from mechanisms.registry import supporting


class AdvisedMechanism(NamedTuple):
    """A mechanism's name, and the reasons for it."""

    mechanism: str
    why: tuple[str, ...]


def chosen(facts: Facts, rules: Rules) -> AdvisedMechanism:
    """The truthful mechanism that keeps the most welfare, of those that can be expected to finish.

    >>> [chosen(Facts(items=50, bidders=n), Rules()).mechanism for n in (30, 3000)]
    ['vcg', 'batch-vcg']
    """
    offers = {
        each.name: found
        for each in truthful_for(facts, rules)
        if suits_bidders(each, facts) and (found := recommendation(each, facts))
    }
    name = max(offers, key=lambda name: offers[name].share)
    return AdvisedMechanism(name, tuple(offers[name].why))


def truthful_for(facts: Facts, rules: Rules) -> list[Mechanism]:
    """The mechanisms that support such a market, and claim to be truthful."""
    items = dict.fromkeys(rules.reserve_prices or ["item"], facts.supply)
    market = Auction(items, {}, rules)
    claims = ((each, each.guarantee(market)) for each in supporting(market))
    return [each for each, claim in claims if claim and claim.truthful != "no"]


def suits_bidders(mechanism: Mechanism, facts: Facts) -> bool:
    """Whether the bidders are as its truthfulness needs them to be."""
    return facts.single_minded or "single_minded" not in mechanism.conditions


def recommendation(mechanism: Mechanism, facts: Facts) -> Recommendation | None:
    """What a mechanism says of itself, if anything."""
    found = mechanism.advice and loaded(mechanism.advice)(facts)
    return Recommendation(*found) if found else None
