"""Compile kernels with numba. Small inputs never get here, and so never load it.

No kernel allocates, so none needs reference counts on its arrays (`_nrt`), which would cost an
atomic step for each array in each call.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


@cache
def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """`kernel` as machine code that releases the GIL, cached on disk where that is writable."""
    import numba

    dispatcher = numba.njit(nogil=True, **_OPTIONS)(kernel)
    # With no folder to write to, or a numba whose cache is built otherwise, each process compiles.
    with suppress(Exception):
        from auction.solving.kernel_cache import KernelCache

        dispatcher._cache = KernelCache(kernel, settings=(dispatcher.targetoptions, kernel_step))
    return dispatcher


def kernel_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call `function`. With no entry of its own from Python, it compiles sooner."""
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, **_OPTIONS)(function)
