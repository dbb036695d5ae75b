"""Core raises in floats, which only guide the exact search for them."""

from collections.abc import Sequence

import numpy as np

from auction.base.arrays import Floats, Ints

_FAR = 1e4


def normals_of(groups: Sequence[Sequence[int]], count: int) -> Ints:
    """The constraints' rows: one for each group, then each raise's floor, then each one's room."""
    normals, own = np.zeros((len(groups), count), np.int64), np.eye(count, dtype=np.int64)
    rows = np.arange(len(groups)).repeat([len(group) for group in groups])
    normals[rows, [winner for group in groups for winner in group]] = 1
    return np.vstack([normals, own, -own])


def rough_raises(normals: Ints, limits: Floats, target: Floats) -> tuple[Floats, Ints] | None:
    """Nearly the raises of least total that are nearest `target`, and the rows that hold them.

    They are the nearest to a point far enough below `target` (Mangasarian and Meyer), which is a
    problem of least squares with no negative terms (Lawson and Hanson). None if that fails.
    """
    from scipy.optimize import nnls

    far = _FAR * max(np.abs(limits).max(), np.abs(target).max()) or 1.0
    origin = target / far - 1
    system = np.vstack([normals.T, limits / far - (normals * origin).sum(axis=1)])
    system[-1] /= (length := np.sqrt(len(target)))
    try:
        pulls = nnls(system, np.arange(len(system)) == len(target), maxiter=20 * len(limits))[0]
    except (RuntimeError, ValueError):
        return None
    active = np.flatnonzero(pulls)
    reached = (system[:, active] * pulls[active]).sum(axis=1)
    if not reached[-1] < 1 - 1e-9:
        return None
    return far * (origin + length * reached[:-1] / (1 - reached[-1])), active
