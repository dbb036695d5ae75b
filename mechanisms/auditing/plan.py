"""Whom an audit tries, under which seeds, and for how many runs."""

import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import replace

from auction import Auction, InputError
from auction.base.arrays import row_numbers
from mechanisms.auditing.bid_lists import as_written
from mechanisms.auditing.coalitions import Coalition
from mechanisms.auditing.seeds import same_lottery
from mechanisms.auditing.setting import Setting
from mechanisms.auditing.unannounced import sole_rule_setters

_BUDGET, _LEAST_BUDGET = 400, 60
_EFFORT = 6_000_000
"""Runs × the market's size that an audit spends when no budget is given."""
_PART, _LOT = 5, 200
"""Unexpanded, a bid weighs more in a run, and each lot may be a program of its own."""
_FIXED_SEEDS = 4
_PARTNERS = 6
SMALL_MARKET = 12
"""Up to this many bidders, every pair is tried, and rings of three and more are too."""
_MOST_RINGS = 250


def named_bidders(market: Auction, bidders: str | Iterable[str] | None) -> list[str] | None:
    """The bidders that the caller chose, if any."""
    if bidders is None:
        return None
    names = list(dict.fromkeys([bidders] if isinstance(bidders, str) else bidders))
    if not names:
        raise InputError("name at least one, or leave this out to audit all", "bidders")
    for name in names:
        check_bidder(market, name)
    return names


def check_bidder(market: Auction, name: str) -> None:
    """Refuse a name that is no bidder's, and expand no bids."""
    market.position(name)


def _affordable_runs(market: Auction) -> int:
    if market.expands_cheaply:
        size = len(market.bundle_items)
    else:
        size = _PART * len(as_written(market).bundle_items) + _LOT * len(market.items)
    return max(_EFFORT // (size + 200), _LEAST_BUDGET)


def with_honest_runs(setting: Setting) -> tuple[Setting, float]:
    """The setting with its seeds and honest outcomes, and the seconds that one run takes."""
    first, count = setting.seeds[0], min(max(_affordable_runs(setting.market) // 100, 3), 12)
    outcomes = {first: setting.run({}, first)}
    began = time.perf_counter()
    others = {seed: setting.run({}, seed) for seed in range(first + 1, first + count)}
    seconds = (time.perf_counter() - began) / len(others)
    for seed, outcome in others.items():
        if not any(same_lottery(outcome, known) for known in outcomes.values()):
            outcomes[seed] = outcome
    if len(outcomes) > 1:
        outcomes = dict(itertools.islice((outcomes | others).items(), _FIXED_SEEDS))
    return replace(setting, seeds=tuple(outcomes), honest=tuple(outcomes.values())), seconds


def planned(
    setting: Setting, budget: int | None, chosen: list[str] | None
) -> tuple[Setting, list[str]]:
    """The budget and the bidders. Both follow from the input alone, so an audit can be repeated."""
    market, runs = setting.market, _affordable_runs(setting.market)
    names = list(market.bidders) if chosen is None else chosen
    if budget is None:
        most = _BUDGET if len(setting.seeds) == 1 else 2 * _BUDGET
        budget = min(max(runs // max(len(names), 1), _LEAST_BUDGET), most)
        if chosen is None and budget * len(names) > runs:
            # Winners have the most ways to gain, so two in three of those audited are winners.
            winners = dict.fromkeys(setting.honest[0].lottery.bidders)
            ahead = [name for name in winners if name in market.bidder_index]
            ahead = ahead[: -(-2 * (runs // budget) // 3)]
            rest = sorted(names, key=winners.__contains__)
            names = list(dict.fromkeys(sole_rule_setters(market) + ahead + rest))[: runs // budget]
    names = [name for name in names if name not in setting.unlisted]
    if not names and setting.unlisted:
        raise InputError(
            "a bidder whose list is only a sample of its value function cannot be audited under "
            f"{setting.mechanism.name}; choose another, or list all its bundles (--bids-per-bidder)"
        )
    return replace(setting, budget=int(budget), audited=len(names)), names


def rings(setting: Setting, names: list[str]) -> list[Coalition]:
    """The coalitions to try, smallest first. Each has at least one of the audited `names`.

    A small market gets every ring of three, and then every ring of as many other sizes as fit.
    """
    market, audited = setting.market, set(names)
    bidders = [name for name in market.bidders if name not in setting.unlisted]
    pair_budget = joint_budget(setting)
    if len(bidders) > SMALL_MARKET:
        pairs = (
            pair for pair in _close_pairs(market, names) if {*pair}.isdisjoint(setting.unlisted)
        )
        return [Coalition(pair, pair_budget) for pair in pairs]
    larger = sorted(range(4, len(bidders) + 1), key=lambda size: math.comb(len(bidders), size))
    chosen: list[Coalition] = []
    for size in (2, 3, *larger):
        found = [ring for ring in itertools.combinations(bidders, size) if audited & {*ring}]
        room = _MOST_RINGS - sum(len(each.members) > 2 for each in chosen)
        if size <= 3 or len(found) <= room:
            # However small the budget, each member in turn stays in while the others withdraw.
            budget = pair_budget if size == 2 else max(pair_budget // 2, size + 1)
            chosen += [Coalition(ring, budget) for ring in found]
    return sorted(chosen, key=lambda ring: len(ring.members))


def joint_budget(setting: Setting) -> int:
    """The lies that two names try together."""
    return max(setting.budget // 4, 1)


def _close_pairs(market: Auction, names: list[str]) -> list[tuple[str, str]]:
    """Each audited bidder with the few partners that have most items in common with it."""
    wanted: list[set[int]] = [set() for _ in market.bidders]
    bids = as_written(market)
    owners = row_numbers(bids.bid_starts)[row_numbers(bids.bundle_starts)]
    for owner, item in zip(owners.tolist(), bids.bundle_items.tolist(), strict=True):
        wanted[owner].add(item)
    pairs: dict[tuple[int, ...], None] = {}
    for own in map(market.bidder_index.__getitem__, names):
        others = sorted(
            (-len(wanted[own] & items), n) for n, items in enumerate(wanted) if n != own
        )
        pairs |= dict.fromkeys(tuple(sorted((own, other))) for _, other in others[:_PARTNERS])
    return [(market.bidders[first], market.bidders[second]) for first, second in pairs]
