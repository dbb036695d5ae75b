"""Compile a kernel's steps without optimising them, since the kernel is optimised as a whole.

Numba has no public switch for this. Without it, the kernels take 30 to 40% longer to compile, and
the dense simplex runs about a quarter slower. If numba renames the method, that is all we lose.
"""

from typing import Any

from numba.core.compiler import Compiler


class StepCompiler(Compiler):
    """Numba would optimise a step again in each step that calls it."""

    def __init__(self, typingctx: Any, targetctx: Any, library: Any, *rest: Any) -> None:
        if library is None:
            library = targetctx.codegen().create_library("step")
            library.enable_object_caching()
            library._optimize_final_module = lambda: None  # noqa: SLF001
        super().__init__(typingctx, targetctx, library, *rest)
