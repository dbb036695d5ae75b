"""A supplier's lies about what it can deliver: a part of an offer, or more than it has."""

from collections.abc import Iterator
from itertools import chain, islice

from auction.base.limits import MAX_UNITS
from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import XOR, BidList, Bundle, merged, size_of
from mechanisms.auditing.lies.edits import Mutator, replaced
from mechanisms.auditing.lies.families import Lies, in_turn

_OFFERS, _ITEMS = 12, 12


def partial_offers(mutator: Mutator, agent: Agent) -> Lies:
    """Offers cut to the rules, to the need, to what was won, to one item, and by one unit."""
    streams = (
        _instead(mutator, agent, position, _parts(mutator, bundle), "offer a part")
        for position, bundle in _leading(mutator)
    )
    return in_turn([_whole_range(mutator, agent), *streams])


def larger_offers(mutator: Mutator, agent: Agent) -> Lies:
    """Offers with more items or more units, also beyond the need and the cap."""
    return in_turn(
        _instead(mutator, agent, position, _supersets(mutator, bundle), "offer more")
        for position, bundle in _leading(mutator)
    )


def marked_up(mutator: Mutator) -> BidList:
    """The true offers, with the going price in place of each cost that scaling cannot lift."""
    going = mutator.market_top
    return tuple((bundle, cost if cost > going / 1000 else going) for bundle, cost in mutator.truth)


def _leading(mutator: Mutator) -> list[tuple[int, Bundle]]:
    return [(position, mutator.truth[position][0]) for position in mutator.ranked[:_OFFERS]]


def _instead(
    mutator: Mutator, agent: Agent, position: int, bundles: Iterator[Bundle], kind: str
) -> Lies:
    """Each bundle in place of one offer. Then it is tried alone, beside it, and at other prices."""
    truth, (old, cost) = mutator.truth, mutator.truth[position]
    others = [bundle for bundle in dict.fromkeys(bundles) if bundle and bundle != old]

    def by_the_unit(bundle: Bundle) -> float:
        return cost * size_of(bundle) / max(size_of(old), 1)

    yield from in_turn(
        [
            ((replaced(truth, position, (bundle, cost)), kind) for bundle in others),
            ((replaced(truth, position, (b, by_the_unit(b))), kind) for b in others),
        ]
    )
    for bundle in others:
        yield agent.translated(((bundle, cost),), XOR), kind
        yield (*truth, (bundle, cost)), kind
        yield replaced(truth, position, (bundle, 0.0)), kind


def _whole_range(mutator: Mutator, agent: Agent) -> Lies:
    """Parts of all that the offers hold together. An additive supplier has no other parts."""
    whole = merged(*(bundle for _, bundle in _leading(mutator)))
    truth = agent.valuation(agent.truth)
    for part in dict.fromkeys(_parts(mutator, whole)) if len(mutator.truth) > 1 else ():
        if part and truth.can_deliver(part):
            yield agent.translated(((part, -truth.value(part)),), XOR), "offer a part"


def _parts(mutator: Mutator, bundle: Bundle) -> Iterator[Bundle]:
    most = mutator.supplies if mutator.multi_unit else [1] * len(mutator.supplies)
    needed = tuple((item, min(units, most[item])) for item, units in bundle)
    for start in range(min(len(needed), _ITEMS)):
        yield _first_units(needed[start:] + needed[:start], mutator.cap)
    won = dict(mutator.won)
    yield tuple((item, min(units, won[item])) for item, units in bundle if item in won)
    yield tuple((item, units // 2) for item, units in bundle if units > 1)
    for item, units in needed[:_ITEMS]:
        yield ((item, units),)
        yield tuple(pair for pair in bundle if pair[0] != item)
        yield merged(bundle, ((item, -1),))
        yield ((item, 1),)


def _first_units(bundle: Bundle, size: int) -> Bundle:
    kept = []
    for item, units in bundle:
        kept.append((item, min(units, size)))
        size -= kept[-1][1]
    return merged(tuple(kept))


def _supersets(mutator: Mutator, bundle: Bundle) -> Iterator[Bundle]:
    held, needs = dict(bundle), mutator.supplies
    others = list(islice((item for item in range(len(needs)) if item not in held), _ITEMS))
    for factor in (2, 100):
        yield tuple((item, min(factor * units, MAX_UNITS)) for item, units in bundle)
        yield merged(bundle, tuple((item, 1) for item in others[: factor - 1]))
    yield merged(tuple((item, max(needs[item], held.get(item, 0))) for item in (*held, *others)))
    for item in chain(islice(held, _ITEMS), others):
        if held.get(item, 0) < MAX_UNITS:
            yield merged(bundle, ((item, 1),))
