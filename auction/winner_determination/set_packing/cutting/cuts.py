"""Inequalities that every packing meets and an LP's solution does not.

Floats only suggest a cut. Each is then built in whole numbers, so none can cut off a packing.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.sparse import csr_array, vstack

from auction.base.arrays import Floats, Ints, row_sums
from auction.lp.highs import FEW_UNITS, Solver
from auction.winner_determination.set_packing.cutting.program import PackingProgram

Cuts = tuple[csr_array, Floats]
"""Rows, and their limits."""

NOISE = 1e-6
_DENOMINATOR = 720720 * 16
"""Of the multipliers: every small number divides it, and its sums stay whole in floats."""
_MOST_BASIS_ROWS = 20
_SECOND_MEMBERS = 4
_LEAST_DEPTH = 0.003


def fractional(x: Floats) -> Ints:
    """The edges that are neither in nor out."""
    return np.flatnonzero((x > NOISE) & (x < 1 - NOISE))


def deepest(found: list[Cuts], x: Floats, count: int) -> Cuts:
    """Up to `count` different cuts, of those that lie furthest from `x`."""
    rows = vstack([rows for rows, _ in found], "csr")
    limits = np.concatenate([limits for _, limits in found])
    depths = (rows @ x - limits) / np.sqrt(np.maximum(row_sums(rows.indptr, rows.data**2), 1))
    marks = rows @ (np.arange(len(x)) ** 2 % 1_000_003.0)
    order = np.lexsort((marks, -depths.round(9)))
    order = order[np.diff(marks[order], prepend=-1) != 0]
    order = order[(depths[order] > _LEAST_DEPTH) & (limits[order] <= FEW_UNITS)][:count]
    return rows[order], limits[order]


class Cliques:
    """Finds sets of edges of which every two conflict. A set of edges is a mask of their ranks."""

    def __init__(self, program: PackingProgram, margins: Floats) -> None:
        self._edges = margins.argsort(kind="stable")
        self._ranks = self._edges.argsort()
        self._rows = program.exclusive()
        self._columns = self._rows.tocsc()
        self._members: dict[int, int] = {}
        self._rivals: dict[int, int] = {}

    def violated(self, x: Floats) -> Cuts:
        """Cliques that hold more than 1 of `x`, each filled up with the edges of best margin."""
        edges = fractional(x)
        edges = edges[np.argsort(-x[edges], kind="stable")]
        shares, ranks = x[edges].tolist(), self._ranks[edges].tolist()
        held = self._columns[:, edges]
        near = _masks((held.T @ held).tocsr())
        near = [mask & ~(1 << place) for place, mask in enumerate(near)]
        found: dict[int, None] = {}
        for first, rivals in enumerate(near):
            for _ in range(min(_SECOND_MEMBERS, rivals.bit_count())):
                clique, total, open_ = 1 << first, shares[first], rivals
                while open_:
                    bit = open_ & -open_
                    place = bit.bit_length() - 1
                    clique, total, open_ = clique | bit, total + shares[place], open_ & near[place]
                rivals &= rivals - 1
                if total > 1.02:
                    found[clique] = None
        rows = _rows_of([self._filled([ranks[k] for k in _bits(c)]) for c in found], len(x))
        rows = csr_array((rows.data, self._edges[rows.indices], rows.indptr), shape=rows.shape)
        return rows, np.ones(len(found))

    def _filled(self, clique: list[int]) -> list[int]:
        open_ = -1
        for rank in clique:
            open_ &= self._rivals_of(rank)
        while open_:
            clique.append(open_.bit_length() - 1)
            open_ &= self._rivals_of(clique[-1])
        return clique

    def _rivals_of(self, rank: int) -> int:
        if rank not in self._rivals:
            mask = 0
            for row in _line(self._columns, self._edges[rank]).tolist():
                if row not in self._members:
                    ranks = self._ranks[_line(self._rows, row)].tolist()
                    self._members[row] = sum(1 << member for member in ranks)
                mask |= self._members[row]
            self._rivals[rank] = mask & ~(1 << rank)
        return self._rivals[rank]


def halves(program: PackingProgram, x: Floats) -> Cuts:
    """Halved sums of rows, rounded down. Odd cycles are among them.

    Such a cut is violated if the rows are nearly full, their limits add up to an odd number, and
    little of `x` is left with an odd coefficient. Elimination modulo 2 finds those sums.
    """
    edges = np.flatnonzero(x > NOISE)
    edges = edges[np.argsort(-x[edges], kind="stable")]
    slack = program.limits - program.rows @ x
    odd = program.columns[:, edges].tocsr()
    split = odd @ (x[edges] < 1 - NOISE)
    touched = odd.T @ split > 0
    rows = np.flatnonzero((slack < 0.9) & (odd @ touched > 0))
    rows = rows[np.lexsort((np.diff(program.rows.indptr)[rows], slack[rows].round(4)))]
    odd = odd[rows]
    odd.data %= 2
    odd.eliminate_zeros()
    shares, slacks = x[edges].tolist(), slack[rows].tolist()
    parities = (program.limits[rows] % 2 == 1).tolist()
    pivots: dict[int, tuple[int, int, bool]] = {}
    sums = []
    for place, (left, parity) in enumerate(zip(_masks(odd), parities, strict=True)):
        used = 1 << place
        while pivot := pivots.get(left & -left):
            left, used, parity = left ^ pivot[0], used ^ pivot[1], parity ^ pivot[2]
        if left:
            pivots[left & -left] = left, used, parity
        if parity and left.bit_count() < 4:
            members = list(_bits(used))
            if sum(shares[k] for k in _bits(left)) + sum(slacks[k] for k in members) < 0.95:
                sums.append(rows[members].tolist())
    return _rounded_down(program, _rows_of(sums, len(slack)), 2)


def headcounts(program: PackingProgram, x: Floats, prices: Floats) -> Cuts:
    """The sum of the dearest rows, divided by what most of `x` takes of them and rounded down.

    Twenty items hold only six bundles of three, which the other kinds find only by luck.
    """
    dear = np.zeros(len(prices))
    dear[: program.own] = prices[: program.own] > prices[: program.own].max() / 4
    sizes = (dear @ program.rows).astype(np.int64)
    usual = int(np.bincount(sizes, x).argmax())
    return _rounded_down(program, csr_array(dear[None, :]), max(usual, 1))


def gomory(program: PackingProgram, x: Floats, solver: Solver) -> Cuts:
    """Chvátal-Gomory cuts, whose multipliers are the fractional parts of rows of B⁻¹."""
    shares = np.append(x, np.zeros(len(program.limits)))[solver.basic_variables()]
    places = np.flatnonzero((shares > 0.05) & (shares < 0.95))
    places = places[:: len(places) // _MOST_BASIS_ROWS + 1].tolist()
    inverse = np.array([solver.inverse_row(place) for place in places])
    inverse = csr_array(inverse.reshape(len(places), len(program.limits)))
    multipliers = vstack([inverse, -inverse], "csr")
    multipliers.data = np.ceil(multipliers.data * _DENOMINATOR - 1e-3) % _DENOMINATOR
    multipliers.eliminate_zeros()
    return _rounded_down(program, multipliers, _DENOMINATOR)


def _rounded_down(program: PackingProgram, multipliers: csr_array, denominator: int) -> Cuts:
    """Sums of the rows by whole multipliers of 0 or more, divided and rounded down.

    A sum too large for floats to hold exactly has a limit that `deepest` turns away.
    """
    rows = multipliers @ program.rows
    rows.data = np.floor(rows.data / denominator)
    rows.eliminate_zeros()
    return rows, np.floor(multipliers @ program.limits / denominator)


def _line(matrix: csr_array, line: int) -> Ints:
    return matrix.indices[matrix.indptr[line] : matrix.indptr[line + 1]]


def _masks(rows: csr_array) -> list[int]:
    """Each row's columns, as the bits of a number."""
    bits = [1 << column for column in range(rows.shape[1])]
    flat, starts = [bits[column] for column in rows.indices.tolist()], rows.indptr.tolist()
    return [sum(flat[starts[row] : starts[row + 1]]) for row in range(rows.shape[0])]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


def _rows_of(members: list[list[int]], width: int) -> csr_array:
    columns = np.fromiter(chain.from_iterable(members), np.int64)
    starts = np.cumsum([0, *map(len, members)])
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(members), width))
