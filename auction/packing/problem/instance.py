"""A packing problem: a hypergraph, and whatever else an algorithm may need."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats, Ints, row_numbers
from auction.base.errors import InputError
from auction.base.frozen import Frozen
from auction.base.text import bundle_text, counted, listed
from auction.model.eligible import eligible_bids
from auction.model.hypergraph import Hypergraph
from auction.model.market import Auction
from auction.packing.problem.arrays import checked_graph, from_matrix, whole_amounts
from auction.packing.problem.document import parts_of
from auction.packing.problem.extreme_point import extreme_point
from auction.packing.problem.network import Network
from auction.packing.problem.objective import ValueOracle
from auction.packing.problem.random_sizes import RandomSizes
from auction.packing.problem.slack import with_slack


class Instance(Frozen):
    """Edges to choose from, within the capacities of their vertices.

    An edge that cannot fit even alone is set aside with a warning, and is left out of the LP.

    Parameters
    ----------
    graph : Hypergraph
        The edges with their weights, and the vertices with their capacities.
    multiplicities : array_like, default 1
        The copies of each edge that may be chosen.
    colors : array_like, optional
        Each edge's class, from 0. The classes become the last vertices of `graph`.
    color_limits : sequence of int
        The most edges of each class.
    random_sizes : bool, default False
        If so, each unit is the probability that the edge takes one unit of that vertex,
        independently of its other vertices.
    objective : callable, optional
        A submodular function of a frozenset of edges, to maximise in place of weight.
    monotone : bool, default False
        Whether adding an edge never lowers the objective.
    names : iterable of str
        The names of the vertices, which by default are their numbers.
    title, description : str
        Text to show with the instance.
    warnings : iterable of str
        Warnings to pass on to each result.

    Examples
    --------
    >>> Instance.from_matrix([[1, 1, 0], [0, 1, 1]], capacities=1, weights=[2, 3, 2])
    <Instance: 3 edges, 2 vertices, k = 2>
    """

    graph: Hypergraph
    multiplicities: Ints
    colored: bool
    random_sizes: bool
    objective: ValueOracle | None
    monotone: bool
    names: tuple[str, ...]
    title: str
    description: str
    warnings: tuple[str, ...]
    outcomes: RandomSizes | None = None
    network: Network | None = None

    def __init__(
        self,
        graph: Hypergraph,
        *,
        multiplicities: ArrayLike = 1,
        colors: ArrayLike | None = None,
        color_limits: Sequence[int] = (),
        random_sizes: bool = False,
        objective: ValueOracle | None = None,
        monotone: bool = False,
        names: Iterable[str] = (),
        title: str = "",
        description: str = "",
        warnings: Iterable[str] = (),
    ) -> None:
        graph = checked_graph(graph)
        if colors is not None:
            limits = whole_amounts(color_limits, len(color_limits), "color_limits")
            classes = whole_amounts(colors, graph.edge_count, "colors", len(limits) - 1)
            graph = graph.with_groups(classes, limits)
        if random_sizes and graph.units.max(initial=0) > 1:
            raise InputError("must be probabilities, since the sizes are random", "units")
        if objective is not None and not callable(objective):
            raise InputError("must be a function of a frozenset of edges", "objective")
        names = tuple(names) or tuple(map(str, range(graph.vertex_count)))
        if len(names) != graph.vertex_count:
            raise InputError(f"must name all {graph.vertex_count:,} vertices", "names")
        self._set(graph=graph, colored=colors is not None, random_sizes=random_sizes, names=names)
        self._set(objective=objective, monotone=monotone, title=title, description=description)
        allowed = whole_amounts(multiplicities, graph.edge_count, "multiplicities")
        self._set(multiplicities=self._copies_that_fit(allowed))
        unfit = np.flatnonzero((allowed > 0) & (self.multiplicities == 0))
        self._set(warnings=(*warnings, *_set_aside(unfit)))

    @classmethod
    def from_matrix(
        cls, matrix: Any, capacities: ArrayLike = 1, weights: ArrayLike = 1, **details: Any
    ) -> "Instance":
        """max `weights`·x subject to `matrix` @ x <= `capacities`, for a sparse or dense matrix.

        Parameters
        ----------
        matrix : array_like or sparse matrix
            The sizes, with a row for each vertex and a column for each edge.
        capacities, weights : array_like, default 1
            A number for each vertex and for each edge, or one number for all.
        **details
            The keywords of `Instance`.

        Returns
        -------
        Instance
            The packing program.
        """
        return cls(from_matrix(matrix, capacities, weights), **details)

    @classmethod
    def from_auction(cls, market: Auction) -> "Instance":
        """Edge e is bid e, on its items and its bidder, weighing its value less its reserve.

        Parameters
        ----------
        market : Auction
            The auction. A bid that can never win gets a multiplicity of 0.

        Returns
        -------
        Instance
            An instance whose vertices are the items and then the bidders.
        """
        if market.rules.side == "buy":
            raise InputError(
                "The packing algorithms cannot buy: they choose the heaviest bids that fit a "
                "supply, and a tender needs the cheapest offers that cover a need."
            )
        eligible = eligible_bids(market)
        weights, allowed = np.zeros((2, len(market.values)))
        weights[eligible.bids], allowed[eligible.bids] = eligible.values, 1
        bundles = market.bundle_starts, market.bundle_items, market.bundle_units
        bids = Hypergraph(market.supplies, *bundles, weights)
        return cls(
            bids.with_groups(market.owners, np.ones(len(market.bidders), np.int64)),
            multiplicities=allowed,
            names=(*market.items, *market.bidders),
            title=market.title,
            warnings=eligible.warnings,
        )

    @classmethod
    def from_network(
        cls,
        graph: Any,
        requests: Iterable[Sequence[Any]],
        capacity: str | None = "capacity",
        **details: Any,
    ) -> "Instance":
        """A routing problem on a networkx graph.

        Parameters
        ----------
        graph : networkx.Graph
            The network, directed or not.
        requests : iterable of tuple
            Each is (source, target, weight = 1, demand = 1).
        capacity : str or None, default "capacity"
            The attribute that holds a link's capacity. A link without it has a capacity of 1.
        **details
            `objective`, `monotone`, `title`, `description` and `warnings`, as for `Instance`.

        Returns
        -------
        Instance
            An instance whose edge e is request e.
        """
        return cls._on_network(Network.from_networkx(graph, requests, capacity), **details)

    @classmethod
    def _on_network(cls, network: Network, **details: Any) -> "Instance":
        if unknown := set(details) - {"objective", "monotone", "title", "description", "warnings"}:
            raise InputError("does not apply to a network", min(unknown))
        none, starts = np.zeros(0, np.int64), np.zeros(len(network.weights) + 1, np.int64)
        instance = cls(Hypergraph(none, starts, none, none, network.weights), **details)
        instance._set(network=network)
        return instance

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, warnings: Iterable[str] = ()) -> "Instance":
        """An instance from the JSON data of a packing file.

        Parameters
        ----------
        data : mapping
            A hypergraph's `capacities` and `edges`, or a network's `links` and `requests`.
        warnings : iterable of str
            Warnings to pass on to each result.

        Returns
        -------
        Instance
            The checked instance.
        """
        graph, details, outcomes = parts_of(data, warnings)
        if isinstance(graph, Network):
            return cls._on_network(graph, **details)
        instance = cls(graph, random_sizes=outcomes is not None, **details)
        instance._set(outcomes=outcomes)
        return instance

    @cached_property
    def usable(self) -> Ints:
        """The edges that can be chosen."""
        return np.flatnonzero(self.multiplicities)

    @cached_property
    def core(self) -> Hypergraph:
        """The usable edges, on the same vertices."""
        whole = len(self.usable) == self.graph.edge_count
        return self.graph if whole else self.graph.subgraph(self.usable)

    @property
    def k(self) -> int:
        """The most vertices in a usable edge, and at least 1."""
        return int(self.core.edge_sizes.max(initial=1))

    @cached_property
    def optimum(self) -> Floats:
        """An optimal extreme point of the LP, solved once for all the algorithms."""
        return self.optimum_of(self.core)

    def optimum_of(self, polytope: Hypergraph) -> Floats:
        """An optimal extreme point under other rows for the usable edges.

        Parameters
        ----------
        polytope : Hypergraph
            The constraints, with a column for each usable edge.

        Returns
        -------
        ndarray
            The share of each edge, usable or not.
        """
        x = self.spread(extreme_point(polytope, self.multiplicities[self.usable]))
        x.setflags(write=False)
        return x

    def label(self, edge: int) -> str:
        """An edge as people write it.

        Parameters
        ----------
        edge : int
            The edge's number, from 0.

        Returns
        -------
        str
            The names of its vertices, or the ends of its request.
        """
        if self.network is not None:
            return self.network.label(edge)
        span = slice(self.graph.starts[edge], self.graph.starts[edge + 1])
        members = zip(self.graph.vertices[span], self.graph.units[span].tolist(), strict=True)
        parts = [
            bundle_text({self.names[v]: units if units % 1 else int(units)}) for v, units in members
        ]
        return " + ".join(parts[:8] + [f"{len(parts) - 8} more"] * (len(parts) > 8)) or "nothing"

    def value(self, copies: Ints) -> float:
        """The weight, or the objective, of so many copies of each edge.

        Parameters
        ----------
        copies : ndarray
            The copies of each edge.

        Returns
        -------
        float
            The objective's value if there is an objective, and otherwise the total weight.
        """
        if self.objective is not None:
            return float(self.objective(frozenset(np.flatnonzero(copies).tolist())))
        return float(self.graph.weights @ copies)

    def spread(self, values: ArrayLike) -> Floats:
        """Values of the usable edges, as values of all edges.

        Parameters
        ----------
        values : array_like
            A value for each edge in `usable`.

        Returns
        -------
        ndarray
            A value for every edge, with 0 for the others.
        """
        everywhere = np.zeros(self.graph.edge_count)
        everywhere[self.usable] = values
        return everywhere

    def _copies_that_fit(self, allowed: Ints) -> Ints:
        graph = with_slack(self.graph)
        # An edge of random size is chosen only where a whole unit is free.
        fits = graph.capacities[graph.vertices] // (1 if self.random_sizes else graph.units)
        copies = allowed.astype(float)
        np.minimum.at(copies, row_numbers(graph.starts), fits.astype(float))
        return copies.astype(np.int64)

    def __repr__(self) -> str:
        if self.network is not None:
            requests = counted(self.graph.edge_count, "request")
            return f"<Instance: {requests}, {counted(len(self.network.capacities), 'link')}>"
        edges, count = counted(self.graph.edge_count, "edge"), self.graph.vertex_count
        return (
            f"<Instance: {edges}, {count:,} {'vertex' if count == 1 else 'vertices'}, k = {self.k}>"
        )


def as_instance(problem: Any) -> Instance:
    """An instance from a hypergraph, an auction, JSON data, a matrix A or a tuple (A, b, w)."""
    if isinstance(problem, Instance):
        return problem
    if isinstance(problem, Hypergraph):
        return Instance(problem)
    if isinstance(problem, Auction):
        return Instance.from_auction(problem)
    if hasattr(problem, "is_directed"):
        raise InputError(
            "give its requests too, as in Instance.from_network(graph, requests)", "graph"
        )
    if isinstance(problem, Mapping) and not hasattr(problem, "tocsc"):
        return Instance.from_dict(problem)
    if isinstance(problem, tuple) and len(problem) == 3:
        return Instance.from_matrix(*problem)
    return Instance.from_matrix(problem)


def _set_aside(unfit: Ints) -> list[str]:
    if len(unfit) == 0:
        return []
    edges = listed(map(str, unfit[:5]), len(unfit))
    return [f"Set aside {counted(len(unfit), 'edge')} that cannot fit even alone: {edges}."]
