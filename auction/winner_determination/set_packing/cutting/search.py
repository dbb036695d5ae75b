"""The best packing by cuts, and by branching on what they leave open."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.base.errors import TimeLimitError
from auction.winner_determination.set_packing.by_highs import highs_packing
from auction.winner_determination.set_packing.cutting.program import PackingProgram
from auction.winner_determination.set_packing.cutting.relaxation import Relaxation
from auction.winner_determination.set_packing.cutting.windows import (
    Case,
    Proof,
    mended,
    mended_without,
)
from auction.winner_determination.set_packing.float_search import PrecisionError, gain, plain_search
from auction.workers.work import Work

_RESTART = 0.6
"""The share of its edges at which a problem is worth starting afresh."""
_TREE_TRIAL = 20_000
"""Pivots and nodes after which a problem that is not tangled goes to HiGHS, for its cuts."""


class Root(NamedTuple):
    """A solved problem, with the cuts, basis and bound that it ended on.

    There is no `proof` if that took branching on the whole. It was `hard` if that took long.
    """

    case: Case
    step: float
    proof: Proof | None
    hard: bool = False


def cut_and_search(
    program: PackingProgram, weights: Floats, start: Flags, step: float, work: Work
) -> Root:
    """A packing that none beats by more than half a `step`. Rounding raises `PrecisionError`."""
    lp = Relaxation(program, weights, start, step, work)
    best = lp.best
    try:
        lp.tighten()
        case = Case(lp.kept(), weights, lp.bound, best := lp.best, lp.free)
        if lp.closed:
            return Root(case, step, Proof(np.zeros(len(case.program.limits), bool), best))
        best, proof = mended(case, step, partial(_best, work=work))
        if proof is not None:
            return Root(case._replace(best=best), step, proof)
        best, proven = _briefly_branched(case._replace(best=best), step, work)
        if not proven:
            _branch(case._replace(best=best), step, work)
    except TimeLimitError as error:
        best = best if gain(weights, best, lp.best) > 0 else lp.best
        error.best = best, max(lp.ceiling - math.fsum(weights[best]), 0.0)
        raise
    return Root(case._replace(best=best), step, None, hard=not proven)


def best_without_all(root: Root, bars: Ints, work: Work) -> Flags | None:
    """For each number in `bars` from 0 up, the best packing with none of the edges that have it.

    Those searches would be nearly the same, so one tree serves them all. None if they are short, or
    the tree does not suit them.
    """
    case = root.case
    if not (root.hard and case.program.suits_tree() and case.program.is_tangled()):
        return None
    from auction.winner_determination.set_packing.tree.search import Tree

    tree = Tree(case.program, bars)
    tree.pose(case.weights, case.best, root.step)
    tree.run(work, every_goal=True)
    return tree.packings[:-1]


def best_without(root: Root, banned: Flags, work: Work) -> Flags:
    """The best packing with none of the `banned` edges. The root's bound rules most others out."""
    case, step, proof, _ = root
    best = case.best & ~banned
    case = case._replace(best=best, free=case.free & ~banned)
    if proof is not None:
        best, proof = mended_without(case, banned, proof, step, partial(_best, work=work))
    if proof is None:
        edges = np.flatnonzero(case._replace(best=best).hopeful(step))
        best[edges] = _best(case.program.part(edges), case.weights[edges], best[edges], step, work)
    return best


def _best(program: PackingProgram, weights: Floats, start: Flags, step: float, work: Work) -> Flags:
    if not (weights > 0).any():
        return np.zeros(len(weights), bool)
    return cut_and_search(program, np.maximum(weights, 0), start, step, work).case.best


def _briefly_branched(case: Case, step: float, work: Work) -> tuple[Flags, bool]:
    """A short search, which needs no compiler, and whether its packing is proven."""
    edges, best = np.flatnonzero(case.hopeful(step)), case.best.copy()
    graph = case.program.part(edges).graph(case.weights[edges])
    best[edges], proven = plain_search(graph, best[edges], step, work)
    return best, proven


def _branch(case: Case, step: float, work: Work) -> None:
    """Improve `case.best` in place until it is proven, so that a time-out leaves the best so far.

    If the packing at hand rules out many edges, cuts get another turn first.
    """
    edges, best = np.flatnonzero(case.hopeful(step)), case.best
    program, weights, start = case.program.part(edges), case.weights[edges], best[edges]
    if len(edges) <= _RESTART * case.free.sum():
        try:
            best[edges] = _best(program, weights, start, step, work)
        except TimeLimitError as error:
            best[edges] = start if error.best is None else error.best[0]
            raise
        return
    if program.suits_tree():
        from auction.winner_determination.set_packing.tree.search import Tree

        tree = Tree(program)
        tree.pose(weights, start, step)
        ceiling = weights[start].sum() + case.bound.above(case.program, best, case.free)
        try:
            if tree.run(work, math.inf if program.is_tangled() else _TREE_TRIAL, ceiling=ceiling):
                return
        finally:
            best[edges] = start = tree.packings[-1]
    own = program.with_rows(np.arange(len(program.limits)) < program.own)
    if (found := highs_packing(own.graph(weights), step, work, start)) is None:
        raise PrecisionError
    best[edges] = found if gain(weights, found, start) > 0 else start
