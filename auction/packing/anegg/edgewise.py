"""The edge-wise factor that all three of the paper's theorems share."""

import numpy as np

from auction.base.arrays import Floats, Ints


def edge_factors(sizes: Ints, x: Floats) -> Floats:
    """g(e) = |e| - (|e| - 1) x(e), where an empty edge counts as having one vertex."""
    return 1 + np.maximum(sizes - 1, 0) * (1 - x)
