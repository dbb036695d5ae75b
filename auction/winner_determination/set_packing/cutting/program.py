"""The constraints of a packing problem, with the cuts that have been found for them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, vstack

from auction.base.arrays import Flags, Floats, Ints, offsets, row_sums
from auction.model.hypergraph import Hypergraph

_TREE_ROWS, _TREE_EDGES = 1500, 20_000
_HOPS = 3


@dataclass(frozen=True, eq=False)
class PackingProgram:
    """`rows`·x <= `limits` for whole x >= 0. All the numbers are whole, and none is negative.

    The first `own` rows say what a packing is, and keep each x below 2. The rest are cuts, which
    every packing meets, and so hold under any weights and without any edges. `basic` marks the
    edges and then the slacks of a basis from which to start.
    """

    rows: csr_array
    limits: Floats
    own: int
    basic: Flags | None = None

    @classmethod
    def of(cls, graph: Hypergraph) -> "PackingProgram":
        """The constraints of a hypergraph in which each edge fits by itself."""
        return cls(
            graph.matrix().tocsr(), graph.capacities.astype(float), graph.vertex_count
        ).capped()

    @cached_property
    def columns(self) -> csc_array:
        """The same matrix as `rows`, held by edges."""
        return self.rows.tocsc()

    @cached_property
    def transposed(self) -> csr_array:
        """What turns prices of the rows into costs of the edges."""
        return self.columns.T

    def graph(self, weights: Floats) -> Hypergraph:
        """The program with a vertex for each row, cuts included."""
        held = self.columns
        return Hypergraph(self.limits, held.indptr, held.indices, held.data, weights)

    def fits(self, chosen: Flags) -> bool:
        """Whether these edges are a packing."""
        return bool((self.rows @ chosen <= self.limits).all())

    def fitting(self, room: Floats) -> Flags:
        """The edges that each fit in what is left of the rows."""
        held = self.columns
        return row_sums(held.indptr, held.data > room[held.indices]) == 0

    def with_cuts(self, cuts: csr_array, limits: Floats) -> "PackingProgram":
        """The program with more cuts, and no basis."""
        return PackingProgram(
            vstack([self.rows, cuts], "csr"), np.append(self.limits, limits), self.own
        )

    def with_rows(self, kept: Flags) -> "PackingProgram":
        """The program with only some rows, and no basis."""
        return PackingProgram(self.rows[kept], self.limits[kept], int(kept[: self.own].sum()))

    def part(self, edges: Ints, kept: Flags | None = None) -> "PackingProgram":
        """The program of some edges on the rows that they touch, or on the `kept` ones of those."""
        rows = self.columns[:, edges].tocsr()
        used = np.diff(rows.indptr) > 0
        used = np.flatnonzero(used if kept is None else used & kept)
        basic = self.basic
        if basic is not None:
            basic = basic[np.append(edges, self.rows.shape[1] + used)]
        own = int(used.searchsorted(self.own))
        return PackingProgram(rows[used], self.limits[used], own, basic).capped()

    def linked(self, edges: Flags, rows: Flags) -> list[Ints]:
        """These edges, in groups that share none of these rows."""
        members = np.flatnonzero(edges)
        graph = self.graph(np.zeros(len(edges))).subgraph(members)
        kept = rows[graph.vertices]
        starts = offsets(row_sums(graph.starts, kept))
        graph = replace(graph, starts=starts, vertices=graph.vertices[kept]).compact()
        return [members[group] for group in graph.linked_edges()]

    def suits_tree(self) -> bool:
        """Whether the compiled search, which holds a dense inverse, can take it."""
        return self.rows.shape[0] <= _TREE_ROWS and self.rows.shape[1] <= _TREE_EDGES

    def is_tangled(self) -> bool:
        """Whether units are single and most edges close together, so that only branching helps."""
        rows = self.rows[: self.own]
        near = np.arange(rows.shape[1]) == np.diff(self.columns.indptr).argmax()
        for _ in range(_HOPS):
            near = rows.T @ (rows @ near) > 0
        return bool((self.limits[: self.own] <= 1).all() and near.mean() > 0.8)

    def exclusive(self) -> csr_array:
        """For each own row, the edges that take more than half of it, and so exclude each other."""
        rows = self.rows[: self.own]
        rows.data = (2 * rows.data > self.limits[: self.own].repeat(np.diff(rows.indptr))) * 1.0
        rows.eliminate_zeros()
        return rows

    def capped(self) -> "PackingProgram":
        """The program with a row x <= 1 for each edge that would otherwise fit twice."""
        rows, count = self.rows, self.rows.shape[1]
        sizes = np.diff(rows.indptr[: self.own + 1])
        large = 2 * rows.data[: sizes.sum()] > self.limits[: self.own].repeat(sizes)
        loose = np.bincount(rows.indices[: sizes.sum()][large], minlength=count) == 0
        if not (more := int(loose.sum())):
            return self
        rows = vstack([eye_array(count, format="csr")[loose], rows], "csr")
        basic = None if self.basic is None else np.insert(self.basic, count, np.ones(more, bool))
        limits = np.append(np.ones(more), self.limits)
        return replace(self, rows=rows, limits=limits, own=self.own + more, basic=basic)
