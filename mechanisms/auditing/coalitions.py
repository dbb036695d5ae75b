"""Lies under two names: a bidder with a shill, or two bidders who share their gains."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import NamedTuple

from auction import Outcome
from mechanisms.auditing.bid_lists import BidList, Translated, merged, top_value
from mechanisms.auditing.lies.edits import Mutator, scaled
from mechanisms.auditing.report import JointLie
from mechanisms.auditing.setting import OutOfTime, Setting

Pair = tuple[BidList, BidList]


class Coalition(NamedTuple):
    """A bidder and its partner, which is another bidder or, if None, a shill."""

    bidder: str
    partner: str | None


class JointFindings(NamedTuple):
    lie: JointLie | None
    tried: int
    complete: bool


def audit_coalition(setting: Setting, coalition: Coalition) -> JointFindings:
    """The best joint lie found in `setting.budget` runs under the first seed."""
    market, seed = setting.market, setting.seeds[0]
    names = coalition.bidder, coalition.partner or _unused_name(setting, coalition.bidder)
    agents = [setting.agent(name) for name in names]
    truth = agents[0].truth, agents[1].truth
    worth = _joint_utility(setting, names, truth, shill=coalition.partner is None)
    honest, tolerance = worth(setting.honest[0]), setting.tolerance(top_value(truth[0] + truth[1]))
    gains: dict[Pair, float] = {truth: 0.0}

    def bid_lists(pair: Pair) -> dict[str, BidList]:
        """A shill bids in the language of the bidder behind it."""
        second = pair[1] if coalition.partner else Translated(pair[1], agents[0].form)
        return {names[0]: pair[0], names[1]: second}

    def gain(pair: Pair) -> float:
        if not all(setting.agent(n).can_make(bid_list) for n, bid_list in bid_lists(pair).items()):
            return 0.0
        if pair not in gains:
            try:
                found = worth(setting.run(bid_lists(pair), seed)) - honest
            except OutOfTime:
                raise
            except Exception:  # the search by one bidder reports a mechanism's refusals
                found = 0.0
            # A lie in which the shill makes no bid is an ordinary one.
            gains[pair] = found if found > tolerance and (coalition.partner or pair[1]) else 0.0
        return gains[pair]

    rng = random.Random(f"{seed}:{names}")
    mutator = Mutator(market, truth[0] + truth[1], rng)
    starts = _collusions(truth) if coalition.partner else _splits(mutator)
    best, complete = truth, True
    try:
        for _ in range(setting.budget):
            pair = next(starts, None) or _edited(best if gains[best] else truth, mutator)
            if gain(pair) > gains[best] * (1 + 1e-6):
                best = pair
    except OutOfTime:
        complete = False
    bids = {name: setting.agent(name).bids(bid_list) for name, bid_list in bid_lists(best).items()}
    forms = {n: form for n, c in bid_lists(best).items() if (form := setting.agent(n).language(c))}
    lie = JointLie(bids, gains[best], seed, market.rules, forms) if gains[best] else None
    return JointFindings(lie, len(gains) - 1, complete)


def _joint_utility(
    setting: Setting, names: tuple[str, str], truth: Pair, shill: bool
) -> Callable[[Outcome], float]:
    """A shill hands over what it wins. Two bidders keep their own bundles, and share money."""
    groups = [set(names)] if shill else [{name} for name in names]
    valuations = [
        setting.agent(n).valuation(bid_list) for n, bid_list in zip(names, truth, strict=True)
    ]
    return lambda outcome: sum(
        valuation.utility(setting.share(outcome, group))
        for valuation, group in zip(valuations, groups, strict=False)
    )


def _collusions(truth: Pair) -> Iterator[Pair]:
    for first, second in product((1, 0, 30, 0.5), repeat=2):
        yield scaled(truth[0], first) if first else (), scaled(truth[1], second) if second else ()


def _splits(mutator: Mutator) -> Iterator[Pair]:
    """The same bids twice, bids dealt between the names, and each bundle cut in two."""
    truth = mutator.truth
    yield from ((truth, truth), (truth[::2], truth[1::2]), (truth, scaled(truth, 30)))
    for factor, (bundle, value) in product((1, 30, 0.5), truth[:6]):
        halves = [bundle[: len(bundle) // 2]] if len(bundle) > 3 else []
        for part in chain(halves, (((item, 1),) for item, _ in bundle[:3])):
            if rest := merged(bundle, tuple((item, -units) for item, units in part)):
                yield ((part, value * factor),), ((rest, value * factor),)


def _edited(pair: Pair, mutator: Mutator) -> Pair:
    sides = list(pair)
    for _ in range(mutator.rng.randint(1, 3)):
        side = mutator.rng.randrange(2) if sides[1] else 1
        sides[side] = mutator.edited(sides[side])
    return sides[0], sides[1]


def _unused_name(setting: Setting, bidder: str) -> str:
    name = f"shill of {bidder[:100]}"
    while name in setting.market._bidder_index:
        name += "'"
    return name
