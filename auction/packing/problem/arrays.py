"""Check the arrays and numbers that a caller gives."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from auction.base.arrays import row_numbers
from auction.base.errors import InputError
from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.base.text import counted, number
from auction.model.hypergraph import Hypergraph


def from_matrix(matrix: Any, capacities: ArrayLike = 1, weights: ArrayLike = 1) -> Hypergraph:
    """The hypergraph of a sparse or dense matrix with a row per vertex and a column per edge."""
    from scipy.sparse import csc_array, issparse

    try:
        columns = csc_array(
            matrix if issparse(matrix) else np.array(matrix), dtype=float, copy=True
        )
    except (TypeError, ValueError):
        kind = type(matrix).__name__
        raise InputError(
            f"must be a two-dimensional array of numbers, but is a {kind}", "matrix"
        ) from None
    columns.sum_duplicates()
    columns.eliminate_zeros()
    rows, count = columns.shape
    return Hypergraph(
        amounts(capacities, rows, "capacities"),
        columns.indptr,
        columns.indices,
        columns.data,
        amounts(weights, count, "weights", MAX_VALUE),
    )


def checked_graph(graph: Hypergraph) -> Hypergraph:
    """A sound copy of a hypergraph, whose units and capacities are integers if all are whole."""
    starts = whole_amounts(graph.starts, graph.edge_count + 1, "starts", len(graph.vertices))
    if starts[0] != 0 or starts[-1] != len(graph.vertices) or (np.diff(starts) < 0).any():
        raise InputError("must rise from 0 to the length of vertices", "starts")
    vertices = whole_amounts(graph.vertices, starts[-1], "vertices", graph.vertex_count - 1)
    pairs = np.sort(row_numbers(starts) * graph.vertex_count + vertices)
    if len(repeats := pairs[1:][pairs[1:] == pairs[:-1]]):
        edge, vertex = divmod(int(repeats[0]), graph.vertex_count)
        raise InputError(f"has vertex {vertex} twice", f"edge {edge}")
    capacities = amounts(graph.capacities, graph.vertex_count, "capacities")
    units = amounts(graph.units, len(vertices), "units")
    if not units.all():
        raise InputError("must be positive", f"units[{units.argmin()}]")
    if not (capacities % 1).any() and not (units % 1).any():
        capacities, units = capacities.astype(np.int64), units.astype(np.int64)
    weights = amounts(graph.weights, graph.edge_count, "weights", MAX_VALUE)
    return Hypergraph(capacities, starts, vertices, units, weights)


def amounts(given: ArrayLike, count: int, name: str, most: float = MAX_UNITS) -> NDArray[Any]:
    """`count` floats from 0 to `most`. A single number stands for all of them."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("must be numbers", name) from None
    if array.shape not in ((), (count,)):
        raise InputError(f"must be {counted(count, 'number')}, but has shape {array.shape}", name)
    array = np.full(count, array)
    if len(bad := np.flatnonzero(~((array >= 0) & (array <= most)))):
        cause = f"must be from 0 to {number(most)}, but is {array[bad[0]]:g}"
        raise InputError(cause, f"{name}[{bad[0]}]")
    return array


def whole_amounts(given: ArrayLike, count: int, name: str, most: float = MAX_UNITS) -> NDArray[Any]:
    """`amounts` that must be integers."""
    array = amounts(given, count, name, most)
    if len(bad := np.flatnonzero(array % 1)):
        raise InputError(f"must be a whole number, but is {array[bad[0]]:g}", f"{name}[{bad[0]}]")
    return array.astype(np.int64)


def whole_option(given: Any, name: str, least: int = 1, most: float = math.inf) -> int:
    """An option that must be an integer within bounds."""
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise InputError(f"must be a whole number, but is {given!r}", name)
    if not least <= int(given) <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {number(most)}"
        raise InputError(f"must be {span}, but is {given}", name)
    return int(given)


def positive_option(given: Any, name: str, most: float) -> float:
    """An option that must be above 0 and at most `most`."""
    if (
        isinstance(given, bool)
        or not isinstance(given, numbers.Real)
        or not 0 < float(given) <= most
    ):
        raise InputError(f"must be above 0 and at most {number(most)}, but is {given!r}", name)
    return float(given)
