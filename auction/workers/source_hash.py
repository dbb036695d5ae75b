"""A hash of all the code that goes into a kernel.

Numba notices a change to the kernel's own file alone. This hash covers the kernel, every step that
it reaches, the constants that they read and the fields of the tuples that they take. It reads these
from memory, since a file can be upgraded under a running process.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_VERSIONS = {"python": sys.version, "numba": numba.__version__, "numpy": np.__version__}


def source_hash(*parts: Any) -> str:
    """A hash of functions, numba types and plain values, under these versions of the compiler."""
    return hashlib.sha256(repr(_described((parts, _VERSIONS), (), [])).encode()).hexdigest()[:20]


def _described(value: Any, names: tuple[str, ...], seen: list[Any]) -> Any:
    """What the compiler can see of a value, as plain data that is the same in every process.

    `names` are those that the code at hand mentions, and so all that it can read from a module.
    """

    def each(*parts: Any) -> list[Any]:
        return [_described(part, names, seen) for part in parts]

    if is_jitted(value):
        return each(value.py_func, value.targetoptions)
    if isinstance(value, FunctionType | ModuleType):
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__
        if str(home).partition(".")[0] in _VERSIONS:
            return home, value.__name__
        visit = (value, names if isinstance(value, ModuleType) else ())
        if visit in seen:
            return "as before", seen.index(visit)
        seen.append(visit)
    if isinstance(value, FunctionType):
        names = tuple(_names(value.__code__))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        read = {name: value.__globals__[name] for name in names if name in value.__globals__}
        return each(value.__code__, value.__defaults__, value.__kwdefaults__, cells, read)
    if isinstance(value, ModuleType):
        return value.__name__, each({n: vars(value)[n] for n in names if n in vars(value)})
    if isinstance(value, CodeType):
        body = value.co_code, value.co_exceptiontable, value.co_consts
        return each(*body, value.co_names, value.co_varnames, value.co_freevars, value.co_argcount)
    if isinstance(value, numba.types.BaseTuple):
        return each(getattr(value, "instance_class", None), value.types)  # type: ignore[attr-defined]
    if isinstance(value, EnumType):
        return each(dict(value.__members__))
    if isinstance(value, type) and hasattr(value, "_fields"):
        return repr(value), each(value._fields, getattr(value, "_field_defaults", None))
    if isinstance(value, tuple | list):
        return each(type(value), *value)
    if isinstance(value, dict):
        return each(*value.items())
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.dtype), value.shape, value.tobytes()
    return repr(value)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
