"""Every packing algorithm by name, with its conditions."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from auction.base.errors import InputError
from auction.base.text import quoted, suggestion
from auction.packing.problem import conditions as needs
from auction.packing.problem.instance import Instance, as_instance

if TYPE_CHECKING:
    from auction.packing.result import Packing


@dataclass(frozen=True)
class Algorithm:
    """An algorithm's name, the problem that it solves, and its ratio in words.

    Attributes
    ----------
    name : str
        The name that `pack` takes.
    problem : str
        The kind of problem that it solves.
    ratio : str
        Its approximation ratio, as a formula.
    conditions : tuple of callable
        What an instance must satisfy. `objection` applies them.
    """

    name: str
    problem: str
    ratio: str
    conditions: tuple[needs.Condition, ...]

    @property
    def function(self) -> Callable[..., "Packing"]:
        """The function of `auction.packing` with this name, in underscores."""
        return resolve_name(f"auction.packing:{self.name.replace('-', '_')}")

    def objection(self, problem: Any) -> str:
        """Why the algorithm does not apply to a problem.

        Parameters
        ----------
        problem : Instance or matrix
            The problem, in any form that `pack` takes.

        Returns
        -------
        str
            The first condition that the instance fails, or "" if the algorithm applies.
        """
        instance = as_instance(problem)
        faults = (condition(instance) for condition in self.conditions)
        return next((f"needs {fault}" for fault in faults if fault), "")


_FIXED = (needs.hypergraph, needs.linear, needs.fixed_sizes)
_UNITS = (needs.unit_sizes, needs.whole_capacities)
_PROGRAM = (*_FIXED, needs.single_copies)
_MATCHING = (*_PROGRAM, needs.unit_sizes, needs.unit_capacities)
_STOCHASTIC = (needs.hypergraph, needs.linear, needs.single_copies, *_UNITS)
_SUBMODULAR = (needs.hypergraph, needs.submodular, needs.fixed_sizes, needs.single_copies)
_ROUTING = (needs.network, needs.linear)
_TREE = (needs.tree, needs.unit_requests, needs.whole_links)

_TABLE = (
    ("iterated-packing", "b-matching", "k − 1 + 1/k; k − 1 if bipartite", (*_FIXED, *_UNITS)),
    ("bounded-color", "b-matching with colors", "k", (*_FIXED, needs.colored, *_UNITS)),
    ("local-ratio", "demand matching", "2k", (*_FIXED, needs.one_demand_each)),
    ("exponential-clocks", "matching", "k", _MATCHING),
    ("greedy-by-weight", "b-matching", "k", (*_PROGRAM, *_UNITS)),
    ("carr-vempala", "b-matching", "k", (*_PROGRAM, *_UNITS)),
    ("bkns", "packing program", "ek + o(k), asymptotic", _PROGRAM),
    ("coloring", "packing program", "2k + o(k), asymptotic", _PROGRAM),
    ("coloring-negative", "packing program", "2k + o(k), asymptotic", _PROGRAM),
    ("sksp-1", "stochastic set packing", "2k", _STOCHASTIC),
    ("sksp-2", "stochastic set packing", "8k/5 + o(k), asymptotic", _STOCHASTIC),
    ("sksp-t", "stochastic set packing", "k + o(k), asymptotic", _STOCHASTIC),
    ("hm-alpha", "matching", "k + 1", _MATCHING),
    ("hm-g", "matching", "k/(1 − exp(−k)), at least 2", _MATCHING),
    ("tree-flow", "unit flow on a tree", "8.15", (*_ROUTING, *_TREE)),
    ("submodular-sparse", "submodular packing", "(2k + o(k))/(1 − 1/e), asymptotic", _SUBMODULAR),
    (
        "submodular-tree",
        "submodular flow on a tree",
        "10/(1 − 1/e)",
        (needs.network, needs.submodular, *_TREE),
    ),
    ("greedy-1", "packing program", "1 + q√(φm)", _PROGRAM),
    ("greedy-2", "packing program", "1 + q√(Σb/min b)", _PROGRAM),
    ("greedy-3", "packing program", "1 + qk", _PROGRAM),
    ("unsplittable-flow", "routing", "1 + q√(φm)", _ROUTING),
    (
        "edge-disjoint-paths",
        "routing",
        "1 + √links",
        (*_ROUTING, needs.unit_requests, needs.unit_links),
    ),
    ("vertex-disjoint-paths", "routing", "1 + √nodes", (*_ROUTING, needs.unit_requests)),
)
_ALGORITHMS = {row[0]: Algorithm(*row) for row in _TABLE}


def pack(
    problem: Any, algorithm: str, *, seed: int | None = None, samples: int = 0, **options: Any
) -> "Packing":
    """Run a packing algorithm by name.

    A deterministic algorithm ignores `seed`, and all of its `samples` are the same.

    Parameters
    ----------
    problem : Instance, Hypergraph, Auction, dict, matrix or tuple
        A dict is the JSON data of a packing file. A matrix has a row for each vertex and a column
        for each edge. A tuple is (matrix, capacities, weights).
    algorithm : str
        One of the names that `algorithms` lists.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.
    **options
        The keywords of the algorithm's own function.

    Returns
    -------
    Packing
        The chosen edges, and what is proven about them.

    Raises
    ------
    InputError
        If the algorithm does not apply. The message lists those that do.

    Examples
    --------
    >>> triangle = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    >>> result = pack(triangle, "iterated-packing")
    >>> result.weight, result.lp, result.ratio
    (1.0, 1.5, 1.5)
    """
    from auction.packing.sampling import Draws

    function = _named(algorithm).function
    known = inspect.signature(function).parameters
    for name in options:
        if name not in known or known[name].kind != inspect.Parameter.KEYWORD_ONLY:
            raise InputError(f"is not an option of {algorithm}", name)
    if "seed" in known:
        return function(problem, seed=seed, samples=samples, **options)
    return Draws(seed, samples).repeated(function(problem, **options))


def algorithms(problem: Any = None) -> list[Algorithm]:
    """All the algorithms, or those that apply to a problem.

    Parameters
    ----------
    problem : Instance or matrix, optional
        The problem, in any form that `pack` takes.

    Returns
    -------
    list of Algorithm
        The algorithms, paper by paper.
    """
    if problem is None:
        return list(_ALGORITHMS.values())
    instance = as_instance(problem)
    return [entry for entry in _ALGORITHMS.values() if not entry.objection(instance)]


def checked_instance(problem: Any, algorithm: str) -> Instance:
    """The problem as an instance, or an error that names the condition and the alternatives."""
    instance = as_instance(problem)
    if objection := _ALGORITHMS[algorithm].objection(instance):
        others = ", ".join(entry.name for entry in algorithms(instance)) or "none"
        raise InputError(f"{algorithm} {objection}. Algorithms that apply: {others}.")
    return instance


def _named(name: str) -> Algorithm:
    if name not in _ALGORITHMS:
        hint = suggestion(str(name), _ALGORITHMS) or "."
        raise InputError(
            f"unknown algorithm {quoted(name)}{hint} Choose from {', '.join(_ALGORITHMS)}."
        )
    return _ALGORITHMS[name]
