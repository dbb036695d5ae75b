"""The LP of unsplittable flow, which has a column for every path."""

import numpy as np

from auction.base.arrays import offsets
from auction.lp.highs import Solver, value_scale
from auction.model.hypergraph import Hypergraph
from auction.packing.krysta.router import Router

_TOLERANCE = 1e-9


def path_lp_value(router: Router) -> float:
    """The optimum of Krysta's LP (15) to (18), by adding each path that the duals underprice."""
    network, resources = router.network, len(router.capacities)
    scale, room = value_scale(network.weights), router.full_room()
    weights = network.weights * scale
    limits = np.ones(resources + len(weights))
    none = np.zeros(0, dtype=np.int64)
    master = Solver(Hypergraph(limits, offsets([]), none, none, np.zeros(0)))
    known: dict[tuple[int, ...], float] = {}
    duals, value = np.zeros(len(limits)), 0.0
    # Among paths that the duals price alike, one with few links is the better column.
    nudge = _TOLERANCE * weights.max(initial=0) / max(resources, 1) / network.demands.max(initial=1)
    while True:
        prices = (
            duals[:resources] / np.where(router.capacities > 0, router.capacities, 1) + nudge
        ).tolist()
        margins = weights - duals[resources:]
        fresh = {}
        for request in np.flatnonzero(margins > _TOLERANCE * weights).tolist():
            route = router.cheapest(request, prices, room)
            if route and route.length * router.demands[request] < margins[request]:
                rows = (*route.resources, resources + request)
                if rows not in known:
                    fresh[rows] = weights[request]
        if not fresh:
            return value / scale
        known |= fresh
        master.add_columns(_columns(router, fresh, limits), upper=np.inf)
        x, duals = master.solve()
        value, duals = float(x @ np.array([*known.values()])), np.maximum(duals, 0)


def _columns(router: Router, paths: dict[tuple[int, ...], float], limits: np.ndarray) -> Hypergraph:
    """A path takes its demand's share of each resource, and all of its request's row."""
    resources = len(router.capacities)
    shares = [
        router.demands[rows[-1] - resources] / router.capacities[row] if row < resources else 1.0
        for rows in paths
        for row in rows
    ]
    rows = np.array([row for rows in paths for row in rows], dtype=np.int64)
    starts = offsets([len(rows) for rows in paths])
    return Hypergraph(limits, starts, rows, np.array(shares), np.array([*paths.values()]))
