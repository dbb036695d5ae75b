"""Families of lies, each in order of promise, so that a small budget still meets every kind."""

from collections.abc import Iterable, Iterator
from itertools import chain, count, islice
from typing import TypeVar

from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import XOR, BidList, Bundle, merged
from mechanisms.auditing.lies.edits import Mutator, replaced, scaled, shifted

T = TypeVar("T")
Lies = Iterator[tuple[BidList, str]]


def in_turn(streams: Iterable[Iterator[T]]) -> Iterator[T]:
    """One from each stream in turn, until all have ended."""
    waiting = list(streams)
    while waiting:
        going = []
        for stream in waiting:
            for item in islice(stream, 1):
                going.append(stream)
                yield item
        waiting = going


def dropped(mutator: Mutator) -> Lies:
    """No bids, each bid alone, and all bids but one."""
    truth = mutator.truth
    yield (), "drop bids"
    for position in mutator.ranked:
        yield (truth[position],), "drop bids"
        yield replaced(truth, position), "drop bids"


def reduced(mutator: Mutator, agent: Agent) -> Lies:
    """Demand reduction: one bid, at its true value, for no more than the rivals leave."""
    truth = agent.valuation(agent.truth)
    for position in mutator.ranked[:3]:
        bundle = mutator.truth[position][0]
        parts = [part for part in dict.fromkeys(mutator.uncontested(bundle)) if part != bundle]
        for part in parts[:4]:
            if value := abs(truth.value(part)):
                yield agent.translated(((part, value),), XOR), "reduce demand"


def rearranged(mutator: Mutator) -> Lies:
    """The same bundles, with the order changed, or the values levelled, shifted or swapped."""
    truth, values = mutator.truth, [value for _, value in mutator.truth]
    if len(truth) < 2:
        return
    yield truth[::-1], "reorder bids"
    for share in (-0.5, 1, -0.9, -0.1, 100):
        yield shifted(truth, share * (min(values) or max(values))), "shift values"
    for others in ([max(values)] * len(values), [min(values)] * len(values), values[::-1]):
        yield tuple(zip([bundle for bundle, _ in truth], others, strict=True)), "shift values"
    for position in mutator.ranked:
        yield (truth[position], *replaced(truth, position)), "reorder bids"


def reshaped(mutator: Mutator) -> Lies:
    """Each bundle grown, shrunk and with an item swapped, at the true value and at others."""
    streams = []
    for position in mutator.ranked:
        bundle = mutator.truth[position][0]
        padded = (mutator.filled(bundle, mutator.cap + extra) for extra in (0, 0, 1))
        swaps = [less for more in islice(mutator.grown(bundle), 2) for less in mutator.shrunk(more)]
        streams += [
            _offers(mutator, position, in_turn([mutator.grown(bundle), padded]), "grow a bundle"),
            _offers(mutator, position, iter(mutator.shrunk(bundle)[:3]), "shrink a bundle"),
            _offers(mutator, position, iter(swaps[:3]), "swap an item"),
        ]
    # A buyer can use a larger bundle and a supplier can deliver a smaller one, so those come often.
    return in_turn([in_turn(streams[mutator.buying :: 3]), in_turn(streams)])


def _offers(mutator: Mutator, position: int, bundles: Iterator[Bundle], kind: str) -> Lies:
    truth = mutator.truth
    old, value = truth[position]
    seen = []
    for bundle in bundles:
        if bundle != old:
            seen.append(bundle)
            yield replaced(truth, position, (bundle, value)), kind
            yield ((bundle, value / 30 if mutator.buying else 30 * max(value, mutator.top)),), kind
    for factor in (2, 0.7, 1.2):
        for bundle in seen:
            yield replaced(truth, position, (bundle, value * mutator.stronger(factor))), kind


def added(mutator: Mutator) -> Lies:
    """The truth with more bids: copies, decoys of every size and value, and many at once."""
    truth, top = mutator.truth, mutator.top
    decoys = [mutator.filled((), size) for size in (mutator.cap, 1, mutator.cap + 1)]
    whole = merged(*(bundle for bundle, _ in truth))
    extras: Iterator[list[tuple[Bundle, float]]] = chain(
        ([(decoy, mutator.hopeless(1e-3))] for decoy in decoys),
        (
            [(bundle, factor * value)]
            for factor in map(mutator.stronger, (0.9, 1, 0.3))
            for bundle, value in truth[:2]
        ),
        ([(decoys[0], 0.0)], [(decoys[2], 100 * top)], [(whole, top)], [((), top)]),
        (
            [(mutator.any_bundle(), mutator.hopeless(1e-2)) for _ in range(many)]
            for many in (2, 4, 12)
        ),
        ([(mutator.any_bundle(), mutator.any_value())] for _ in count()),
    )
    for turn, bids in enumerate(extras):
        yield ((*bids, *truth) if turn % 3 == 2 else (*truth, *bids)), "add bids"


def padded(mutator: Mutator) -> Lies:
    """Bids too weak to win, in patterns, beside the true bids or beside one of them."""
    truth, weak = mutator.truth, mutator.hopeless(1e-4)
    items = mutator.rng.sample(range(len(mutator.supplies)), min(len(mutator.supplies), 12))
    singles: list[Bundle] = [((item, 1),) for item in items]
    yield (*truth, *((mutator.any_bundle(), weak) for _ in range(30))), "add bids"
    yield (*truth, *((single, weak) for single in singles)), "add bids"
    for position in mutator.ranked[:3]:
        bundle = truth[position][0]
        outside = [single for single in singles if single[0][0] not in dict(bundle)]
        inside = [((item, 1),) for item, _ in bundle[:12]]
        for extra in (inside, outside[:1], outside[:2], outside, mutator.shrunk(bundle)[:4]):
            for base in dict.fromkeys([truth, (truth[position],)]):
                yield (*base, *((each, weak) for each in extra)), "add bids"


def matched(mutator: Mutator) -> Lies:
    """Values that tie with a rival's, in all or per unit, and round ones."""
    truth = mutator.truth
    for position in mutator.ranked[:3]:
        bundle, value = truth[position]
        rivals = sorted(mutator.rivals, key=lambda rival: abs(rival[1] - value))[:6]
        rates = [rival * len(bundle) / len(other) for other, rival in rivals[:3] if other]
        rounded = [float(f"{value:.{digits}e}") for digits in (0, 1)]
        for other in (*(rival for _, rival in rivals), *rounded, *rates):
            yield replaced(truth, position, (bundle, other)), "match a rival"


def extremes(mutator: Mutator) -> list[BidList]:
    """A few lies as far apart as can be, for where each lie must be run under many seeds."""
    truth = mutator.truth
    grown = tuple((mutator.filled(bundle, mutator.cap), value) for bundle, value in truth)
    bid_lists = [
        scaled(truth, mutator.stronger(factor)) for factor in (0.98, 0.9, 0.7, 1.05, 1.5, 30)
    ]
    return [*bid_lists, grown, truth[:1], next(padded(mutator))[0]]


def mixed(mutator: Mutator) -> Lies:
    """Two to four random changes at once."""
    while True:
        bid_list = mutator.truth
        for _ in range(mutator.rng.randint(2, 4)):
            bid_list = mutator.edited(bid_list)
        yield bid_list, "mix changes"
