"""Number an LP so that neighbours lie together, and a re-solve finds its data in the cache."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from auction.base.arrays import Ints, offsets
from auction.lp.warm.start import Sparse, Start


def renumbered(start: Start, matrix: csc_array, spans: Ints) -> tuple[Start, csc_array, Ints]:
    """The same start, matrix and spans in a new order. Each span's edges stay together."""
    edges, first_rows = len(start.weights), matrix.indices[matrix.indptr[:-1]]
    # Linking each row to the first row of its edges keeps the graph as small as the matrix.
    links = first_rows.repeat(np.diff(matrix.indptr)), matrix.indices
    graph = csc_array((np.ones(matrix.nnz, bool), links), shape=(matrix.shape[0],) * 2)
    rows = reverse_cuthill_mckee(graph).astype(np.int64)

    keys, sizes = rows.argsort()[first_rows[:edges]], spans[:, 1] - spans[:, 0]
    inside = (spans[:, 0] - offsets(sizes)[:-1]).repeat(sizes) + np.arange(sizes.sum())
    keys[inside] = keys[spans[:, 0]].repeat(sizes)
    variables = np.concatenate([keys.argsort(kind="stable"), edges + rows])
    places = variables.argsort()

    matrix = csc_array(matrix[:, variables].tocsr()[rows])
    x, margins, moves = (each[variables] for each in (start.x, start.margins, start.moves))
    weights, basic = start.weights[variables[:edges]], np.sort(places[start.basic])
    sides = Sparse.of(matrix), Sparse.of(matrix.tocsr())
    start = Start(*sides, weights, x, margins, moves, basic, start.negligible)
    return start, matrix, places[spans[:, :1]] + np.column_stack([0 * sizes, sizes])
