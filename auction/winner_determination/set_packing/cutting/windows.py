"""Mend a packing near the places where it falls short of a bound, and leave the rest alone.

Outside a window of rows, the bound's prices stand in for the constraints. The best packing of what
remains is still a bound on the whole, so a true packing that reaches it is proven. Where bids
compete only with their neighbours, that takes a small problem for each place.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats
from auction.winner_determination.set_packing.cutting.program import PackingProgram
from auction.winner_determination.set_packing.cutting.relaxation import Bound
from auction.winner_determination.set_packing.float_search import gain

Search = Callable[[PackingProgram, Floats, Flags, float], Flags]
"""The best packing of a program under some weights, from a start, to within half a step."""

_LEAST_EDGES = 1000
_FIRST_HOPS = 2
_MOST_PLACES = 16
"""The places share the step, which beyond this many would be too fine for floats."""


class Case(NamedTuple):
    """A packing `best`, a bound that it misses, and the edges that are `free` to do better."""

    program: PackingProgram
    weights: Floats
    bound: Bound
    best: Flags
    free: Flags

    def hopeful(self, step: float) -> Flags:
        """The edges of `best`, and those whose margins leave them a place in a better packing."""
        gap = self.bound.above(self.program, self.best, self.free)
        return self.best | self.free & (gap + np.minimum(self.bound.margins, 0) > step / 2)


class Proof(NamedTuple):
    """A window's rows, and the best packing of the edges that touch them, at the prices outside."""

    rows: Flags
    ideal: Flags


def mended(case: Case, step: float, search: Search) -> tuple[Flags, Proof | None]:
    """A packing that is no worse, and if it is proven the best, how."""
    program, _, bound, best, free = case
    astray = np.where(best, -bound.margins, bound.margins * free) > step / 100
    idle = bound.prices * (program.limits - program.rows @ best) > step / 100
    astray |= best & (program.transposed @ idle > 0)
    nothing = Proof(np.zeros(len(idle), bool), best)
    return _mended(case, idle | (program.rows @ astray > 0), nothing, step, search)


def mended_without(
    case: Case, banned: Flags, proof: Proof, step: float, search: Search
) -> tuple[Flags, Proof | None]:
    """The same once the `banned` edges are gone. Far from those, the earlier `proof` stands."""
    program = case.program
    kept = (case.hopeful(step) | (program.transposed @ proof.rows > 0)) & case.free
    seeds = program.rows @ banned > 0
    seeds[program.own :] &= proof.rows[program.own :]
    return _mended(case._replace(free=kept), seeds, proof, step, search)


def _mended(
    case: Case, seeds: Flags, earlier: Proof, step: float, search: Search
) -> tuple[Flags, Proof | None]:
    program, weights, bound, best, free = case
    count = int(free.sum())
    for fresh in _windows(program, free, seeds) if count >= _LEAST_EDGES else ():
        rows = fresh | earlier.rows
        edges, moved = (free & (program.transposed @ some > 0) for some in (rows, fresh))
        if 2 * moved.sum() > count < 8 * _LEAST_EDGES:
            break
        places = [place for place in program.linked(edges, rows) if moved[place].any()]
        if 2 * max(map(len, places), default=0) > count:
            break
        priced = Bound.at(np.where(rows, 0, bound.prices), program, weights)
        ideal, shares = np.where(edges, earlier.ideal, best), min(len(places), _MOST_PLACES)
        for share in range(shares):
            place = np.sort(np.concatenate(places[share::shares]))
            part = program.part(place, rows)
            ideal[place] = search(part, priced.margins[place], best[place], step / 4 / shares)
        best = _stitched(program, weights, best, ideal)
        outside = priced._replace(margins=priced.margins * ~edges).above(program, best, free)
        if outside + gain(priced.margins, ideal & edges, best & edges) <= step / 4:
            return best, Proof(rows, ideal)
    return best, None


def _windows(program: PackingProgram, free: Flags, seeds: Flags) -> Iterator[Flags]:
    """Ever wider windows around the seeds, each with the cuts that lie wholly inside it."""
    own = np.arange(len(seeds)) < program.own
    window, hops, size = seeds, _FIRST_HOPS, -1
    edges = free & (program.transposed @ window > 0)
    while edges.sum() > size:
        size = edges.sum()
        for _ in range(hops):
            window = window | own & (program.rows @ edges > 0)
            edges = free & (program.transposed @ window > 0)
        yield window | (program.rows @ edges > 0) & (program.rows @ (free & ~edges) == 0)
        hops *= 2


def _stitched(program: PackingProgram, weights: Floats, best: Flags, ideal: Flags) -> Flags:
    """`best`, with each separate change towards `ideal` that fits and gains."""
    own, best = np.arange(len(program.limits)) < program.own, best.copy()
    clashes = program.transposed @ (own & (program.rows @ ideal > program.limits)) > 0
    for edges in program.linked(best != ideal, own):
        if not clashes[edges].any() and gain(weights[edges], ideal[edges], best[edges]) > 0:
            best[edges] = ideal[edges]
    return best
