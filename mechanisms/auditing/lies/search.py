"""The search for one bidder's best lie: explore every family, then climb from the best."""

import heapq
from collections.abc import Iterator
from itertools import chain, islice

from mechanisms.auditing.claims import XOR
from mechanisms.auditing.lies import families, far, recast
from mechanisms.auditing.lies.edits import Editor, by_value
from mechanisms.auditing.lies.families import Lies, in_turn
from mechanisms.auditing.lies.lines import SCATTERED, Line
from mechanisms.auditing.trials import Trial, Trials

_EXPLORING = 0.75
_PARENTS = 8
_MOVING_PARENTS = 2
_BIDS_WITH_LINES = 12
_FAR_RUNS = 23
"""Beside a probe, the whole runs on far values that the audited bidders share."""


def search(trials: Trials, editor: Editor, budget: int, main: Line) -> None:
    """Try up to `budget` claims. `main` is the line that scales all the true bids."""
    truth = editor.truth
    positions = editor.ranked[:_BIDS_WITH_LINES] if len(truth) > 1 else []
    among = (Line(trials, truth, position, "scale one bid") for position in positions)
    alone = (Line(trials, (truth[position],), 0, "scale one bid") for position in positions)
    kinds = (
        families.dropped,
        families.reshaped,
        families.added,
        families.rearranged,
        families.mixed,
    )
    special = in_turn([families.padded(editor), families.matched(editor)])
    streams = [
        chain(main.explore(), main.slide(SCATTERED)),
        _attempts(trials, _far_values(trials, editor)),
        _attempts(trials, _far_bundles(trials, editor)),
        _attempts(trials, special),
        *(_attempts(trials, family(editor)) for family in kinds),
        in_turn(line.explore() for line in among),
        in_turn(line.explore() for line in alone),
    ]
    if not trials.setting.plain:
        lumps = recast.lumps(editor, trials.voice) if trials.voice.form != XOR else []
        streams += [
            _attempts(trials, recast.recast(editor, trials.voice)),
            in_turn(Line(trials, lump, None, "bid in XOR").explore() for lump in lumps),
        ]
    # Closing in on a threshold takes many steps, so the main line gets two turns in each round.
    _spend(trials, in_turn([*streams, streams[0]]), int(budget * _EXPLORING))
    _spend(trials, in_turn([_polish(trials), _climb(trials, editor), streams[0]]), budget)


def _far_values(trials: Trials, editor: Editor) -> Lies:
    """These get whole runs. Beside a probe, and under several seeds, the values are dealt out."""
    setting = trials.setting
    if trials.probe is None:
        return far.far_values(editor, 5 * setting.seeds.index(trials.seed))
    share = -(-_FAR_RUNS // setting.audited)
    start = share * setting.market._bidder_index[trials.bidder]
    return islice(far.far_values(editor, start), share)


def _far_bundles(trials: Trials, editor: Editor) -> Lies:
    spare = len(trials.setting.names.items) - len(editor.supplies)
    return in_turn([far.new_items(editor, spare), far.large_bundles(editor)])


def _spend(trials: Trials, steps: Iterator[None], budget: int) -> None:
    """Take steps up to the budget. A tiny market can run out of new claims before that."""
    for _ in range(20 * budget):
        if trials.spent >= budget or next(steps, True):
            return


def _attempts(trials: Trials, family: Lies) -> Iterator[None]:
    for claim, kind in family:
        trials.attempt(claim, kind, whole=kind == far.FAR_VALUE)
        yield


def _climb(trials: Trials, editor: Editor) -> Iterator[None]:
    """Change the best claims at random. Where none gains, this drifts among those that tie."""
    while True:
        for parent in _leaders(trials, editor) * 3:
            claim = parent.claim
            for _ in range(2):
                child = trials.attempt(editor.edited(claim), "climb")
                yield
                if child and child.gain >= parent.gain:
                    claim = child.claim


def _leaders(trials: Trials, editor: Editor) -> list[Trial]:
    """The best claim of each of the best shapes, with ties in random order."""
    noise = trials.noise or 1.0
    shapes: dict[tuple[object, ...], Trial] = {}
    for trial in filter(None, trials.results.values()):
        # Changes to a far value need slow, exact runs, so only a real gain earns them.
        if trial.kind == far.FAR_VALUE and (trial.gain <= noise or trial.moves):
            continue
        shape = (trial.moves, type(trial.claim), *[bundle for bundle, _ in trial.claim])
        if shape not in shapes or trial.gain > shapes[shape].gain:
            shapes[shape] = trial

    def merit(trial: Trial) -> tuple[float, bool, float]:
        return round(trial.gain / noise, 0), bool(trial.share.won), editor.rng.random()

    # Lies that move a rule get a few places only, so that they hide no smaller gain.
    moving = heapq.nlargest(_MOVING_PARENTS, [t for t in shapes.values() if t.moves], key=merit)
    return heapq.nlargest(_PARENTS, [t for t in shapes.values() if not t.moves], key=merit) + moving


def _polish(trials: Trials) -> Iterator[None]:
    """Push the best lie's values to their thresholds, and start again whenever it improves."""
    polished = None
    while True:
        if trials.best is polished or trials.best is None:
            yield
            continue
        polished = trials.best
        for position in (None, *by_value(polished.claim)[:4]):
            base = (
                trials.best.claim
                if len(trials.best.claim) == len(polished.claim)
                else polished.claim
            )
            line = Line(trials, base, position, "climb")
            yield from line.slide((1.0, 0.0, 0.9, 3))
            yield from line.bisect()
