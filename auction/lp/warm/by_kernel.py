"""Re-solves by our own dual simplex, on threads or on an executor."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.lp.relaxation import Relaxation
from auction.lp.warm import dense, sparse
from auction.lp.warm.renumber import renumbered
from auction.lp.warm.start import Start, basis_factor
from auction.workers.machine import cores
from auction.workers.parallel import run_tasks
from auction.workers.work import Work, inside_worker

Shared = tuple[Callable[..., Floats], Start, Any]
"""A form of the simplex, the start, and the basis as that form needs it."""

_SMALL_TABLEAU, _LARGEST_TABLEAU = 2_500_000, 40_000_000
_LEAST_DENSITY = 0.05
_BATCHES_PER_WORKER = 6


def kernel_gains(lp: Relaxation, spans: Ints, work: Work) -> Floats:
    """The others' gain without each span of edges, or NaN where it is not proven."""
    work.step("Preparing to price")
    start, matrix, spans = renumbered(lp, spans)
    try:
        lu = basis_factor(start, matrix)
    except RuntimeError:  # a basis that SuperLU finds singular is left to HiGHS
        return np.full(len(spans), np.nan)
    shared: Shared
    if suits_tableau(lu, matrix.shape[0] * matrix.shape[1]):
        shared = dense.dense_gains, start, dense.tableau_of(lu, matrix)
    else:
        shared = sparse.sparse_gains, start, sparse.factor_of(lu, start)
    order = spans[:, 0].argsort()
    gains = np.empty(len(spans))
    if work.executor is None:
        gains[order] = _on_threads(shared, spans[order], work)
    else:
        batches = np.array_split(spans[order], min(len(spans), 64))
        gains[order] = np.concatenate(run_tasks(_batch, shared, batches, work, "Pricing"))
    return gains


def suits_tableau(lu: Any, size: int) -> bool:
    """Whether the tableau is small, or fits in memory and has few zeros in a sample of B⁻¹."""
    if not _SMALL_TABLEAU < size <= _LARGEST_TABLEAU:
        return size <= _SMALL_TABLEAU
    height = lu.shape[0]
    sample = np.arange(height)[:, None] == np.linspace(0, height - 1, 24).astype(int)
    return bool((np.abs(lu.solve(sample.astype(float))) > 1e-14).mean() > _LEAST_DENSITY)


def _on_threads(shared: Shared, spans: Ints, work: Work) -> Floats:
    """The kernels release the GIL, so threads share one basis, and this one stays responsive."""
    workers = 1 if inside_worker.get() else work.workers or cores()
    batches = np.array_split(spans[1:], min(len(spans), _BATCHES_PER_WORKER * workers))
    stop = np.zeros(1, dtype=bool)
    first = _batch(shared, spans[:1])  # this one compiles, here where Ctrl-C can interrupt it
    with ThreadPoolExecutor(workers) as pool:
        try:
            futures = [pool.submit(_batch, shared, batch, stop) for batch in batches]
            while waiting := wait(futures, timeout=0.1).not_done:
                work.step("Pricing", len(futures) - len(waiting), len(futures))
        finally:
            stop[0] = True
    return np.concatenate([first, *(future.result() for future in futures)])


def _batch(shared: Shared, spans: Ints, stop: Flags | None = None) -> Floats:
    gains, start, basis = shared
    return gains(start, basis, spans, np.zeros(1, dtype=bool) if stop is None else stop)
