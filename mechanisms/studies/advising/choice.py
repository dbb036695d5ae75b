"""The mechanism that suits some facts, and why."""

from typing import NamedTuple

from auction import Auction, InputError
from mechanisms.common.facts import Facts
from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.common.recommendation import Recommendation
from mechanisms.registry import get, supporting


class AdvisedMechanism(NamedTuple):
    """A mechanism's name, and the reasons for it."""

    mechanism: str
    why: tuple[str, ...]
    proven: bool = False
    """Whether it was chosen for a share of the welfare that is proven."""


def chosen(facts: Facts, market: Auction) -> AdvisedMechanism:
    """The truthful mechanism that keeps the most welfare, of those that can be expected to finish.

    A proven share goes before a usual one. Only the items and rules of `market` count.

    >>> [chosen(Facts(items=50, bidders=n), Auction(["a"], {})).mechanism for n in (30, 3000)]
    ['vcg', 'batch-vcg']
    """
    offers = {
        each.name: found
        for each in truthful_for(market)
        if suits_bidders(each, facts) and (found := recommendation(each, facts))
    }
    if not offers and not facts.money:
        raise InputError(
            "no truthful mechanism without payments can buy, take reserve prices or keep to "
            "constraints, so none can be advised"
        )
    if not offers:
        raise InputError("no mechanism is truthful under these rules, so none can be advised")

    def merit(name: str) -> tuple[bool, float, bool]:
        share, _, proven = offers[name]
        return proven or share == 1, share, get(name).truthful == "dominant-strategy"

    name = max(offers, key=merit)
    return AdvisedMechanism(name, tuple(offers[name].why), offers[name].proven)


def truthful_for(market: Auction) -> list[Mechanism]:
    """The mechanisms that support such a market, and claim to be truthful."""
    claims = ((each, each.guarantee(market)) for each in supporting(market))
    return [each for each, claim in claims if claim and claim.truthful != "no"]


def suits_bidders(mechanism: Mechanism, facts: Facts) -> bool:
    """Whether the bidders are as its truthfulness needs them to be."""
    return facts.single_minded or "single_minded" not in mechanism.conditions


def recommendation(mechanism: Mechanism, facts: Facts) -> Recommendation | None:
    """What a mechanism says of itself, if anything. One that needs money may have none."""
    if mechanism.uses_money and not facts.money:
        return None
    found = mechanism.advice and loaded(mechanism.advice)(facts)
    return Recommendation(*found) if found else None
