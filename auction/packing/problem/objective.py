"""Submodular objectives: any value oracle, and weighted coverage."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Floats, offsets
from auction.base.errors import InputError
from auction.base.limits import MAX_VALUE
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.arrays import amounts

ValueOracle = Callable[[frozenset[int]], float]


class Coverage:
    """The total value of the targets that the chosen edges cover: monotone and submodular.

    Parameters
    ----------
    covers : iterable of iterable
        The targets that each edge covers.
    values : mapping, optional
        The value of each target. One that is left out is worth 1.

    Examples
    --------
    >>> reach = Coverage([["north", "east"], ["east"]], {"north": 2, "east": 5})
    >>> reach(frozenset({0, 1}))
    7.0
    """

    def __init__(
        self, covers: Iterable[Iterable[Hashable]], values: Mapping[Any, float] | None = None
    ) -> None:
        index: dict[Hashable, int] = {}
        rows = [{index.setdefault(target, len(index)) for target in row} for row in covers]
        targets = np.array([target for row in rows for target in row], np.int64)
        worth = [(values or {}).get(target, 1) for target in index]
        self._values = amounts(worth, len(index), "values", MAX_VALUE)
        starts, ones = offsets([len(row) for row in rows]), np.ones_like(targets)
        self._graph = Hypergraph(self._values, starts, targets, ones, np.zeros(len(rows)))

    def __call__(self, edges: frozenset[int]) -> float:
        chosen = np.zeros(self._graph.edge_count, dtype=bool)
        chosen[list(edges)] = True
        return self.gains(chosen)[0]

    def gains(self, chosen: Flags) -> tuple[float, Floats]:
        """The value of the chosen edges, and what each edge would add, in one pass.

        Parameters
        ----------
        chosen : ndarray of bool
            A flag for each edge.

        Returns
        -------
        value : float
            The value of the targets that the chosen edges cover.
        gains : ndarray
            What each edge would add to that.
        """
        if len(chosen) != self._graph.edge_count:
            raise InputError(f"must say what each of {len(chosen):,} edges covers", "objective")
        covered = self._graph.loads(chosen) > 0
        return float(self._values[covered].sum()), self._graph.costs(self._values * ~covered)


def gains(objective: ValueOracle, chosen: Flags) -> tuple[float, Floats]:
    """f(S), and f(S + e) - f(S) for each edge e."""
    if isinstance(objective, Coverage):
        return objective.gains(chosen)
    held = frozenset(np.flatnonzero(chosen).tolist())
    value = _query(objective, held)
    after = [value if e in held else _query(objective, held | {e}) for e in range(len(chosen))]
    return value, np.array(after) - value


def _query(objective: ValueOracle, edges: frozenset[int]) -> float:
    value = float(objective(edges))
    if not 0 <= value < math.inf:
        raise InputError(f"must be finite and not negative, but gave {value}", "objective")
    return value
