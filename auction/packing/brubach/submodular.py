"""Submodular objectives: continuous greedy, then a contention-resolution scheme."""

import math
from functools import partial
from typing import Any

from auction.base.arrays import Floats
from auction.model.hypergraph import Hypergraph
from auction.packing.brubach.coloring import ColoringScheme
from auction.packing.brubach.column_sparse import strengthened
from auction.packing.brubach.continuous_greedy import continuous_greedy
from auction.packing.brubach.tree import RootedTree
from auction.packing.brubach.tree_flow import from_the_root
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint, known_bound
from auction.packing.problem.arrays import whole_option
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing
from auction.packing.sampling import Draws

TREE_ALPHA = 1 / 5
TREE_BALANCE = 1 / 10


def submodular_sparse(
    problem: Any,
    *,
    steps: int = 20,
    simulations: int = 20,
    alpha: float | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """Maximise a submodular objective over a packing program, by rounding with `coloring`.

    The paper's (2k + o(k)) / (1 - 1/e) is only asymptotic. For a monotone objective, `ratio` has
    the scheme's worst odds at this k in place of 2k + o(k). For any other, nothing is claimed.

    The cost is that of `continuous_greedy`. Brubach et al., Corollary 1 and Section 2.3.

    Parameters
    ----------
    problem : Instance
        An instance that has an `objective`.
    steps : int, default 20
        The number of steps of continuous greedy.
    simulations : int, default 20
        The number of random sets from which each step estimates the gains.
    alpha : float, optional
        An edge is sampled with probability α x(e) / k. α is above 0 and at most k.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, whose `weight` is the objective's value.

    Examples
    --------
    >>> from auction.packing import Instance
    >>> distinct = Instance.from_matrix([[1, 1]], objective=len, monotone=True)
    >>> submodular_sparse(distinct, seed=1).lp
    1.0
    """
    instance, draws = checked_instance(problem, "submodular-sparse"), Draws(seed, samples)
    point, bound = _fractional_optimum(instance, strengthened(instance), steps, simulations, draws)
    scheme = ColoringScheme(point, alpha)
    fields = draws.of_rounding(point, scheme.draw)
    fields["asymptotic"] = "(2k + o(k))/(1 − 1/e)" * instance.monotone
    return _result("submodular-sparse", point, bound, scheme.promised(), fields)


def submodular_tree(
    problem: Any,
    *,
    steps: int = 20,
    simulations: int = 20,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """Maximise a submodular objective over unit flows on a tree: 10 / (1 - 1/e) if it is monotone.

    The paper has 8.15 for 10, but does not show that its attenuated scheme is monotone, as the
    argument needs. So this samples with α = 1/5 and keeps whatever fits. A request fits if the
    sampled ones fill no link of its path, which by Harris's inequality has odds of at least the
    square of Π over u of (1 - E[(Poisson(αu) - u + 1)⁺]), and that is above 1/2.

    The cost is that of `continuous_greedy`. Brubach et al., Theorem 4.

    Parameters
    ----------
    problem : Instance
        A tree and its requests, with an `objective`.
    steps : int, default 20
        The number of steps of continuous greedy.
    simulations : int, default 20
        The number of random sets from which each step estimates the gains.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        The routed requests as `edges`, with their `paths`.

    Examples
    --------
    >>> import networkx
    >>> from auction.packing import Instance
    >>> line = Instance.from_network(networkx.path_graph(3), [(0, 2)], objective=len, monotone=True)
    >>> round(submodular_tree(line).ratio, 2)
    15.82
    """
    tree, draws = RootedTree(checked_instance(problem, "submodular-tree")), Draws(seed, samples)
    point, bound = _fractional_optimum(tree.paths, None, steps, simulations, draws)
    rounding = partial(from_the_root, point, tree.tops[point.support], TREE_ALPHA * point.shares)
    fields = draws.of_rounding(point, rounding)
    return tree.routed(
        _result("submodular-tree", point, bound, TREE_BALANCE * point.shares, fields)
    )


def _fractional_optimum(
    instance: Instance, polytope: Hypergraph | None, steps: int, simulations: int, draws: Draws
) -> tuple[FractionalPoint, float | None]:
    steps, simulations = whole_option(steps, "steps"), whole_option(simulations, "simulations")
    return continuous_greedy(instance, polytope, steps, simulations, draws.for_setup())


def _result(
    algorithm: str,
    point: FractionalPoint,
    bound: float | None,
    promised: Floats,
    fields: dict[str, Any],
) -> Packing:
    balance = float((promised / point.shares).min(initial=1))
    ratio, note = None, "No factor is claimed for an objective that is not declared monotone."
    if point.instance.monotone:
        ratio = 1 / (balance * (1 - 1 / math.e)) if balance > 0 else None
        note = (
            "The factor 1 − 1/e holds up to the step size and sampling error of continuous greedy."
        )
    return point.result(
        algorithm, ratio, promised, relax=known_bound(bound), notes=(note,), **fields
    )
