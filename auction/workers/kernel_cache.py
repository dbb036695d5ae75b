"""Keep machine code on disk, and load it only if it is whole and made from the code in hand.

Numba's own cache notices a change to the kernel's file alone, and runs whatever it finds. This one
is keyed on all that is compiled in: the kernel, every step that it reaches, the constants that they
read and the fields of the tuples that they take. It reads these from memory, since a file can be
upgraded under a running process.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from auction.base.files import atomic_write

_VERSIONS = {"python": sys.version, "numba": numba.__version__, "numpy": np.__version__}
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """A file for each signature: a seal over the key and the machine code, and then that code.

    Any failure to read or write costs a compilation, and nothing else.
    """

    def __init__(self, kernel: Callable[..., Any], settings: Any) -> None:
        super().__init__(kernel)
        self._kernel, self._settings = kernel, settings

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel, or None."""
        target_context.refresh()
        with suppress(Exception):
            stored = self._file(sig, target_context.codegen()).read_bytes()
            seal, code = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
            if seal == self._seal(sig, target_context.codegen(), code):
                return self._impl.rebuild(target_context, pickle.loads(code))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store a compiled kernel in place of any older one."""
        with suppress(Exception):
            if self._impl.check_cachable(data):
                code = dumps(self._impl.reduce(data))
                self._impl.locator.ensure_cache_path()
                with atomic_write(self._file(sig, data.codegen)) as file:
                    file.write(self._seal(sig, data.codegen, code) + code)

    def _file(self, sig: Any, codegen: Any) -> Path:
        variant = _digest((sig, codegen.magic_tuple(), sys.implementation.cache_tag)).hex()[:16]
        module = self._kernel.__module__.rpartition(".")[2]
        return Path(self.cache_path, f"{module}.{self._kernel.__name__}.{variant}.nbc")

    def _seal(self, sig: Any, codegen: Any, code: bytes) -> bytes:
        key = _digest((self._kernel, self._settings, sig, codegen.magic_tuple(), _VERSIONS))
        return hashlib.sha256(key + code).digest()


def _digest(value: Any) -> bytes:
    return hashlib.sha256(repr(_described(value, (), [])).encode()).digest()


def _described(value: Any, names: tuple[str, ...], seen: list[Any]) -> Any:
    """What the compiler can see of a value, as plain data that is the same in every process.

    `names` are those that the code at hand mentions, and so all that it can read from a module.
    """

    def each(*parts: Any) -> list[Any]:
        return [_described(part, names, seen) for part in parts]

    if isinstance(value, numba.core.dispatcher.Dispatcher):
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
