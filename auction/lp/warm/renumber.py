"""Number an LP so that neighbours lie together, and a re-solve finds its data in the cache."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from auction.base.arrays import Ints, offsets
from auction.lp.relaxation import Relaxation
from auction.lp.warm.start import Start, start_in_order, with_slacks


def renumbered(lp: Relaxation, spans: Ints) -> tuple[Start, csc_array, Ints]:
    """The start, the matrix [A I] and the spans in a new order. A span's edges stay together."""
    matrix, edges = with_slacks(lp.core), lp.core.edge_count
    first_rows = matrix.indices[matrix.indptr[:-1]]
    # Linking each row to the first row of its edges keeps the graph as small as the matrix.
    links = first_rows.repeat(np.diff(matrix.indptr)), matrix.indices
    graph = csc_array((np.ones(matrix.nnz, bool), links), shape=(matrix.shape[0],) * 2)
    rows = reverse_cuthill_mckee(graph).astype(np.int64)
    row_places = _inverse(rows)

    keys, sizes = row_places[first_rows[:edges]], spans[:, 1] - spans[:, 0]
    inside = (spans[:, 0] - offsets(sizes)[:-1]).repeat(sizes) + np.arange(sizes.sum())
    keys[inside] = keys[spans[:, 0]].repeat(sizes)
    # A stable argsort, by way of a plain sort, which is several times as fast.
    variables = np.concatenate([np.sort(keys * edges + np.arange(edges)) % edges, edges + rows])
    places = _inverse(variables)

    matrix = matrix[:, variables]
    matrix = csc_array((matrix.data, row_places[matrix.indices], matrix.indptr), matrix.shape)
    matrix.sort_indices()
    start = start_in_order(lp, matrix, variables, np.sort(places[lp.basic]))
    return start, matrix, places[spans[:, :1]] + np.column_stack([0 * sizes, sizes])


def _inverse(order: Ints) -> Ints:
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places
