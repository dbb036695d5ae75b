"""Compile kernels with numba. Small inputs never get here, and so never load it.

No kernel allocates, so none needs reference counts on its arrays (`_nrt`), which would cost an
atomic step for each array in each call.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from auction.base.errors import TimeLimitError
from auction.workers.ctrl_c import heeding_ctrl_c
from auction.workers.work import COMPILING, Work, current_work

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """`kernel` as machine code that releases the GIL, cached on disk where that is writable."""
    import numba

    dispatcher = numba.njit(nogil=True, **_OPTIONS)(kernel)
    # With no folder to write to, or a numba whose cache is built otherwise, each process compiles.
    with suppress(Exception):
        from auction.workers.kernel_cache import KernelCache

        dispatcher._cache = KernelCache(kernel, settings=(dispatcher.targetoptions, kernel_step))
    with suppress(AttributeError):
        dispatcher._compiler.compile = partial(_heeding, dispatcher._compiler.compile)
    return dispatcher


class _OutOfTime(BaseException):
    """Numba would report any `Exception` as a fault in the kernel."""


def _heeding(build: Callable[..., Any], *signature: Any) -> Any:
    """Compile, saying why the caller waits, and stopping between passes once its time is up."""
    from numba.core import event

    work, thread = current_work.get(), threading.get_ident()

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            if work and threading.get_ident() == thread:
                try:
                    work.seconds_left()
                except TimeLimitError:
                    raise _OutOfTime from None

        def on_end(self, _: Any) -> None:
            pass

    if work:
        work.step(COMPILING)
    try:
        with heeding_ctrl_c(), event.install_listener("numba:run_pass", Listener()):
            return build(*signature)
    except _OutOfTime:
        raise (work or Work()).out_of_time() from None


def kernel_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call `function`. With no entry of its own from Python, it compiles sooner."""
    from numba.extending import register_jitable

    from auction.workers.step_compiler import StepCompiler

    return register_jitable(forceinline=True, pipeline_class=StepCompiler, **_OPTIONS)(function)
