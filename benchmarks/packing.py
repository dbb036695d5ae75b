"""Each packing algorithm's share of the LP, and how its time grows with ten times the edges.

    python -m benchmarks.packing [--edges N] [--repeats N] [NAME ...]

Times are CPU seconds, the best of the repeats, for one result with its promised odds and any
simulations. The LP that an algorithm rounds is solved once and timed apart, so the growth is given
without it and with it. Shares are at the smaller size, and are means of 200 draws where the
algorithm is random. Algorithms that solve many LPs run at a tenth of the sizes, and the shares of
the routing algorithms are at a tenth too, since their LP has a column for every path.
"""

import argparse
import inspect
import math
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import networkx as nx
import numpy as np

from auction import packing
from auction.base.arrays import offsets
from auction.model.hypergraph import Hypergraph
from auction.packing.brubach.column_sparse import strengthened_point
from auction.packing.brubach.tree import RootedTree
from auction.packing.problem.instance import Instance

TARGET = 15
_SAMPLES = 200
_WINDOW = 30
_SECONDS_OF_REPEATS = 8
_MANY_LPS = ("carr-vempala", "submodular-sparse", "submodular-tree")
_FAMILIES = {
    "matching": "matching",
    "b-matching": "b-matching",
    "b-matching with colors": "colored",
    "demand matching": "demands",
    "packing program": "program",
    "stochastic set packing": "random sizes",
    "submodular packing": "covering program",
    "unit flow on a tree": "tree",
    "submodular flow on a tree": "covering tree",
    "routing": "grid",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="algorithms to run (default: all)")
    parser.add_argument("--edges", type=int, default=10_000, help="the smaller size")
    parser.add_argument("--repeats", type=int, default=9)
    given = parser.parse_args()
    print("| Algorithm | Edges | Share of LP | Seconds | At 10× | Growth | With the LP |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for algorithm in packing.algorithms():
        if algorithm.name in given.names or not given.names:
            print(f"| {' | '.join(_row(algorithm, given.edges, given.repeats))} |", flush=True)
    print(f"\nThe target for the greedy, clock and sampling algorithms is a growth of {TARGET}.")


def _row(algorithm: Any, edges: int, repeats: int) -> list[str]:
    name, family = algorithm.name, _FAMILIES[algorithm.problem]
    if name in _MANY_LPS:
        edges //= 10
    parameters = inspect.signature(algorithm.function).parameters
    rounds = "seed" in parameters and "steps" not in parameters
    runs, solves = [], []
    for size in (edges, 10 * edges):
        x, seconds = _solved(family, size) if rounds else (None, 0.0)
        options = {"x": x} if "x" in parameters else {}
        runs.append(partial(packing.pack, instance_of(family, size), name, seed=0, **options))
        solves.append(seconds)
    measured = edges // 10 if family == "grid" else edges
    share = packing.pack(instance_of(family, measured), name, seed=0, samples=_SAMPLES).share
    small, large = _best_times(runs, repeats)
    with_lp = f"{(large + solves[1]) / (small + solves[0]):.1f}" if rounds else ""
    times = f"{small:.2g}", f"{large:.3g}", f"{large / small:.1f}"
    return [name, f"{edges:,}", f"{share:.2f}", *times, with_lp]


def _best_times(runs: list[Callable[[], Any]], repeats: int) -> list[float]:
    """The runs take turns, so that all meet the same load. Long runs are steady, and go once."""
    times: list[list[float]] = []
    while len(times) < repeats and np.sum(times) < _SECONDS_OF_REPEATS:
        times.append([_timed(run)[1] for run in runs])
    return np.min(times, axis=0).tolist()


def _timed(run: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return run(), time.process_time() - start


@cache
def _solved(family: str, edges: int) -> tuple[Any, float]:
    """The optimum of the LP that the family's algorithms round, and the time to find it."""
    instance = instance_of(family, edges)
    if family == "program":
        return _timed(lambda: strengthened_point(instance, None).x)
    paths = RootedTree(instance).paths if instance.network else instance
    return _timed(lambda: paths.optimum)


@cache
def instance_of(family: str, edges: int) -> Instance:
    """A seeded instance of a family. In a network, the edges are the requests."""
    rng = np.random.default_rng(edges)
    details: dict[str, Any] = {}
    if family.startswith("covering"):
        covers = rng.integers(edges, size=(edges, 3)).tolist()
        details = {"objective": packing.Coverage(covers), "monotone": True}
    if family.endswith(("tree", "grid")):
        return _network(family, edges, rng, details)
    return _hypergraph(family, edges, rng, details)


def _hypergraph(family: str, edges: int, rng: np.random.Generator, details: Any) -> Instance:
    """Edges of 2 to 4 random vertices that lie near each other on a ring, under shuffled numbers.

    There are half as many vertices as edges. With no ring, the larger LPs take minutes each.
    """
    count, sizes = edges // 2, rng.integers(2, 5, edges)
    distinct = np.sort(rng.integers(_WINDOW - 3, size=(edges, 4)), axis=1) + np.arange(4)
    places = rng.integers(count, size=edges)
    distinct = rng.permutation(count)[(distinct + places[:, None]) % count]
    vertices = rng.permuted(distinct, axis=1)[np.arange(4) < sizes[:, None]]
    capacities, units = rng.integers(1, 4, count), np.ones(len(vertices))
    if family == "matching":
        capacities[:] = 1
    elif family == "colored":
        details |= {
            "colors": places // 5,
            "color_limits": [3] * (count // 5 + 1),
        }
    elif family == "demands":
        capacities, units = rng.integers(10, 21, count), rng.integers(1, 11, edges).repeat(sizes)
    elif family.endswith("program"):
        capacities, units = rng.integers(10, 21, count), rng.integers(1, 11, len(vertices))
    elif family == "random sizes":
        units, details["random_sizes"] = rng.uniform(0.2, 1, len(vertices)), True
    weights = sizes * rng.uniform(0.5, 1.5, edges)
    return Instance(Hypergraph(capacities, offsets(sizes), vertices, units, weights), **details)


def _network(family: str, requests: int, rng: np.random.Generator, details: Any) -> Instance:
    """A random tree or a square grid of about as many links as requests, each a short walk."""
    if family == "grid":
        side = math.isqrt(requests // 2)
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    else:
        graph = nx.Graph()
        graph.add_edges_from(
            (int(rng.integers(node)), node, {"capacity": int(rng.integers(1, 4))})
            for node in range(1, requests // 2)
        )
    neighbours = [list(graph[node]) for node in range(len(graph))]
    pairs = []
    for source in rng.integers(len(graph), size=requests).tolist():
        target = source
        for step in rng.random(5):  # an odd walk in a bipartite graph never ends where it began
            target = neighbours[target][int(step * len(neighbours[target]))]
        pairs.append((source, target, rng.uniform(0.5, 1.5)))
    return Instance.from_network(graph, pairs, **details)


if __name__ == "__main__":
    main()
