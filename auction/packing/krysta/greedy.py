"""Krysta's three greedy rules for packing integer programs, each with its dual certificate."""

import math
from functools import partial
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Floats, row_numbers, sums_by
from auction.model.hypergraph import Hypergraph
from auction.packing.catalog import checked_instance
from auction.packing.fractional import lp_value
from auction.packing.greedy_pass import norms, rule_factors
from auction.packing.krysta.bounds import quantity_factor
from auction.packing.problem.instance import Instance
from auction.packing.ranked import take_by_rank
from auction.packing.result import Certificate, Packing


def greedy_1(problem: Any) -> Packing:
    """A packing within 1 + q√(φm) of the LP, for any sizes. Ranks by weight / √(Σ size/capacity).

    m counts the vertices in use, φ is the largest ratio of two capacities in one edge, and q is
    `quantity_factor`, 1 where all sizes are 1. The `certificate` is within the same ratio of the
    weight, and usually far closer. Ties go to the earlier edge.

    The cost is one sort, with no LP. Krysta, Theorem 1.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.

    Returns
    -------
    Packing
        The chosen edges, with a dual `certificate`.

    Examples
    --------
    >>> result = greedy_1(([[1, 1, 0], [0, 1, 1]], 1, [2, 3, 2]))
    >>> result.weight, result.lp, round(result.certificate.value, 6)
    (3.0, 4.0, 4.0)
    """
    return _greedy(problem, 1)


def greedy_2(problem: Any) -> Packing:
    """As `greedy_1`, within 1 + q√(Σ b / min b). Ranks by weight / √(Σ size). Krysta, Theorem 2.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.

    Returns
    -------
    Packing
        The chosen edges, with a dual `certificate`.
    """
    return _greedy(problem, 2)


def greedy_3(problem: Any) -> Packing:
    """As `greedy_1`, within 1 + qk. Ranks by weight / |e|. Krysta, Theorem 3.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.

    Returns
    -------
    Packing
        The chosen edges, with a dual `certificate`.
    """
    return _greedy(problem, 3)


def _greedy(problem: Any, rule: int) -> Packing:
    instance = checked_instance(problem, f"greedy-{rule}")
    graph = instance.core.compact()
    norm = norms(graph, rule)
    accepted = take_by_rank(graph, graph.weights / np.where(norm > 0, norm, 1))
    factor = rule_factors(graph.capacities, instance.k)[rule]
    if rule == 1:
        factor = math.sqrt(_widest_spread(graph) * graph.vertex_count)
    return Packing(
        algorithm=f"greedy-{rule}",
        instance=instance,
        copies=instance.spread(accepted).astype(np.int64),
        ratio=1 + quantity_factor(graph.units, graph.capacities) * factor,
        relax=partial(lp_value, instance),
        certificate=_certificate(instance, graph, accepted, _prices(graph, accepted, rule)),
    )


def _widest_spread(graph: Hypergraph) -> float:
    """φ, the largest ratio of two capacities in one edge."""
    starts, capacities = graph.starts[:-1][graph.edge_sizes > 0], graph.capacities[graph.vertices]
    spreads = np.maximum.reduceat(capacities, starts) / np.minimum.reduceat(capacities, starts)
    return float(spreads.max(initial=1))


def _prices(graph: Hypergraph, accepted: Flags, rule: int) -> Floats:
    """The analysis's y, unscaled: the mean of two prices that each cost the greedy's weight.

    One spreads that weight over all vertices, and the other spreads each chosen edge's weight over
    its own vertices, in the proportions of the rule's norm. Rule 3 needs only the second.
    """
    owners, capacities = row_numbers(graph.starts), graph.capacities
    terms = {1: graph.units / capacities[graph.vertices], 2: graph.units, 3: np.ones(len(owners))}[
        rule
    ]
    parts = terms / sums_by(owners, terms, graph.edge_count)[owners]
    own = sums_by(graph.vertices, (graph.weights * accepted)[owners] * parts, graph.vertex_count)
    if rule == 3:
        return own / capacities
    even = np.ones(graph.vertex_count) if rule == 1 else capacities
    return (own + own.sum() * even / even.sum()) / 2 / capacities


def _certificate(
    instance: Instance, graph: Hypergraph, accepted: Flags, prices: Floats
) -> Certificate:
    """Scale the prices by the least factor at which no refused edge is worth more than it costs."""
    refused = ~accepted & (graph.weights > 0)
    prices = prices * (graph.weights[refused] / graph.costs(prices)[refused]).max(initial=0)
    surpluses = np.maximum(graph.weights - graph.costs(prices), 0)
    everywhere = np.zeros(instance.graph.vertex_count)
    everywhere[instance.core.vertices] = prices[graph.vertices]
    value = float(prices @ graph.capacities + surpluses.sum())
    return Certificate(everywhere, instance.spread(surpluses), value)
