"""Keep floating-point error out of sizes and capacities."""

from dataclasses import replace

from auction.model.hypergraph import Hypergraph

SLACK = 1 + 1e-12
"""Three sizes of 0.1 fit a capacity of 0.3, although their float sum is a little higher."""


def with_slack(graph: Hypergraph) -> Hypergraph:
    """The hypergraph with room for the rounding of fractional sizes, if it has any."""
    if graph.units.dtype.kind == "i":
        return graph
    return replace(graph, capacities=graph.capacities * SLACK)
