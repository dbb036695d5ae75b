"""Packing algorithms on hypergraphs. They allocate, and know nothing of payments.

Each takes an `Instance`, a `Hypergraph`, an `Auction`, a sparse or dense matrix A, or a tuple
(A, capacities, weights), and returns a `Packing`. None is a truthful mechanism.
"""

from importlib import import_module
from typing import Any

from auction.model.hypergraph import Hypergraph

# These load on first use, so that one algorithm does not pay for the others.
_MODULES = {
    "Algorithm": "catalog",
    "Certificate": "result",
    "Coverage": "problem.objective",
    "Instance": "problem.instance",
    "Mixture": "mixture",
    "Packing": "result",
    "algorithms": "catalog",
    "loads": "problem.reading",
    "pack": "catalog",
    "read": "problem.reading",
    "iterated_packing": "parekh_pritchard.iterated_packing",
    "bounded_color": "parekh_pritchard.bounded_color",
    "local_ratio": "parekh_pritchard.local_ratio",
    "exponential_clocks": "anegg.exponential_clocks",
    "greedy_by_weight": "anegg.greedy_by_weight",
    "carr_vempala": "anegg.carr_vempala",
    "dominating_lottery": "anegg.dominating_lottery",
    "bkns": "brubach.bkns",
    "coloring": "brubach.coloring",
    "coloring_negative": "brubach.coloring",
    "sksp_1": "brubach.sksp",
    "sksp_2": "brubach.sksp",
    "sksp_t": "brubach.sksp",
    "hm_alpha": "brubach.hm",
    "hm_g": "brubach.hm",
    "tree_flow": "brubach.tree_flow",
    "submodular_sparse": "brubach.submodular",
    "submodular_tree": "brubach.submodular",
    "greedy_1": "krysta.greedy",
    "greedy_2": "krysta.greedy",
    "greedy_3": "krysta.greedy",
    "unsplittable_flow": "krysta.routing",
    "edge_disjoint_paths": "krysta.routing",
    "vertex_disjoint_paths": "krysta.routing",
}

__all__ = ["Hypergraph"]
__all__ += _MODULES


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
