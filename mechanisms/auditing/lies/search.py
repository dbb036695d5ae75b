"""The search for one bidder's best lie: explore every family, then climb from the best."""

import heapq
from collections.abc import Iterator
from itertools import chain, islice

from mechanisms.auditing.bid_lists import XOR
from mechanisms.auditing.lies import extreme, families, offers, restructuring, schedule_terms
from mechanisms.auditing.lies.edits import Mutator, by_value
from mechanisms.auditing.lies.families import Lies, in_turn
from mechanisms.auditing.lies.line_search import SCATTERED, LineSearch, round_factors
from mechanisms.auditing.trials import Trial, Trials

_EXPLORING = 0.75
_PARENTS = 8
_MOVING_PARENTS = 2
_BIDS_WITH_LINES = 12
_EXTREME_RUNS = 23
"""Beside a probe, the whole runs on extreme values that the audited bidders share."""


def search(trials: Trials, mutator: Mutator, budget: int, main: LineSearch) -> None:
    """Try up to `budget` bid lists. `main` is the line that scales all the true bids."""
    truth = mutator.truth
    positions = mutator.ranked[:_BIDS_WITH_LINES] if len(truth) > 1 else []
    among = (LineSearch(trials, truth, position, "scale one bid") for position in positions)
    alone = (LineSearch(trials, (truth[position],), 0, "scale one bid") for position in positions)
    kinds = (
        families.dropped,
        families.reshaped,
        families.added,
        families.rearranged,
        families.mixed,
    )
    special = in_turn([families.padded(mutator), families.matched(mutator)])
    streams = [
        chain(main.explore(), main.slide(SCATTERED)),
        _attempts(trials, _extreme_values(trials, mutator)),
        _attempts(trials, _extreme_bundles(trials, mutator)),
        _attempts(trials, special),
        *(_attempts(trials, family(mutator)) for family in kinds),
        in_turn(line.explore() for line in among),
        in_turn(line.explore() for line in alone),
    ]
    agent = trials.agent
    streams.insert(1, _attempts(trials, families.reduced(mutator, agent)))
    if not trials.setting.plain:
        singles = restructuring.single_xor_bids(mutator, agent) if agent.form != XOR else []
        streams += [
            _attempts(trials, restructuring.restructured(mutator, agent)),
            in_turn(LineSearch(trials, bid, None, "bid in XOR").explore() for bid in singles),
        ]
        streams[1:1] = (_attempts(trials, f) for f in schedule_terms.misstated(mutator, agent))
    if agent.buying:
        streams[1:1] = [
            _attempts(trials, offers.partial_offers(mutator, agent)),
            _attempts(trials, offers.larger_offers(mutator, agent)),
        ]
        if (priced := offers.marked_up(mutator)) != truth:
            streams.insert(1, LineSearch(trials, priced, None, "price a free offer").explore())
    if len(trials.setting.seeds) == 1:
        spend(trials, main.visit(round_factors(budget)), budget)
    exploring = trials.spent + int((budget - trials.spent) * _EXPLORING)
    # Closing in on a threshold takes many steps, so the main line gets two turns in each round.
    spend(trials, in_turn([*streams, streams[0]]), exploring)
    spend(trials, in_turn([polish(trials), _climb(trials, mutator), streams[0]]), budget)


def _extreme_values(trials: Trials, mutator: Mutator) -> Lies:
    """These get whole runs. Beside a probe, and under several seeds, the values are dealt out."""
    setting = trials.setting
    if trials.probe is None:
        return extreme.extreme_values(mutator, 5 * setting.seeds.index(trials.seed))
    share = -(-_EXTREME_RUNS // setting.audited)
    start = share * setting.market.bidder_index[trials.bidder]
    return islice(extreme.extreme_values(mutator, start), share)


def _extreme_bundles(trials: Trials, mutator: Mutator) -> Lies:
    spare = len(trials.setting.names.items) - len(mutator.supplies)
    return in_turn([extreme.new_items(mutator, spare), extreme.large_bundles(mutator)])


def spend(trials: Trials, steps: Iterator[None], budget: int) -> None:
    """Take steps up to the budget. A tiny market can run out of new bid lists before that."""
    for _ in range(20 * budget):
        if trials.spent >= budget or next(steps, True):
            return


def _attempts(trials: Trials, family: Lies) -> Iterator[None]:
    for bid_list, kind in family:
        trials.attempt(bid_list, kind, whole=kind == extreme.EXTREME_VALUE)
        yield


def _climb(trials: Trials, mutator: Mutator) -> Iterator[None]:
    """Change the best bid lists at random. Where none gains, this drifts among those that tie."""
    while True:
        for parent in _leaders(trials, mutator) * 3:
            bid_list = parent.bid_list
            for _ in range(2):
                child = trials.attempt(mutator.edited(bid_list), "climb")
                yield
                if child and child.gain >= parent.gain:
                    bid_list = child.bid_list


def _leaders(trials: Trials, mutator: Mutator) -> list[Trial]:
    """The best bid list of each of the best shapes, with ties in random order."""
    tolerance = trials.tolerance or 1.0
    shapes: dict[tuple[object, ...], Trial] = {}
    for trial in filter(None, trials.results.values()):
        # Changes to an extreme value need slow, exact runs, so only a real gain earns them.
        if trial.kind == extreme.EXTREME_VALUE and (trial.gain <= tolerance or trial.moves):
            continue
        shape = (trial.moves, type(trial.bid_list), *[bundle for bundle, _ in trial.bid_list])
        if shape not in shapes or trial.gain > shapes[shape].gain:
            shapes[shape] = trial

    def merit(trial: Trial) -> tuple[float, bool, float]:
        return round(trial.gain / tolerance, 0), bool(trial.share.won), mutator.rng.random()

    # Lies that move a rule get a few places only, so that they hide no smaller gain.
    moving = heapq.nlargest(_MOVING_PARENTS, [t for t in shapes.values() if t.moves], key=merit)
    return heapq.nlargest(_PARENTS, [t for t in shapes.values() if not t.moves], key=merit) + moving


def polish(trials: Trials) -> Iterator[None]:
    """Push the best lie's values to their thresholds, and start again whenever it improves."""
    polished = None
    while True:
        if trials.best is polished or trials.best is None:
            yield
            continue
        polished = trials.best
        for position in (None, *by_value(polished.bid_list)[:4]):
            base = (
                trials.best.bid_list
                if len(trials.best.bid_list) == len(polished.bid_list)
                else polished.bid_list
            )
            line = LineSearch(trials, base, position, "climb")
            yield from line.slide((1.0, 0.0, 0.9, 3))
            yield from line.bisect()
