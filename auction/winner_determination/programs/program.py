"""An integer program with rows of either sign, and its independent components."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Ints, offsets, row_numbers, row_sums
from auction.base.decimals import Amounts
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.by_highs import SMALL

Row = tuple[Mapping[int, int], int]
"""Each column's coefficient, and the most that the row may total."""


@dataclass(frozen=True, eq=False)
class Program:
    """max `weights`·x over whole x from 0 to `upper`, within the rows of `graph`.

    `owners` has the bidder of each column, or -1, where a search may need to leave one out.
    """

    graph: Hypergraph
    weights: Amounts
    upper: Ints
    owners: Any = None

    @classmethod
    def of(cls, weights: Amounts, upper: Sequence[int], rows: Sequence[Row]) -> "Program":
        """A program from its rows."""
        columns = np.array([column for terms, _ in rows for column in terms], dtype=np.int64)
        units = np.array([n for terms, _ in rows for n in terms.values()], dtype=np.int64)
        numbers = row_numbers(offsets([len(terms) for terms, _ in rows]))
        order = columns.argsort(kind="stable")
        starts = offsets(np.bincount(columns, minlength=len(upper)))
        limits = np.array([most for _, most in rows], dtype=np.int64)
        graph = Hypergraph(limits, starts, numbers[order], units[order], weights.floats())
        return cls(graph, weights, np.array(upper, dtype=np.int64))

    def with_weights(self, weights: Amounts) -> "Program":
        """The same points under other weights."""
        return replace(self, graph=self.graph.with_weights(weights.floats()), weights=weights)

    def requiring(self, sets: Ints) -> "Program":
        """The points with something in each set of columns. A column in none has the number -1."""
        graph, rows = self.graph, np.unique(sets[sets >= 0]).searchsorted(sets[sets >= 0])
        ends = graph.starts[1:][sets >= 0]
        graph = Hypergraph(
            np.append(graph.capacities, np.full(rows.max(initial=-1) + 1, -1)),
            offsets(graph.edge_sizes + (sets >= 0)),
            np.insert(graph.vertices, ends, rows + graph.vertex_count),
            np.insert(graph.units, ends, -1),
            graph.weights,
        )
        return replace(self, graph=graph)

    def loads(self, x: Ints, below: Ints | None = None) -> Ints:
        """Each row's total at x, with negative coefficients taken at `below` if that is given."""
        graph = self.graph
        amounts = x.repeat(graph.edge_sizes)
        if below is not None:
            amounts = np.where(graph.units < 0, below.repeat(graph.edge_sizes), amounts)
        loads = np.zeros(graph.vertex_count, dtype=np.result_type(graph.units, np.int64))
        np.add.at(loads, graph.vertices, graph.units * amounts)
        return loads

    def fits(self, x: Ints) -> bool:
        """Whether a point within the bounds meets every row."""
        return bool((self.loads(x) <= self.graph.capacities).all())

    def whole_total(self, x: Ints) -> int:
        """A point's weight, counted in the weights' unit."""
        used = np.flatnonzero(x)
        return sum((self.weights.whole[used] * x[used]).tolist())

    def total(self, x: Ints) -> Fraction:
        """A point's weight."""
        return self.whole_total(x) * self.weights.unit

    @property
    def tolerance(self) -> float:
        """The gain that a search may overlook."""
        return self.weights.tolerance if len(self.upper) > SMALL else 0.0

    @property
    def is_packing(self) -> bool:
        """Whether each column is taken once or not at all, and only uses up room."""
        graph = self.graph
        signs = (graph.units > 0).all() and (graph.capacities >= 0).all()
        return bool(signs and (self.upper <= 1).all() and graph.units.dtype != object)

    @property
    def is_unit_packing(self) -> bool:
        """Whether it is a packing that takes one unit of each row, where cliques make good cuts."""
        return self.is_packing and bool((self.graph.units == 1).all())

    def within(self, lower: Ints, upper: Ints) -> tuple[Ints, "Program"]:
        """The columns that these bounds leave free, and the program of what they add to `lower`.

        Rows that can no longer bind are left out.
        """
        free = np.flatnonzero(upper > lower)
        graph, binds = self.graph.subgraph(free), self.loads(upper, lower) > self.graph.capacities
        kept = binds[graph.vertices]
        graph = Hypergraph(
            (graph.capacities - self.loads(lower))[binds],
            offsets(row_sums(graph.starts, kept)),
            (binds.cumsum() - 1)[graph.vertices[kept]],
            graph.units[kept],
            graph.weights,
        )
        return free, Program(graph, self.weights.take(free), (upper - lower)[free], self._of(free))

    def is_hopeless(self, lower: Ints, upper: Ints) -> bool:
        """Whether some row is missed by every point within these bounds."""
        return bool((self.loads(lower, upper) > self.graph.capacities).any())

    def propagated(
        self, lower: Ints, upper: Ints, floors: Any = None, rounds: int = 20
    ) -> tuple[Ints, Ints] | None:
        """Tighter bounds that hold all the same points, or None if the rows show that none fits.

        With `floors`, only the points at which each row totals at least that much count.
        """
        graph = self.graph
        columns, sizes, rising = row_numbers(graph.starts), abs(graph.units), graph.units > 0
        for _ in range(rounds):
            spares = [(graph.capacities - self.loads(lower, upper), rising)]
            if floors is not None:
                spares.append((self.loads(upper, lower) - floors, ~rising))
            low, high, spans = lower.copy(), upper.copy(), (upper - lower)[columns]
            for spare, upwards in spares:
                if (spare < 0).any():
                    return None
                cells = np.flatnonzero(spare[graph.vertices] < sizes * spans)
                steps = (spare[graph.vertices[cells]] // sizes[cells]).astype(np.int64)
                at, up = columns[cells], upwards[cells]
                np.minimum.at(high, at[up], (lower[at] + steps)[up])
                np.maximum.at(low, at[~up], (upper[at] - steps)[~up])
            if (low > high).any():
                return None
            if (low == lower).all() and (high == upper).all():
                break
            lower, upper = low, high
        return lower, upper

    def split(self) -> tuple[Ints, Iterator[tuple[Ints, "Program"]]]:
        """The best amounts of the columns that need no search, and the rest in components.

        The program must not be hopeless. Columns of weight 0 stay, as they bear on ties.
        """
        helps: Flags = (self.weights.whole >= 0) | (
            row_sums(self.graph.starts, self.graph.units < 0) > 0
        )
        x = np.zeros_like(self.upper)
        free, rest = self.within(x, np.where(helps, self.upper, 0))
        alone = rest.graph.edge_sizes == 0
        x[free] = np.where(alone & (rest.weights.whole > 0), rest.upper, 0)
        groups = (group for group in rest.graph.linked_edges() if not alone[group[0]])
        return x, ((free[group], rest.component(group)) for group in groups)

    def component(self, columns: Ints) -> "Program":
        """The program of some columns that share no row with the others."""
        weights = self.weights.take(columns)
        step = weights.step
        weights = replace(weights, whole=weights.whole // step, unit=weights.unit * step)
        graph = self.graph.subgraph(columns).compact()
        return Program(graph, weights, self.upper[columns], self._of(columns))

    def _of(self, columns: Ints) -> Any:
        return None if self.owners is None else self.owners[columns]
