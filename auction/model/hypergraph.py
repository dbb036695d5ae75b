"""The weighted hypergraph that every packing algorithm works on."""

import itertools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Floats, Ints, row_sums, sums_by, take_rows

if TYPE_CHECKING:
    from scipy.sparse import csc_array


@dataclass(frozen=True, eq=False)
class Hypergraph:
    """The program max `weights`·x subject to Ax <= `capacities`, with A held by columns.

    Edge e takes `units[p]` of vertex `vertices[p]` for p from `starts[e]` up to `starts[e + 1]`.
    Units and capacities are integers in an auction, and may be floats in a packing program.

    Parameters
    ----------
    capacities : ndarray
        The capacity of each vertex.
    starts : ndarray
        Where each edge starts in `vertices` and `units`, and last where they end.
    vertices, units : ndarray
        The vertices of all the edges, end to end, and what the edge takes of each.
    weights : ndarray
        The weight of each edge.
    """

    capacities: NDArray[Any]
    starts: Ints
    vertices: Ints
    units: NDArray[Any]
    weights: Floats

    @property
    def edge_count(self) -> int:
        return len(self.weights)

    @property
    def vertex_count(self) -> int:
        return len(self.capacities)

    @property
    def edge_sizes(self) -> Ints:
        """The number of vertices in each edge."""
        return self.starts[1:] - self.starts[:-1]

    def matrix(self) -> "csc_array":
        """A, with a row for each vertex and a column for each edge.

        Returns
        -------
        scipy.sparse.csc_array
            A copy of the units, as floats.
        """
        from scipy.sparse import csc_array

        parts = (self.units.astype(float), self.vertices.copy(), self.starts.copy())
        return csc_array(parts, shape=(self.vertex_count, self.edge_count))

    def loads(self, amounts: NDArray[Any]) -> Floats:
        """Ax: what these amounts of the edges take of each vertex.

        Parameters
        ----------
        amounts : ndarray
            An amount of each edge.

        Returns
        -------
        ndarray
            The load on each vertex.
        """
        taken = self.units * amounts.repeat(self.edge_sizes)
        return sums_by(self.vertices, taken, self.vertex_count)

    def room(self, shares: Floats) -> Floats:
        """b − Ax for shares of 0 to 1, right even where it is far below the last digit of b.

        Parameters
        ----------
        shares : ndarray
            A share of each edge.

        Returns
        -------
        ndarray
            What is left of each vertex.
        """
        coarse = np.rint(shares * 2**26) / 2**26  # so few bits that its loads are not rounded
        return self.capacities - self.loads(coarse) - self.loads(shares - coarse)

    def costs(self, prices: Floats) -> Floats:
        """yA: what each edge costs at these prices for the vertices.

        Parameters
        ----------
        prices : ndarray
            The price of a unit of each vertex.

        Returns
        -------
        ndarray
            The cost of each edge.
        """
        return row_sums(self.starts, self.units * prices[self.vertices])

    def subgraph(self, edges: Ints) -> "Hypergraph":
        """The chosen edges, in the order given, on the same vertices.

        Parameters
        ----------
        edges : ndarray
            The numbers of the edges to keep.

        Returns
        -------
        Hypergraph
            Its edge i is `edges[i]`.
        """
        starts, positions = take_rows(self.starts, edges)
        vertices, units = self.vertices[positions], self.units[positions]
        return Hypergraph(self.capacities, starts, vertices, units, self.weights[edges])

    def compact(self) -> "Hypergraph":
        """The same edges, without the vertices that none of them has. The rest keep their order.

        Returns
        -------
        Hypergraph
            Its vertices are numbered afresh.
        """
        used = np.zeros(self.vertex_count, dtype=bool)
        used[self.vertices] = True
        vertices = (used.cumsum() - 1)[self.vertices]
        return replace(self, capacities=self.capacities[used], vertices=vertices)

    def linked_edges(self) -> list[Ints]:
        """The edges, in groups that share no vertex with each other.

        Returns
        -------
        list of ndarray
            The edges of each connected component.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        count, size = self.edge_count, self.edge_count + self.vertex_count
        starts = np.append(self.starts, np.full(self.vertex_count, self.starts[-1]))
        links = np.ones(len(self.vertices), bool), self.vertices + count, starts
        labels = connected_components(csr_array(links, shape=(size, size)), directed=False)[1]
        order = labels[:count].argsort(kind="stable")
        return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if count else []

    def with_weights(self, weights: Floats) -> "Hypergraph":
        """The same edges under other weights.

        Parameters
        ----------
        weights : ndarray
            The new weight of each edge.

        Returns
        -------
        Hypergraph
            It shares the other arrays with this one.
        """
        return replace(self, weights=weights)

    def with_groups(self, groups: Ints, capacities: NDArray[Any]) -> "Hypergraph":
        """Append a vertex for each group, of which edge e takes one unit of `groups[e]`.

        Parameters
        ----------
        groups : ndarray
            The group of each edge, from 0.
        capacities : ndarray
            The capacity of each group.

        Returns
        -------
        Hypergraph
            The groups are its last vertices.
        """
        starts = self.starts + np.arange(len(self.starts))
        old = np.ones(starts[-1], dtype=bool)
        old[starts[1:] - 1] = False
        vertices = np.empty(len(old), dtype=np.int64)
        vertices[old] = self.vertices
        vertices[starts[1:] - 1] = groups + self.vertex_count
        units = np.ones(len(old), dtype=self.units.dtype)
        units[old] = self.units
        limits = np.concatenate([self.capacities, capacities])
        return Hypergraph(limits, starts, vertices, units, self.weights)

    def edge_lists(self) -> list[list[int]]:
        """Each edge's vertices as a Python list, for algorithms that walk edge by edge.

        Returns
        -------
        list of list of int
            A list for each edge.
        """
        return self._split(self.vertices.tolist())

    def unit_lists(self) -> list[list[Any]]:
        """The units that go with `edge_lists`.

        Returns
        -------
        list of list
            A list for each edge.
        """
        return self._split(self.units.tolist())

    def _split(self, flat: list[Any]) -> list[list[Any]]:
        starts = self.starts.tolist()
        return [flat[start:end] for start, end in itertools.pairwise(starts)]
