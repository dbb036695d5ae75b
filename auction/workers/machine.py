"""How many workers this machine has room for."""

from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
"""Read here, since psutil reports the host's memory even inside a container."""

_WORKER_BYTES = 200 * 2**20
_BYTES_PER_SHARED_BYTE = 20
"""A generous guess at a worker's memory for each byte of shared data, solvers included."""


def cores() -> int:
    """The cores that this process may use, within a container's quota."""
    from loky import cpu_count

    return cpu_count()


def workers_in_memory(payload_bytes: int) -> float:
    """How many workers, each with its copy of the shared data, fit in half of the memory."""
    from psutil import virtual_memory

    memory = virtual_memory().total
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path(limit).read_text()))
    return memory / 2 / (_WORKER_BYTES + _BYTES_PER_SHARED_BYTE * payload_bytes)
