import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

from auction import TimeLimitError
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from tests.processes import wait_until


def test_a_thread_serves_task_after_task_and_ends_when_idle():
    work = Work(time_limit=60)
    threads = [within_limit(threading.current_thread, work) for _ in range(20)]
    assert len(set(threads)) < 20
    wait_until(lambda: not any(thread.is_alive() for thread in threads))
    assert within_limit(lambda: 7, work) == 7


def test_a_late_task_does_not_hold_up_the_next():
    over = threading.Event()
    with pytest.raises(TimeLimitError):
        within_limit(over.wait, Work(time_limit=0.05))
    assert within_limit(lambda: within_limit(over.is_set, Work(None, 60)), Work(None, 60)) is False
    over.set()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_process_does_not_wait_for_its_parents_thread():
    work = Work(time_limit=30)
    assert within_limit(int, work) == 0
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(within_limit, int, work).result() == 0
