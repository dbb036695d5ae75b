"""Lies under several names: a bidder with a shill, or a ring of bidders who share their gains."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import NamedTuple

from auction import Outcome
from mechanisms.auditing.bid_lists import BidList, Translated, merged, top_value
from mechanisms.auditing.evidence import InvalidOutcome, JointLie
from mechanisms.auditing.lies.edits import Mutator, scaled
from mechanisms.auditing.setting import OutOfTime, Setting

Profile = tuple[BidList, ...]
"""A bid list for each name of a coalition."""


class Coalition(NamedTuple):
    """The bidders who lie together in up to `budget` runs. A lone member acts with a shill."""

    members: tuple[str, ...]
    budget: int


class JointFindings(NamedTuple):
    lie: JointLie | None
    tried: int
    complete: bool
    invalid: InvalidOutcome | None


def audit_coalition(setting: Setting, coalition: Coalition) -> JointFindings:
    """The best joint lie found under the first seed."""
    search, complete = _Search(setting, coalition.members), True
    truth = best = search.truth
    rng = random.Random(f"{search.seed}:{search.names}")
    mutator = Mutator(setting.market, sum(truth, ()), rng)
    starts = _splits(mutator) if search.shill else _collusions(mutator, truth, search.winning())
    untried = (profile for profile in starts if profile not in search.gains)
    try:
        with setting.under_way():
            for _ in range(coalition.budget):
                profile = next(untried, None) or _edited(best, mutator)
                if search.gain(profile) > search.gain(best) * (1 + 1e-6):
                    best = profile
    except OutOfTime:
        complete = False
    lie = search.lie(best) if best is not truth else None
    return JointFindings(lie, len(search.gains) - 1, complete, search.invalid)


class _Search:
    """One coalition's profiles, each run once."""

    def __init__(self, setting: Setting, members: tuple[str, ...]) -> None:
        self.setting, self.seed, self.shill = setting, setting.seeds[0], len(members) == 1
        self.names = (*members, _unused_name(setting, members[0])) if self.shill else members
        self.agents = {name: setting.agent(name) for name in self.names}
        self.truth: Profile = tuple(agent.truth for agent in self.agents.values())
        self.gains: dict[Profile, float] = {self.truth: 0.0}
        self.invalid: InvalidOutcome | None = None
        self._utility = self._joint_utility(members)
        self._honest = self._utility(setting.honest[0])
        self._tolerance = setting.tolerance(top_value(sum(self.truth, ())))
        if setting.buying:  # pay, unlike a price, can be far above the members' own costs
            self._tolerance += 1e-14 * abs(self._honest)

    def _joint_utility(self, members: tuple[str, ...]) -> Callable[[Outcome], float]:
        """A shill hands over what it wins. A ring's members keep their bundles, and share money."""
        agents = [self.agents[name] for name in members]
        groups = [set(self.names)] if self.shill else [{name} for name in members]
        return lambda outcome: sum(
            agent.valuation(agent.truth).utility(self.setting.share(outcome, group))
            for agent, group in zip(agents, groups, strict=True)
        )

    def winning(self) -> list[bool]:
        """Whether each name can win with honest bids."""
        winners = set(self.setting.honest[0].lottery.bidders)
        return [name in winners for name in self.names]

    def gain(self, profile: Profile) -> float:
        """What the coalition gains in all, or 0 if that is within the tolerance."""
        if profile not in self.gains:
            bid_lists = self._named(profile)
            if not all(self.agents[name].can_make(made) for name, made in bid_lists.items()):
                return 0.0
            found = self._run(bid_lists)
            # A lie in which the shill makes no bid is an ordinary one.
            counts = found > self._tolerance and (profile[1] or not self.shill)
            self.gains[profile] = found if counts else 0.0
        return self.gains[profile]

    def _run(self, bid_lists: dict[str, BidList]) -> float:
        try:
            return self._utility(self.setting.run(bid_lists, self.seed)) - self._honest
        except OutOfTime:
            raise
        except Exception as error:  # the search by one bidder reports a mechanism's refusals
            self.setting.seconds_left()
            self.invalid = self.invalid or self.setting.invalid_outcome(bid_lists, self.seed, error)
            return 0.0

    def _named(self, profile: Profile) -> dict[str, BidList]:
        """A shill bids in the language of the bidder behind it."""
        if self.shill:
            profile = profile[0], Translated(profile[1], self.agents[self.names[0]].form)
        return dict(zip(self.names, profile, strict=True))

    def lie(self, profile: Profile) -> JointLie:
        made = self._named(profile).items()
        bids = {name: self.agents[name].bids(each) for name, each in made}
        forms = {name: form for name, each in made if (form := self.agents[name].language(each))}
        return JointLie(bids, self.gains[profile], self.seed, self.setting.market.rules, forms)


def _collusions(mutator: Mutator, truth: Profile, winning: list[bool]) -> Iterator[Profile]:
    """Some members stay in, honestly or boldly, while the others withdraw or bid weakly."""
    bold, shaded, weak = map(mutator.stronger, (30, 0.5, 1e-3))
    everyone = [True] * len(truth)
    alone = ([place == other for other in range(len(truth))] for place in range(len(truth)))
    staying = [winning, *alone, everyone]

    def profile(factors: Iterator[float] | tuple[float, ...]) -> Profile:
        return tuple(scaled(b, f) if f else () for b, f in zip(truth, factors, strict=True))

    if len(truth) == 2:
        yield from map(profile, product((1, 0, bold, shaded), repeat=2))
    # A tender may refuse to run without its losers, so they also stay in at a weak bid.
    pairs = ((1, 0), (1, weak), (bold, 0), (shaded, 0), (bold, weak))
    for (inside, outside), stays in product(pairs, staying):
        yield profile(inside if each else outside for each in stays)


def _splits(mutator: Mutator) -> Iterator[Profile]:
    """The same bids twice, bids dealt between the names, and each bundle cut in two."""
    truth, bold = mutator.truth, mutator.stronger(30)
    yield from ((truth, truth), (truth[::2], truth[1::2]), (truth, scaled(truth, bold)))
    for factor, (bundle, value) in product((1, bold, 0.5), truth[:6]):
        halves = [bundle[: len(bundle) // 2]] if len(bundle) > 3 else []
        for part in chain(halves, (((item, 1),) for item, _ in bundle[:3])):
            if rest := merged(bundle, tuple((item, -units) for item, units in part)):
                yield ((part, value * factor),), ((rest, value * factor),)


def _edited(profile: Profile, mutator: Mutator) -> Profile:
    lists = list(profile)
    for _ in range(mutator.rng.randint(1, 3)):
        place = 1 if len(lists) == 2 and not lists[1] else mutator.rng.randrange(len(lists))
        lists[place] = mutator.edited(lists[place])
    return tuple(lists)


def _unused_name(setting: Setting, bidder: str) -> str:
    name = f"shill of {bidder[:100]}"
    while name in setting.market.bidders:
        name += "'"
    return name
