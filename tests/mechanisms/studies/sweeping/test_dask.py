"""A real `dask scheduler` and two `dask worker` processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
from pandas.testing import assert_frame_equal

import mechanisms
import scenarios
from auction import SolverError, TimeLimitError
from auction.workers.parallel import run_tasks
from auction.workers.work import Work
from tests.processes import python, wait_until
from ui.cli.options import work as work_options

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            command = ["-m", "dask", *arguments, "--scheduler-file", file, *LOOPBACK]
            return stack.enter_context(python(*command, cwd=folder, stderr=subprocess.DEVNULL))

        def add_worker():
            process = start("worker", "--no-nanny", "--nthreads", 1)
            workers[process.pid] = process

        scheduler, workers = start("scheduler", "--port", 0), {}
        add_worker()
        add_worker()
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(
            address=address, client=client, scheduler=scheduler, workers=workers, add=add_worker
        )


def test_each_worker_loads_the_shared_data_once(cluster):
    def task(seen, number):
        seen.append(number)
        threading.Event().wait(0.005)
        return os.getpid(), len(seen)

    results = run_tasks(task, [], range(40), Work(executor=cluster.client), "")
    assert {pid for pid, _ in results} == set(cluster.workers)
    assert len(set(results)) == 40, "a count restarts where a worker loads a second copy"


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "vcg"])
def test_prices_on_a_scheduler_equal_local_ones(cluster, cli, tmp_path, mechanism):
    cli("generate", "L3", "--items", 12, "--bids", 25, "-o", tmp_path / "market.json")
    command = ["run", tmp_path / "market.json", "-m", mechanism, "--seed", 1, "--json"]
    remote = cli(*command, "--scheduler", cluster.address)
    assert (remote.returncode, remote.stdout) == (0, cli(*command).stdout)


def test_advice_on_a_scheduler_equals_local_advice(cluster, cli):
    def advice(*options):
        done = cli("advise", "spectrum", "--samples", 30, "--seed", 1, "--json", *options)
        timed = dict.fromkeys(["seconds", "why"])
        return json.loads(done.stdout, object_hook=lambda part: part | timed)

    assert advice("--scheduler", cluster.address) == advice()


def test_the_time_limit_holds_on_a_cluster(cluster):
    work = Work(time_limit=0.3, executor=cluster.client)
    with pytest.raises(TimeLimitError):
        run_tasks(lambda *_: threading.Event().wait(0.05), None, range(10**5), work, "")


@contextmanager
def frozen(process):
    """Stop a process. The block gets a way to make a call, which must end before the thaw."""
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("uses POSIX signals")
    with ThreadPoolExecutor(1) as caller:
        process.send_signal(signal.SIGSTOP)
        try:
            yield lambda *call: caller.submit(*call).result(timeout=25)
        finally:
            process.send_signal(signal.SIGCONT)


def test_a_frozen_worker_holds_up_neither_the_work_nor_its_time_limit(cluster):
    sleeper, other = cluster.workers.values()
    with frozen(sleeper) as call:
        work = Work(executor=cluster.client)
        assert (
            call(run_tasks, lambda *_: os.getpid(), None, range(20), work, "") == [other.pid] * 20
        )
        work = Work(time_limit=1, executor=cluster.client)
        with pytest.raises(TimeLimitError):
            call(run_tasks, lambda *_: time.sleep(0.05), None, range(10**5), work, "")


@pytest.mark.parametrize("victim", ["scheduler", "worker"])
@pytest.mark.parametrize("midway", [False, True])
def test_the_time_limit_holds_whatever_freezes_and_whenever(cluster, victim, midway):
    process = cluster.scheduler if victim == "scheduler" else next(iter(cluster.workers.values()))

    def freeze(stage, done, total):
        if done:
            process.send_signal(signal.SIGSTOP)

    with frozen(process) as call:
        if midway:
            process.send_signal(signal.SIGCONT)
        work = Work(freeze, time_limit=0.7, executor=cluster.client)
        with pytest.raises(TimeLimitError):
            call(run_tasks, lambda *_: time.sleep(0.02), None, range(10**5), work, "")


@pytest.mark.parametrize("skew", [120, -120])
def test_the_workers_clocks_do_not_change_the_time_left(cluster, skew):
    def set_clocks(seconds):
        clocks = {"time": lambda: time.time() + seconds}
        clocks["monotonic"] = lambda: time.monotonic() + seconds
        skewed = SimpleNamespace(**vars(time) | clocks)
        for module in ("auction.workers.work", "auction.workers.job"):
            __import__(module, fromlist=["time"]).time = skewed

    def task(deadline, _):
        return Work.until(deadline).seconds_left()

    cluster.client.run(set_clocks, skew)
    try:
        work = Work(time_limit=60, executor=cluster.client)
        lefts = run_tasks(task, work.wall_deadline(), range(4), work, "")
        assert all(work.seconds_left() <= left <= 60 for left in lefts)
    finally:
        cluster.client.run(set_clocks, 0)


def test_a_sweep_stops_a_mechanism_that_ignores_the_time_limit(cluster):
    def endless(market, seed):
        while True:
            time.sleep(0.01)

    market = scenarios.generate("L3", items=5, bids=5)
    result = mechanisms.sweep(market, endless, 2, time_limit=0.1, executor=cluster.client)
    assert list(result.table["status"]) == ["timeout"] * 2


def test_a_sweep_outlives_a_worker_and_takes_on_a_new_one(cluster, tmp_path):
    """One worker is killed inside a cell. The other then waits until a newcomer has run one."""
    veterans, here = set(cluster.workers), os.getpid()

    def watched(market, seed):
        pid = os.getpid()
        if pid not in {*veterans, here}:
            (tmp_path / "newcomer").touch()
        elif pid != here and seed == 2 and not list(tmp_path.glob("*.victim")):
            (tmp_path / f"{pid}.victim").touch()
            threading.Event().wait()
        while pid in veterans and seed == 8 and not (tmp_path / "newcomer").exists():
            threading.Event().wait(0.02)
        return mechanisms.run(market, "greedy", seed)

    def strike(*_):
        for path in tmp_path.glob("*.victim"):
            if victim := cluster.workers.pop(int(path.stem), None):
                victim.kill()
                cluster.add()

    def table(**where):
        model, grid = scenarios.models()["regions"], {"items": 9, "bids": 20}
        result = mechanisms.sweep(model, [watched, "lavi-swamy"], 14, grid=grid, **where)
        assert result.failed.empty
        return result.table.drop(columns="seconds")

    remote = table(executor=cluster.client, progress=strike)
    assert len(veterans - set(cluster.workers)) == 1
    assert (tmp_path / "newcomer").exists()
    assert_frame_equal(remote, table(workers=1), check_exact=True)


def test_work_returns_to_a_thawed_worker_when_the_others_have_died(cluster):
    sleeper, other = cluster.workers.values()

    def swap(stage, done, total):
        if done and cluster.workers.pop(other.pid, None):
            other.kill()
            sleeper.send_signal(signal.SIGCONT)

    with frozen(sleeper) as call:
        work = Work(swap, executor=cluster.client)
        pids = call(run_tasks, lambda *_: time.sleep(0.05) or os.getpid(), None, range(9), work, "")
    assert set(pids) == {other.pid, sleeper.pid}


def test_a_lost_scheduler_is_an_error_and_not_a_hang(cluster):
    """This ends the cluster, so it comes after every other test that uses it."""

    def strike(stage, done, total):
        if done:
            cluster.scheduler.kill()

    with distributed.Client(cluster.address, timeout=1, set_as_default=False) as client:
        work = Work(strike, executor=client)
        with pytest.raises(SolverError, match="scheduler is lost"):
            run_tasks(lambda *_: threading.Event().wait(0.05), None, range(10**5), work, "")
    cluster.client.close(timeout=1)


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_bad_input(cli, monkeypatch, listens):
    monkeypatch.setattr(work_options, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listens:
            deaf.listen()
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        done = cli("sweep", "spectrum", "--scheduler", address)
    assert done.returncode == 2
    assert f"no Dask scheduler answers at '{address}'" in done.stderr


@pytest.mark.parametrize("address", ["", "nonsense://x", "127.0.0.1", "127.0.0.1:abc"])
def test_a_malformed_address_is_bad_input(cli, address):
    done = cli("run", "spectrum", "--scheduler", address)
    assert done.returncode == 2
    assert "is not an address such as tcp://HOST:8786" in done.stderr


def test_without_dask_the_message_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "auction.workers.dask_client", raising=False)
    done = cli("run", "spectrum", "--scheduler", "unused")
    assert done.returncode == 2
    assert "truthful-auctions[dask]" in done.stderr
