import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest

from auction import InputError, SolverError, TimeLimitError
from auction.workers import parallel
from auction.workers.job import Job, TaskBatch, run_batch
from auction.workers.parallel import completed_tasks, run_tasks
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from tests.processes import python, running, wait_until

LONG = {"seconds": math.inf}
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children())
    yield
    left = set(psutil.Process().children()) - before
    assert not [child for child in left if "resource_tracker" not in " ".join(child.cmdline())]


def test_short_work_stays_in_this_process():
    pids = run_tasks(lambda _, task: os.getpid(), None, range(50), Work(), "", seconds=1)
    assert set(pids) == {os.getpid()}


def test_one_worker_means_this_process():
    pids = run_tasks(lambda _, task: os.getpid(), None, range(5), Work(workers=1), "", **LONG)
    assert set(pids) == {os.getpid()}


def test_long_work_moves_to_workers_that_each_load_the_shared_data_once(tmp_path, capfd):
    log = tmp_path / "loads"

    def load(path):
        with open(path, "a") as file:
            print(os.getpid(), file=file)
        return 7

    class Shared:
        def __reduce__(self):
            return load, (log,)

    def task(shared, number):
        if number == 0:
            print("chatter")
        inner = run_tasks(lambda *_: os.getpid(), None, range(4), Work(workers=2), "", **LONG)
        return shared * number, set(inner) == {os.getpid()}

    steps = []
    work = Work(lambda *step: steps.append(step), workers=2)
    results = run_tasks(task, Shared(), range(500), work, "Stage", **LONG)
    assert results == [(7 * number, True) for number in range(500)]
    loads = log.read_text().split()
    assert len(loads) == len(set(loads)) == 2
    assert list(dict.fromkeys(steps)) == [("Stage", done, 500) for done in range(501)]
    assert capfd.readouterr() == ("", "chatter\n")


def test_work_that_proves_long_moves_to_workers_without_an_estimate(monkeypatch):
    monkeypatch.setattr(parallel, "_TRIAL_SECONDS", 0.001)
    monkeypatch.setattr(parallel, "_SECONDS_PER_WORKER", 0.001)
    call = (lambda *_: time.sleep(0.002) or os.getpid(), None, range(30), Work(workers=2), "")
    pids = run_tasks(*call)
    assert pids[0] == os.getpid() != pids[-1]
    assert set(run_tasks(*call, seconds=0)) == {os.getpid()}


def test_what_cannot_be_pickled_runs_here():
    lock = threading.Lock()
    assert run_tasks(lambda _, t: -t, lock, [1, 2], Work(workers=2), "", **LONG) == [-1, -2]
    with ThreadPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="cannot pickle"):
        locks = run_tasks(lambda *_: threading.Lock(), None, [1, 2], Work(executor=pool), "")
    assert [type(each) for each in locks] == [type(lock)] * 2


def test_an_error_in_a_task_keeps_its_type_and_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        run_tasks(lambda one, t: one / t, 1, [3, 2, 1, 0], Work(workers=2), "", **LONG)
    assert caught.traceback[-1].name == "<lambda>"


def test_a_task_that_kills_its_worker_is_tried_twice_and_then_reported(tmp_path):
    def task(folder, name):
        if name == "always" or (name == "once" and not (folder / name).exists()):
            (folder / name).touch()
            os._exit(9)
        return name

    names, work = ["once", "always", "never"], Work(workers=2)
    results = dict(completed_tasks(task, tmp_path, names, work, "", lost=lambda _, cause: cause))
    assert results == {0: "once", 1: "its process exited with status 9", 2: "never"}
    with pytest.raises(SolverError, match="status 9"):
        run_tasks(task, tmp_path, names[1:], work, "", **LONG)


def test_the_time_limit_stops_workers_in_mid_task():
    work = Work(time_limit=0.5, workers=2)
    with pytest.raises(TimeLimitError):
        run_tasks(lambda *_: threading.Event().wait(), None, range(4), work, "", **LONG)


def test_a_worker_that_starts_late_gets_only_the_time_that_is_left():
    work = Work(time_limit=60)
    job = Job.of(lambda deadline, _: Work.until(deadline).seconds_left(), work.wall_deadline())
    reply = run_batch(job.key, TaskBatch(pickle.dumps([0]), seconds_left=20), job.payload)
    assert 0 < pickle.loads(reply.results)[0] <= 20
    assert Work.until(work.wall_deadline()).seconds_left() > 20
    assert Work.until(pickle.loads(pickle.dumps(Work().wall_deadline()))).time_limit is None


def test_a_task_under_a_limit_still_starts_no_workers_of_its_own():
    def task(*_):
        inner = (lambda *_: os.getpid(), None, range(2), Work(workers=2), "")
        return within_limit(lambda: run_tasks(*inner, **LONG), Work(time_limit=60))

    with ThreadPoolExecutor(1) as pool:
        assert run_tasks(task, None, [0], Work(executor=pool), "") == [[os.getpid()] * 2]


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_an_executor_gets_the_shared_data_with_few_of_the_tasks(kind):
    spawn = multiprocessing.get_context("spawn")
    pool = ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, spawn)
    sizes, submit = [], pool.submit

    def counting(function, *arguments):
        sizes.append(len(pickle.dumps(arguments)))
        return submit(function, *arguments)

    pool.submit = counting
    with pool:
        for fill in (b"a", b"b"):
            work = Work(executor=pool)
            results = run_tasks(lambda data, t: data[t], fill * 10**6, range(300), work, "")
            assert results == [fill[0]] * 300
    assert sum(size > 10**6 for size in sizes) < len(sizes) / 2


def test_threads_do_not_share_a_copy():
    with ThreadPoolExecutor(3) as pool:

        def task(seen, _):
            seen.add(threading.get_ident())
            time.sleep(0.002)
            return len(seen)

        assert set(run_tasks(task, set(), range(30), Work(executor=pool), "")) == {1}


def test_an_unusable_executor_is_refused_clearly():
    with pytest.raises(InputError, match="executor"):
        Work(executor="tcp://127.0.0.1:8786")
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(SolverError, match="takes no more work"):
        run_tasks(pow, 2, [1], Work(executor=pool), "")


UNGUARDED = """
import os, pathlib, threading
from auction.workers.parallel import run_tasks
from auction.workers.work import Work

print("started", flush=True)

def hang(folder, task):
    (folder / f"{os.getpid()}.pid").touch()
    threading.Event().wait()

run_tasks(hang, pathlib.Path.cwd(), range(9), Work(workers=2), "", seconds=1000)
"""


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_script_with_no_main_guard_runs_once_and_its_workers_end_with_it(tmp_path, stop):
    (tmp_path / "script.py").write_text(UNGUARDED)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with python("script.py", cwd=tmp_path, **pipes) as script:
        wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        os.killpg(script.pid, getattr(signal, stop))
        out, errors = script.communicate(timeout=120)
    assert out == "started\n"
    assert errors.count("Traceback") == (stop == "SIGINT")
    wait_until(lambda: not any(running(int(path.stem)) for path in tmp_path.glob("*.pid")))
