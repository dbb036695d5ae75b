"""The verifier's own search: branch and bound on proven LP bounds, and HiGHS where floats do."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from auction import SolverError, TimeLimitError
from auction.base.arrays import Ints, row_numbers, row_sums
from auction.lp.highs import Solver
from auction.winner_determination.programs.bounds import Bound, Bounds, least_gain
from auction.winner_determination.programs.by_highs import (
    MOST_STEPS,
    has_few_units,
    says_infeasible,
)
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import (
    SMALL,
    SPAN,
    floats_suffice,
    for_search,
    in_digits,
    least_step,
    step_scale,
)
from auction.workers.work import Work

Box = tuple[Ints, Ints]
"""The least and the most of each column."""

_OWN_NODES = {(True, True): 1, (True, False): 300, (False, True): 30, (False, False): 1500}
"""The node from which HiGHS gets what is left, by whether it is a packing and has few units."""
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_PROVING = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS} | {
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
"""On the few columns of 0 or 1 that are left, heuristics and cuts cost more than they save."""


class OwnSearch:
    """A program, to search in any box. Totals are counted in the unit of its weights."""

    def __init__(self, program: Program, work: Work) -> None:
        self.program, self.work = program, work

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.program, self.work)

    def best(
        self,
        upper: Ints | None = None,
        known: Ints | None = None,
        least: int | None = None,
        *,
        doubtful: bool = False,
    ) -> Ints | None:
        """The best point under `upper` if it weighs `least` or more, and else `known` if that fits.

        The LP's prices rule out each column that is in no point so good, which leaves little to
        search. If it is `doubtful` that there is any, HiGHS too is spared the lesser points.
        """
        program, gain = self.program, least_gain(self.program)
        root = 0 * program.upper, program.upper if upper is None else upper
        if not program.graph.vertex_count:
            return root[1] * (program.weights.whole > 0)
        found = known if known is not None and program.fits(known) else None
        floors = [least, None if found is None else program.whole_total(found) + gain]
        wanted = max((floor for floor in floors if floor is not None), default=None)
        boxes, nodes = [root], 0
        patience = _OWN_NODES[program.is_packing, has_few_units(program)]
        self.bounds.rewind()
        while boxes:
            self.work.seconds_left()
            if (nodes := nodes + 1) == patience and _suits_highs(program, program.tolerance):
                boxes = [root]
            bound = self.bounds.over(*(box := boxes.pop()), wanted)
            points, settled = bound.roundings() if bound else [], False
            while bound and (wanted is None or bound.ceiling >= wanted):
                for point in points:
                    total = program.whole_total(point)
                    if (wanted is None or total >= wanted) and program.fits(point):
                        found, wanted = point, total + gain
                if settled or (wanted is not None and bound.ceiling < wanted):
                    break
                box = bound.narrowed(*box, wanted)
                cutoff = wanted if doubtful else None
                if nodes < patience or (answer := self._by_highs(*box, cutoff)) is None:
                    boxes += self._branches(bound, *box)
                    break
                points, settled = answer, True
        return found

    def box_of_best(self, least: int) -> Box | None:
        """A box that holds every point of this weight or more. None if the LP shows none is."""
        program = self.program
        box = 0 * program.upper, program.upper
        if not len(program.upper) or not program.graph.vertex_count:
            return box
        self.bounds.rewind()
        bound = self.bounds.over(*box, least)
        if bound is None or bound.ceiling < least:
            return None
        low, high = bound.narrowed(*box, least)
        if program.is_hopeless(low, high):
            return None
        graph, high = program.graph, high.copy()
        room = (graph.capacities - program.loads(low, high))[graph.vertices]
        uses, columns = graph.units > 0, row_numbers(graph.starts)
        np.minimum.at(high, columns[uses], low[columns[uses]] + room[uses] // graph.units[uses])
        return low, high

    def _by_highs(self, low: Ints, high: Ints, cutoff: int | None) -> list[Ints] | None:
        """The best point of a box if it has any, or None if HiGHS cannot be trusted to say."""
        program, tolerance = self.program, self.program.tolerance
        if program.is_hopeless(low, high):
            return []
        free, rest = program.within(low, high)
        if not len(free):
            return [low]
        if not _suits_highs(rest, tolerance):
            return None
        floats, step = for_search(rest.graph.weights, rest.weights, tolerance)
        graph, upper = rest.graph.with_weights(floats), rest.upper
        options: dict[str, Any] = dict(_PROVING) if upper.max() == 1 else {}
        if not has_few_units(rest):
            graph, upper = in_digits(graph, upper)
            options["presolve"] = "off"  # it would join the digits again
        scale = step_scale(floats, step, 1e-5)
        solver = Solver(graph, "integer", upper=upper, options=options, scale=scale)
        if cutoff is not None and (top := max(abs(rest.weights.whole))):
            from scipy.sparse import csr_array

            row = np.zeros((1, graph.edge_count))
            row[0, : len(free)] = (-rest.weights.whole / top).astype(float)
            if abs(row[row != 0]).min() > 1e-7:  # HiGHS drops tiny coefficients
                most = (program.whole_total(low) - cutoff) / top
                solver.add_rows(csr_array(row), np.array([most + 1e-9 * (1 + abs(most))]))
        try:
            steps = np.rint(solver.solve(self.work).x[: len(free)]).astype(np.int64)
        except TimeLimitError:
            raise
        except SolverError as error:
            return [] if says_infeasible(error) else None
        point = low.copy()
        point[free] += steps
        return [point] if rest.fits(steps) else None

    def _branches(self, bound: Bound, low: Ints, high: Ints) -> list[Box]:
        program = self.program
        open_ = np.flatnonzero(bound.fractional & (low <= bound.floor) & (bound.floor < high))
        if not len(open_):
            return [(low, high)]
        if (column := self._outlier(low, high)) is not None:
            below = 0
        else:
            sizes = program.graph.edge_sizes[open_] / (1 + len(program.graph.units))
            column = open_[((high - low)[open_] - sizes).argmin()]
            below = bound.floor[column]
        cut = np.arange(len(low)) == column
        return [(low, np.where(cut, below, high)), (np.where(cut, below + 1, low), high)]

    def _outlier(self, low: Ints, high: Ints) -> int | None:
        """A column of 0 or 1 that is out of scale with most others, and keeps them from HiGHS."""
        weights = abs(self.program.weights.whole)
        open_ = np.flatnonzero((high > low) & (self.program.upper == 1) & (weights > 0))
        if len(open_) <= SMALL or _suits_highs(self.program, self.program.tolerance):
            return None
        ranked = sorted(open_.tolist(), key=weights.__getitem__)
        middle = weights[ranked[len(ranked) // 2]]
        odd = [c for c in ranked if weights[c] > 1000 * middle or weights[c] * 10**6 < middle]
        return odd[-1] if 0 < 4 * len(odd) <= SMALL else None


def _suits_highs(program: Program, tolerance: float) -> bool:
    """Whether floats tell apart any two totals that differ by more than `tolerance`."""
    weights = program.weights
    largest = (abs(program.graph.weights) * program.upper).max(initial=0)
    return bool(
        program.upper.max(initial=0) <= MOST_STEPS
        and floats_suffice(weights, tolerance)
        and largest <= SPAN * least_step(weights, tolerance)
    )


def components(program: Program, box: Box, goods: int = 0) -> Iterator[tuple[Ints, Program]]:
    """The columns that a box leaves free, in groups that share no row which can still bind.

    Each comes with the program of what it adds to the box's least. Columns in no such row come
    last, all together. `goods` is the number of first rows that are items for sale.
    """
    free, rest = program.within(*box)
    alone = rest.graph.edge_sizes == 0
    groups = [group for group in rest.graph.linked_edges() if not alone[group[0]]]
    for group in groups + [np.flatnonzero(alone)] * bool(alone.any()):
        weights = rest.weights.take(group)
        step = weights.step
        weights = replace(weights, whole=weights.whole // step, unit=weights.unit * step)
        part = Program(rest.graph.subgraph(group).compact(), weights, rest.upper[group])
        yield free[group], _with_headcount(part, program, free[group], goods)


def _with_headcount(part: Program, whole: Program, columns: Ints, goods: int) -> Program:
    """Twenty units hold only six bundles of three, which a search takes very long to find out."""
    if len(columns) < 8 or not part.graph.vertex_count or not part.is_packing:
        return part
    graph = whole.graph.subgraph(columns)
    is_item = graph.vertices < goods
    sizes = row_sums(graph.starts, graph.units * is_item)
    stock, least = int(graph.capacities[np.unique(graph.vertices[is_item])].sum()), int(sizes.min())
    if not least or stock % least == 0 or np.median(sizes) > least:
        return part
    graph = part.graph.with_groups(np.zeros(len(columns), np.int64), np.array([stock // least]))
    return replace(part, graph=graph)


def best_point(program: Program, known: Ints, work: Work, goods: int = 0) -> Ints:
    """An optimum, which differs from the point `known` only in the components that can gain."""
    if not program.fits(known):
        raise SolverError("the verifier could not place the award in its own program")
    point = known.copy()
    box = OwnSearch(program, work).box_of_best(program.whole_total(known) + 1)
    if box is None:
        return point
    # A better point lies in the box, but `known` need not. Widen it, so that parts can be mixed.
    low, high = np.minimum(box[0], known), np.maximum(box[1], known)
    for columns, part in components(program, (low, high), goods):
        found = OwnSearch(part, work).best(known=(known - low)[columns])
        point[columns] = low[columns] + found
    return point
