"""Compile a kernel's steps without optimising them, since the kernel is optimised as a whole."""

from typing import Any

from numba.core.compiler import Compiler


class StepCompiler(Compiler):
    """Numba would optimise a step again in each step that calls it, which doubles the wait."""

    def __init__(self, typingctx: Any, targetctx: Any, library: Any, *rest: Any) -> None:
        if library is None:
            library = targetctx.codegen().create_library("step")
            library.enable_object_caching()
            library._optimize_final_module = lambda: None
        super().__init__(typingctx, targetctx, library, *rest)
