"""Lies about how bids combine: split, joined, for other quantities, or in another language."""

import math
from itertools import combinations, islice

from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import (
    XOR,
    BidList,
    LanguageForm,
    contains,
    merged,
    size_of,
)
from mechanisms.auditing.lies.edits import Mutator, replaced, scaled
from mechanisms.auditing.lies.families import Lies, in_turn

_FACTORS = (1, 1.1, 0.9, 2, 0.5)
_BIDS = 12


def restructured(mutator: Mutator, agent: Agent) -> Lies:
    """Each kind in turn, at the true values and then at others."""
    for factor in _FACTORS:
        kinds = (_split, _joined, _resized, _translated)
        yield from in_turn(kind(mutator, agent, factor) for kind in kinds)


def single_xor_bids(mutator: Mutator, agent: Agent) -> list[BidList]:
    """One XOR bid at its true value: on what the bidder wins, and on its first few bundles."""
    bundles = [mutator.truth[position][0] for position in mutator.ranked[:3]]
    truth = agent.valuation(agent.truth)
    wholes = dict.fromkeys(filter(None, [mutator.won, merged(*bundles), *bundles[:1]]))
    bids = ((bundle, abs(truth.value(bundle))) for bundle in wholes)
    return [agent.translated((bid,), XOR) for bid in bids if math.isfinite(bid[1])]


def _split(mutator: Mutator, agent: Agent, factor: float) -> Lies:
    for position in mutator.ranked[:_BIDS]:
        bundle, value = mutator.truth[position]
        halved = tuple((item, units // 2) for item, units in bundle if units > 1)
        for part in dict.fromkeys([halved, bundle[: len(bundle) // 2], bundle[-1:]]):
            rest = merged(bundle, tuple((item, -units) for item, units in part))
            if part and rest:
                bids = [(b, factor * value * size_of(b) / size_of(bundle)) for b in (part, rest)]
                if agent.form.kind in ("xor", "or_of_xor", "schedule"):
                    yield agent.translated(tuple(bids), LanguageForm("or")), "split a bid"
                yield replaced(mutator.truth, position, *bids), "split a bid"


def _joined(mutator: Mutator, agent: Agent, factor: float) -> Lies:
    truth = mutator.truth
    won = [position for position in mutator.ranked if contains(mutator.won, truth[position][0])]
    pairs = islice(combinations(mutator.ranked[:_BIDS], 2), _BIDS)
    for chosen in (won, *pairs, mutator.ranked):
        if len(chosen) > 1:
            total = math.fsum(truth[position][1] for position in chosen)
            bid = merged(*(truth[position][0] for position in chosen)), factor * total
            yield (bid, *(b for n, b in enumerate(truth) if n not in chosen)), "join bids"
            yield (*truth, bid), "join bids"


def _resized(mutator: Mutator, agent: Agent, factor: float) -> Lies:
    won = dict(mutator.won)
    for position in mutator.ranked[:_BIDS]:
        bundle, value = mutator.truth[position]
        if any(mutator.supplies[item] > 1 for item, _ in bundle):
            held = [(item, min(units, won.get(item, units))) for item, units in bundle]
            for share, base in ((0.5, held), (1, held), (2, bundle), (0.9, held), (0.1, held)):
                other = tuple((item, max(int(share * units), 1)) for item, units in base)
                bid = other, factor * value * size_of(other) / size_of(bundle)
                yield replaced(mutator.truth, position, bid), "change a quantity"


def _translated(mutator: Mutator, agent: Agent, factor: float) -> Lies:
    forms = [
        XOR,
        LanguageForm("or"),
        LanguageForm("divisible"),
        LanguageForm("divisible", exclusive=True),
    ]
    if agent.form.kind == "additive":
        limit = agent.form.limit or len(mutator.won)
        forms += [LanguageForm("additive", limit=n) for n in (limit - 1, limit + 1, 1) if n > 0]
    for form in forms:
        if form != agent.form:
            yield agent.translated(scaled(mutator.truth, factor), form), "change the language"
