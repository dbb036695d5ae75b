"""The exact primal and dual solution that belongs to a basis."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints, row_sums, take_rows
from auction.base.decimals import Amounts, Wholes, wholes
from auction.lp.rational.equations import Row, solve
from auction.model.hypergraph import Hypergraph


class Basis(NamedTuple):
    """Flags over the variables, which are the edges and then a slack for each row."""

    basic: Flags
    at_upper: Flags

    @classmethod
    def of(cls, basic: Ints, at_upper: Flags) -> "Basis":
        """From the basic variables, and the edges that rest at their upper bounds if nonbasic."""
        flags = np.zeros(len(at_upper) + len(basic), dtype=bool)
        flags[basic] = True
        return cls(flags, np.append(at_upper, np.zeros(len(basic), bool)) & ~flags)


@dataclass(frozen=True, eq=False)
class Vertex:
    """Each variable's amount, and its weight less its cost at the rows' prices."""

    basis: Basis
    amounts: Amounts
    margins: Amounts
    weights: Amounts

    @property
    def shares(self) -> Amounts:
        """The amounts of the edges."""
        return self.amounts.take(slice(len(self.weights)))

    @property
    def prices(self) -> Floats:
        """The dual price of each row."""
        return 0.0 - self.margins.take(slice(len(self.weights), None)).floats()

    @property
    def worths(self) -> Amounts:
        """Each edge's weight × its share."""
        shares, weights = self.shares, self.weights
        return Amounts(shares.whole * weights.whole, shares.unit * weights.unit)

    @property
    def value(self) -> Fraction:
        return self.worths.total()


class Equations:
    """[A I]z = b, for a hypergraph whose units and capacities are integers of either sign."""

    def __init__(self, graph: Hypergraph) -> None:
        self.graph, self.edges = graph, graph.edge_count
        self._units, self._capacities = graph.units.astype(object), graph.capacities.astype(object)

    def loads(self, edges: Ints, amounts: Wholes) -> Wholes:
        """What these amounts of these edges take of each row."""
        starts, positions = take_rows(self.graph.starts, edges)
        loads = np.zeros(self.graph.vertex_count, dtype=object)
        taken = self._units[positions] * amounts.repeat(np.diff(starts))
        np.add.at(loads, self.graph.vertices[positions], taken)
        return loads

    def costs(self, prices: Wholes) -> Wholes:
        """What each edge costs at these prices of the rows."""
        return row_sums(self.graph.starts, self._units * prices[self.graph.vertices])

    def amounts(self, basis: Basis, upper: Wholes) -> Amounts:
        """The variables, with the nonbasic ones at their bounds."""
        inside, tight, columns = self._square(basis)
        found = np.where(basis.at_upper, upper, 0)
        resting = np.flatnonzero(basis.at_upper[: self.edges])
        room = self._capacities - self.loads(resting, found[resting])
        rows: list[Row] = [{} for _ in columns]
        for place, column in enumerate(columns):
            for row, units in column.items():
                rows[row][place] = units
        shares, common = solve(rows, (room - found[self.edges :])[tight].tolist())
        found *= common
        found[inside] = wholes(shares)
        found[self.edges :] = room * common - self.loads(inside, found[inside])
        return Amounts(found, Fraction(1, common))

    def margins(self, basis: Basis, weights: Wholes) -> Amounts:
        """Weights of all the variables, less their costs at the prices that cover basic ones."""
        inside, tight, columns = self._square(basis)
        prices = np.where(basis.basic, weights, 0)[self.edges :]
        uncovered = weights[inside] - (self.costs(prices)[inside] if prices.any() else 0)
        found, common = solve(columns, uncovered.tolist())
        prices *= common
        prices[tight] = wholes(found)
        costs = np.concatenate([self.costs(prices), prices])
        return Amounts(weights * common - costs, Fraction(1, common))

    def _square(self, basis: Basis) -> tuple[Ints, Flags, list[Row]]:
        """The basic edges, the rows whose slacks are nonbasic, and those edges on those rows."""
        inside, tight = np.flatnonzero(basis.basic[: self.edges]), ~basis.basic[self.edges :]
        if len(inside) != tight.sum():
            raise ZeroDivisionError("singular system")
        places = np.where(tight, tight.cumsum() - 1, -1).tolist()
        part = self.graph.subgraph(inside)
        columns = [
            {places[row]: units for row, units in zip(*edge, strict=True) if places[row] >= 0}
            for edge in zip(part.edge_lists(), part.unit_lists(), strict=True)
        ]
        return inside, tight, columns
