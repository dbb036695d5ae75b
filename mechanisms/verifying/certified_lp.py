"""Exact optima of the verifier's LPs. A solver only suggests: each is proven here."""

from fractions import Fraction

import numpy as np

from auction import SolverError
from auction.base.arrays import row_numbers
from auction.base.decimals import Amounts, Wholes
from auction.lp.rational.simplex import exact_optimum
from auction.lp.rational.vertex import Basis, Vertex
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work


def certified_optimum(
    graph: Hypergraph,
    weights: Amounts,
    work: Work,
    basis: Basis | None = None,
    upper: Wholes | None = None,
) -> Vertex:
    """A vertex that fits, with prices of 0 or more whose bound is its value."""
    upper = np.ones(graph.edge_count, dtype=object) if upper is None else upper
    found = exact_optimum(graph, weights, work, basis, upper)
    x, count = found.shares, graph.edge_count
    whole, ratio = 1 / x.unit, weights.unit / found.margins.unit
    prices, edges = -found.margins.whole[count:], row_numbers(graph.starts)
    units, capacities = graph.units.astype(object), graph.capacities.astype(object)
    loads, margins = 0 * capacities, weights.whole * int(ratio)
    np.add.at(loads, graph.vertices, units * x.whole[edges])
    np.subtract.at(margins, edges, units * prices[graph.vertices])
    bound = Fraction(sum(prices * capacities) + sum(np.maximum(margins, 0) * upper))
    if not (
        whole.denominator == ratio.denominator == 1
        and ((x.whole >= 0) & (x.whole <= upper * int(whole))).all()
        and (loads <= capacities * int(whole)).all()
        and (found.amounts.whole[count:] == capacities * int(whole) - loads).all()
        and (prices >= 0).all()
        and (margins == found.margins.whole[:count]).all()
        and bound * found.margins.unit == found.value
    ):
        raise SolverError("the verifier could not certify the solution of its own LP")
    return found
