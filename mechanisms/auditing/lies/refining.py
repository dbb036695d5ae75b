"""Once some lie is known to pay, look for the one that pays most."""

from collections.abc import Iterator
from itertools import chain

from mechanisms.auditing.bid_lists import XOR, BidList, Bundle, merged
from mechanisms.auditing.lies.edits import Mutator
from mechanisms.auditing.lies.line_search import LineSearch
from mechanisms.auditing.lies.search import polish, spend
from mechanisms.auditing.trials import Trials

_KIND = "aim at one bundle"
_BUNDLES, _ITEMS = 16, 3
_LEAST_BUDGET = 10
"""Fewer runs than this cannot close in on a threshold."""
_SHADING = (1.0, 0.7, 0.3, 0.05, 1e-3)


def refine(trials: Trials, mutator: Mutator, budget: int) -> None:
    """Raise the gain of `trials.best`, in up to `budget` more trials."""
    if budget < _LEAST_BUDGET:
        return
    steps = chain(_aim(trials, _targets(trials, mutator)), _resize(trials, mutator), polish(trials))
    spend(trials, steps, trials.spent + budget)


def _targets(trials: Trials, mutator: Mutator) -> list[Bundle]:
    """The bundles that the best lies won, and then those of the true bids."""
    tried = sorted(filter(None, trials.results.values()), key=lambda trial: -trial.gain)
    won = [bundle for trial in tried for bundle, _ in trial.share.won]
    wanted = [mutator.truth[position][0] for position in mutator.ranked]
    bundles = dict.fromkeys([*won[:1], *wanted[: _BUNDLES // 2], *won, *wanted])
    return [bundle for bundle in bundles if bundle][:_BUNDLES]


def _aim(trials: Trials, bundles: list[Bundle]) -> Iterator[None]:
    """Bid on each bundle alone: its true value, and then what would just beat the best lie.

    Where a winner pays its bid, the second run settles whether this bundle can gain more.
    """
    for bundle in filter(trials.truth.can_deliver, bundles):
        worth = trials.truth.value(bundle)
        trials.attempt(_only(trials, bundle, abs(worth)), _KIND)
        yield
        best = trials.best
        bid = worth - trials.honest_utility - 1.0001 * (best.gain if best else 0.0)
        if bid > 0 or trials.agent.buying:
            line = LineSearch(trials, _only(trials, bundle, abs(bid)), None, _KIND)
            yield from line.slide(_SHADING[:1])
            if trials.best is not best:
                yield from line.slide(_SHADING)
                yield from line.bisect()


def _resize(trials: Trials, mutator: Mutator) -> Iterator[None]:
    """Ask for more or fewer units than the best lie wins, in steps that halve."""
    listed = [pair for pair in _best_bundle(trials) if pair[0] < len(mutator.supplies)]
    for item, units in listed[:_ITEMS]:
        step = units // 2
        while step:
            best, bundle = trials.best, _best_bundle(trials)
            room = mutator.supplies[item] - dict(bundle).get(item, 0)
            others = (merged(bundle, ((item, change),)) for change in (min(step, room), -step))
            yield from _aim(trials, [other for other in others if other])
            if trials.best is best:
                step //= 2


def _best_bundle(trials: Trials) -> Bundle:
    won = trials.best.share.won if trials.best else ()
    return won[0][0] if won else ()


def _only(trials: Trials, bundle: Bundle, value: float) -> BidList:
    return trials.agent.translated(((bundle, value),), XOR)
