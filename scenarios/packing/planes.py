"""Projective and truncated planes: any two edges meet, yet the LP takes a share of all."""

import itertools
import math

import numpy as np

from auction import InputError
from auction.base.arrays import Flags
from auction.base.text import number
from auction.packing.problem.arrays import whole_option
from auction.packing.problem.instance import Instance

_LARGEST_ORDER = 61


def projective_plane(order: int) -> Instance:
    """The lines of the plane of prime order k - 1, whose LP is k - 1 + 1/k against a best of 1.

    Parameters
    ----------
    order : int
        A prime from 2 to 61.

    Returns
    -------
    Instance
        The lines as edges and the points as vertices, with weights and capacities of 1.

    Examples
    --------
    >>> projective_plane(2)
    <Instance: 7 edges, 7 vertices, k = 3>
    """
    incidence = _incidence(order)
    lines = len(incidence)
    return Instance.from_matrix(
        incidence,
        title="The Fano plane" if order == 2 else f"The projective plane of order {order}",
        description=f"Any two of its {lines} lines meet, so the best weight is 1, against an LP of "
        f"{lines}/{order + 1}. The ratio k − 1 + 1/k is tight.",
    )


def truncated_plane(order: int) -> Instance:
    """That plane without one point and its lines. It is bipartite, and its LP is k - 1.

    Parameters
    ----------
    order : int
        A prime from 2 to 61.

    Returns
    -------
    Instance
        The lines as edges and the points as vertices, with weights and capacities of 1.

    Examples
    --------
    >>> truncated_plane(3)
    <Instance: 9 edges, 12 vertices, k = 4>
    """
    incidence = _incidence(order)
    return Instance.from_matrix(
        incidence[1:, ~incidence[0]],
        title=f"The truncated plane of order {order}",
        description=f"A bipartite hypergraph whose best weight is 1, against an LP of "
        f"{number(order)}. The ratio k − 1 is tight.",
    )


def _incidence(order: int) -> Flags:
    """Points by lines. Both are the vectors mod `order` whose first nonzero entry is 1."""
    order = whole_option(order, "order", 2, _LARGEST_ORDER)
    if any(order % divisor == 0 for divisor in range(2, math.isqrt(order) + 1)):
        raise InputError(f"must be a prime, but is {order}", "order")
    tails = (itertools.product(range(order), repeat=length) for length in range(3))
    points = np.array([(0, 0, 1, *tail)[-3:] for group in tails for tail in group])
    return points @ points.T % order == 0
