"""Deal tasks to a pool in batches, and gather the results."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from auction.base.errors import SolverError
from auction.workers.job import Reply, TaskBatch, WorkerLost, pickled, unpickled
from auction.workers.pool import Pool
from auction.workers.work import Work

_BATCH_SECONDS = 0.2
"""Long enough to hide the cost of a message, and short enough to balance the load."""

_POLL_SECONDS = 0.2
"""Seconds between looks at the clock, and at the caller's progress callback, which may raise."""


def dispatched(
    pool: Pool,
    tasks: Sequence[Any],
    positions: Sequence[int],
    work: Work,
    waiting: Callable[[], None],
    lost: Callable[[Any, str], Any] | None,
) -> Iterator[tuple[int, Any]]:
    """Yield each of `positions` with its task's result. A lost batch gets a second try.

    With `lost`, tasks go singly, so that each is blamed and reported on its own.
    """
    queued = deque(positions)
    running: dict[Future[Reply | None], list[int]] = {}
    retried: set[int] = set()
    size = 1

    def submit(batch: list[int], resend: bool = False) -> None:
        chosen = pickled([tasks[position] for position in batch])
        running[pool.submit(TaskBatch(chosen, work.seconds_left()), resend)] = batch

    try:
        while queued or running:
            pool.tend()
            while queued and len(running) < (slots := pool.slots):
                count = max(1, min(size, len(queued) // (2 * slots)))
                submit([queued.popleft() for _ in range(count)])
            if not running:  # no worker is ready yet
                time.sleep(min(_POLL_SECONDS, work.seconds_left()))
            wait(running, min(_POLL_SECONDS, work.seconds_left()), FIRST_COMPLETED)
            if not (finished := [future for future in running if future.done()]):
                waiting()
            for future in finished:
                batch = running.pop(future)
                try:
                    reply = pool.reply(future)
                except WorkerLost as death:
                    if batch[0] not in retried and not death.final:
                        retried.add(batch[0])
                        submit(batch)
                    elif lost is None:
                        raise SolverError(f"a task could not finish: {death}") from None
                    else:
                        yield batch[0], lost(tasks[batch[0]], str(death))
                    continue
                if reply is None:
                    submit(batch, resend=True)
                    continue
                if lost is None:
                    each = reply.seconds / len(batch) + 1e-6
                    size = min(4 * len(batch), int(_BATCH_SECONDS / each) + 1)
                yield from zip(batch, unpickled(reply.results), strict=True)
    finally:
        for future in running:
            future.cancel()
