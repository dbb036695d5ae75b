"""The best packing by cuts, and by branching on what they leave open."""

from functools import partial
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats
from auction.solving.exact.by_highs import highs_packing
from auction.solving.exact.cutting.program import Program
from auction.solving.exact.cutting.relaxation import Relaxation, gain
from auction.solving.exact.cutting.windows import Case, Proof, mended, mended_without
from auction.solving.exact.float_search import Doubt, plain_search
from auction.workers.work import Work

_RESTART = 0.6
"""The share of its edges at which a problem is worth starting afresh."""


class Root(NamedTuple):
    """A solved problem, with the cuts, basis and bound that it ended on.

    There is no `proof` if that took branching on the whole.
    """

    case: Case
    step: float
    proof: Proof | None


def cut_and_search(
    program: Program, weights: Floats, start: Flags, step: float, work: Work
) -> Root:
    """A packing that none beats by more than half a `step`, or `Doubt` if rounding bars that."""
    lp = Relaxation(program, weights, start, step, work)
    lp.tighten()
    case = Case(lp.kept(), weights, lp.bound, lp.best, lp.free)
    if lp.closed:
        return Root(case, step, Proof(np.zeros(len(case.program.limits), bool), lp.best))
    best, proof = mended(case, step, partial(_best, work=work))
    if proof is None:
        best = _branched(case._replace(best=best), step, work)
    return Root(case._replace(best=best), step, proof)


def best_without(root: Root, banned: Flags, work: Work) -> Flags:
    """The best packing with none of the `banned` edges. The root's bound rules most others out."""
    case, step, proof = root
    best = case.best & ~banned
    case = case._replace(best=best, free=case.free & ~banned)
    if proof is not None:
        best, proof = mended_without(case, banned, proof, step, partial(_best, work=work))
    if proof is None:
        edges = np.flatnonzero(case._replace(best=best).hopeful(step))
        best[edges] = _best(case.program.part(edges), case.weights[edges], best[edges], step, work)
    return best


def _best(program: Program, weights: Floats, start: Flags, step: float, work: Work) -> Flags:
    if not (weights > 0).any():
        return np.zeros(len(weights), bool)
    return cut_and_search(program, np.maximum(weights, 0), start, step, work).case.best


def _branched(case: Case, step: float, work: Work) -> Flags:
    """A short search first. If what it finds rules out many edges, cuts get another turn."""
    edges, best = np.flatnonzero(case.hopeful(step)), case.best.copy()
    graph = case.program.part(edges).graph(case.weights[edges])
    best[edges], proven = plain_search(graph, best[edges], step, work)
    if proven:
        return best
    edges = np.flatnonzero(case._replace(best=best).hopeful(step))
    program, weights, start = case.program.part(edges), case.weights[edges], best[edges]
    if len(edges) <= _RESTART * case.free.sum():
        best[edges] = _best(program, weights, start, step, work)
        return best
    own = program.with_rows(np.arange(len(program.limits)) < program.own)
    if (found := highs_packing(own.graph(weights), step, work, start)) is None:
        raise Doubt
    best[edges] = found if gain(weights, found, start) > 0 else start
    return best
