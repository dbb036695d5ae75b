"""Give numba's cache a folder of its own for each version of a kernel and each set of types.

Whoever writes to one folder writes the same code, so processes need no lock. Numba runs whatever it
finds, so the folder also holds a checksum. Any failure to read or write costs only a compilation.
"""

import hashlib
import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name

from auction.workers.source_hash import source_hash

_choosing_folder = threading.Lock()


def load_or_compile(kernel: Callable[..., Any], types: Any, options: dict[str, Any]) -> Any:
    """Numba's dispatcher for `kernel`, with machine code for arguments of these types."""
    try:
        dispatcher, folder = _with_cache(kernel, types, options)
    except (OSError, RuntimeError):  # numba found no folder that it can write to
        return _without_cache(kernel, types, options)
    try:
        dispatcher.compile(types)
    except OSError:  # the disk is full, or another process has just cleared the folder
        return dispatcher if dispatcher.signatures else _without_cache(kernel, types, options)
    if dispatcher.stats.cache_misses:
        with suppress(OSError):
            (folder / "checksum").write_bytes(_checksum(folder))
        for version in folder.parent.glob("*"):
            if version != folder:
                shutil.rmtree(version, ignore_errors=True)
    return dispatcher


def _without_cache(kernel: Callable[..., Any], types: Any, options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(**options)(kernel)
    dispatcher.compile(types)
    return dispatcher


def _with_cache(
    kernel: Callable[..., Any], types: Any, options: dict[str, Any]
) -> tuple[Any, Path]:
    """A dispatcher that has compiled nothing yet, and its folder, which is intact or empty."""
    jit = numba.njit(cache=True, **options)
    target = source_hash(repr(types), get_host_cpu_name(), sys.implementation.cache_tag)[:10]
    name = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}.{target}"
    with _choosing_folder:
        folder = Path(jit(kernel).stats.cache_path, name, source_hash(kernel, types, options))
        if not _is_intact(folder):
            with suppress(FileNotFoundError):
                shutil.rmtree(folder)
        # Numba reads this setting only as it decorates, so the user's own is back at once.
        users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            dispatcher = jit(kernel)
        finally:
            numba.config.CACHE_DIR = users_own  # type: ignore[attr-defined]
    if not Path(dispatcher.stats.cache_path).is_relative_to(folder):
        raise OSError(f"numba will not write to {folder}")
    return dispatcher, folder


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    files = sorted(folder.glob("*/*.nb[ic]"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()
