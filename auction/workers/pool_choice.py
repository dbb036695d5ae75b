"""Choose the pool for a job."""

import sys

from auction.workers.job import Job
from auction.workers.machine import cores, workers_in_memory
from auction.workers.pool import ExecutorPool, Pool
from auction.workers.process_pool import ProcessPool
from auction.workers.work import Work


def pool_for(job: Job, work: Work, most: int) -> Pool:
    """The caller's executor or Dask client, or else up to `most` local processes."""
    if work.executor is None:
        room = most if work.workers else min(most, workers_in_memory(len(job.payload)))
        return ProcessPool(job, max(1, int(room)))
    dask = sys.modules.get("distributed")
    if dask and isinstance(work.executor, dask.Client):
        from auction.workers.dask_pool import DaskPool

        return DaskPool(job, work.executor, work)
    size = work.workers or getattr(work.executor, "_max_workers", None) or cores()
    return ExecutorPool(job, work.executor, size)
