"""b-matching with a limit on the edges of each color."""

from typing import Any

from auction.packing.catalog import checked_instance
from auction.packing.parekh_pritchard.iterated_packing import best_member
from auction.packing.result import Packing
from auction.packing.sampling import Draws


def bounded_color(problem: Any, *, seed: int | None = None, samples: int = 0) -> Packing:
    """A b-matching within every color's limit, and within k of the LP. k leaves out the color.

    Each color is a vertex that every edge meets once, so iterated packing sees a bipartite
    hypergraph. The result is as in `iterated_packing`.

    The cost is one LP. Parekh and Pritchard, Corollary 3.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        The best member of the `lottery`.

    Examples
    --------
    >>> from auction.packing import Instance
    >>> apart = Instance.from_matrix([[1, 0], [0, 1]], 1, [2, 3], colors=[0, 0], color_limits=[1])
    >>> bounded_color(apart).edges
    [1]
    """
    instance = checked_instance(problem, "bounded-color")
    return best_member("bounded-color", instance, max(instance.k - 1, 1), Draws(seed, samples))
