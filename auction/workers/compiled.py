"""Compile kernels with numba. Small inputs never get here, and so never load it.

No kernel allocates, so none needs reference counts on its arrays (`_nrt`), which would cost an
atomic step for each array in each call.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import numpy as np

from auction.base.errors import TimeLimitError
from auction.workers.ctrl_c import heeding_ctrl_c
from auction.workers.work import COMPILING, Work

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_dispatchers: dict[Any, Callable[..., Any]] = {}


def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """`kernel` as machine code that releases the GIL, cached on disk where that is writable.

    Python calls it with numbers, arrays and tuples of these. What it calls is a `kernel_step`.
    """

    @wraps(kernel)
    def call(*arguments: Any) -> Any:
        return compiled_for(kernel, *arguments)(*arguments)

    return call


def compiled_for(kernel: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """`kernel` as machine code for arguments of just these types.

    A caller that holds on to it saves the 10 µs in which `compiled` looks at each call's types.
    """
    key = kernel, _layout(arguments)
    if key not in _dispatchers:
        _dispatchers[key] = _dispatcher(kernel, arguments)
    return _dispatchers[key]


def kernel_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call `function`. With no entry of its own from Python, it compiles sooner."""
    from numba.extending import register_jitable

    from auction.workers.step_compiler import StepCompiler

    return register_jitable(forceinline=True, pipeline_class=StepCompiler, **_OPTIONS)(function)


def _layout(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """What decides the values' types in numba, whose own `typeof` is too slow for each call."""
    return type(values), *[
        (value.dtype, value.ndim, value.flags.num)
        if isinstance(value, np.ndarray)
        else (_layout(value) if isinstance(value, tuple) else type(value))
        for value in values
    ]


def _dispatcher(kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    import numba

    from auction.workers.cache_folder import load_or_compile

    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return kernel
    types = tuple(map(numba.typeof, arguments))
    with heeding_ctrl_c(), _reporting(Work.current()):
        return load_or_compile(kernel, types, {"nogil": True, **_OPTIONS})


class _CompileTimeout(BaseException):
    """Numba would report any `Exception` as a fault in the kernel."""


@contextmanager
def _reporting(work: Work) -> Iterator[None]:
    """If this thread compiles, say so, and stop between passes once the time is up."""
    from numba.core import event

    thread, reported = threading.get_ident(), False

    class Listener(event.Listener):
        def on_start(self, started: event.Event) -> None:
            nonlocal reported
            if threading.get_ident() != thread:
                return
            if not reported:
                reported = True
                work.step(COMPILING)
            try:
                work.seconds_left()
            except TimeLimitError:
                raise _CompileTimeout from None

        def on_end(self, ended: event.Event) -> None:
            pass

    try:
        with (
            event.install_listener("numba:compile", Listener()),
            event.install_listener("numba:run_pass", Listener()),
        ):
            yield
    except _CompileTimeout:
        raise work.out_of_time() from None
