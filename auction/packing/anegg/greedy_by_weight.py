"""Greedy by weight for hypergraph b-matching."""

from functools import partial
from typing import Any

import numpy as np

from auction.packing.anegg.edgewise import edge_factors
from auction.packing.catalog import checked_instance
from auction.packing.fractional import fractional, lp_value
from auction.packing.ranked import take_by_rank
from auction.packing.result import Packing


def greedy_by_weight(problem: Any) -> Packing:
    """A b-matching M with Σ over M of (|e| - (|e| - 1) x(e)) w(e) at least the LP, so within k.

    The result's `edgewise` is that sum at the LP's optimum x. Demands must be 1. The heaviest edge
    goes first, and the earlier one on a tie.

    The cost is one sort, with no LP. Anegg, Angelidakis and Zenklusen, Theorem 2 and Algorithm 2.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.

    Returns
    -------
    Packing
        The chosen edges, with the further attribute `edgewise`.

    Examples
    --------
    >>> result = greedy_by_weight(([[1, 1, 0], [0, 1, 1]], 1, [2, 3, 2]))
    >>> result.weight, result.edgewise, result.lp
    (3.0, 6.0, 4.0)
    """
    instance = checked_instance(problem, "greedy-by-weight")
    accepted = take_by_rank(instance.core, instance.core.weights)
    copies = instance.spread(accepted).astype(np.int64)
    return EdgewisePacking(
        algorithm="greedy-by-weight",
        instance=instance,
        copies=copies,
        ratio=float(instance.k),
        relax=partial(lp_value, instance),
    )


class EdgewisePacking(Packing):
    """A result with the left side of Theorem 2."""

    @property
    def edgewise(self) -> float:
        """The chosen weights, each times its factor at the LP's optimum. It is at least `lp`."""
        graph = self.instance.graph
        factors = edge_factors(graph.edge_sizes, fractional(self.instance).x)
        return float(self.copies * graph.weights @ factors)

    def to_dict(self, lp: bool = True) -> dict[str, Any]:
        return super().to_dict(lp) | ({"edgewise": self.edgewise} if lp else {})
