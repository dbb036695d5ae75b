import errno
import importlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import mechanisms
from auction import Auction, Outcome, TimeLimitError
from auction.workers.compiled import compiled
from auction.workers.work import COMPILING, current_work

SOURCES = {
    "toy_rates": "FEE = 3\nTAX = 20\n",
    "toy_steps": """
from typing import NamedTuple
import numpy as np
import toy_rates
from toy_rates import FEE
from auction.workers.compiled import kernel_step

TABLE = np.array([100, 200])

class Pair(NamedTuple):
    high: int
    low: int

@kernel_step
def inner(amount, extra=4000):
    return amount * 2 + FEE + toy_rates.TAX + TABLE[1] + extra

@kernel_step
def outer(amount):
    return inner(amount)
""",
    "toy_kernel": """
from auction.workers.compiled import compiled_for
from toy_steps import Pair, outer

def price(pair):
    return outer(pair.high - pair.low)

def run(high=9):
    code = compiled_for(price, Pair(high=high, low=5))
    return code(Pair(high=high, low=5)), len(code.stats.cache_hits)
""",
}
PRICE = (9 - 5) * 2 + 3 + 20 + 200 + 4000
COMPILED, LOADED = 0, 1


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import the toy kernel anew, and give the function that runs it."""
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)

    def forget():
        for name in SOURCES:
            sys.modules.pop(name, None)

    def fresh():
        forget()
        return importlib.import_module("toy_kernel").run

    yield fresh
    forget()


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def machine_code(folder):
    files = list(folder.rglob("*.nb[ic]"))
    assert files
    return files


def test_this_process_loads_what_others_compiled_at_once(start, tmp_path):
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [tmp_path, Path(__file__).parents[3]]))}
    scripts = [f"import toy_kernel; print(toy_kernel.run({high})[0])" for high in (9, 9.5)]
    others = [
        subprocess.Popen([sys.executable, "-c", s], env=os.environ | paths, stdout=subprocess.PIPE)
        for s in scripts
    ]
    assert start()(9)[0] == PRICE
    assert [float(other.communicate()[0]) for other in others] == [PRICE, PRICE + 1]
    assert start()(9.5) == (PRICE + 1, LOADED)


def test_each_type_of_array_gets_its_own_code(start):
    first = compiled(first_of)
    assert [first(np.array([value])) for value in (2, 2.5, 3)] == [2, 2.5, 3]


def first_of(values):
    return values[0]


def test_the_users_cache_folder_is_used_and_stays_set(start, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", own := str(tmp_path / "own"))
    assert [start()(), start()()] == [(PRICE, COMPILED), (PRICE, LOADED)]
    assert machine_code(tmp_path) == machine_code(tmp_path / "own")
    assert own == numba.config.CACHE_DIR


@pytest.mark.parametrize(
    ("module", "old", "new", "rise"),
    [
        ("toy_steps", "amount * 2", "amount * 3", 4),
        ("toy_steps", "extra=4000", "extra=4007", 7),
        ("toy_steps", "200]", "205]", 5),
        ("toy_steps", "high: int\n    low: int", "low: int\n    high: int", 0),
        ("toy_rates", "FEE = 3", "FEE = 4", 1),
        ("toy_rates", "TAX = 20", "TAX = 22", 2),
    ],
    ids=["step", "default", "array", "field order", "imported constant", "module's constant"],
)
def test_a_change_in_another_file_is_compiled_in(start, tmp_path, module, old, new, rise):
    running = start()
    edit(tmp_path / f"{module}.py", old, new)
    assert running() == (PRICE, COMPILED)  # old code, stored after the upgrade
    assert start()() == (PRICE + rise, COMPILED)
    assert len(machine_code(tmp_path)) == 2  # one index and one version of the code


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_cache_is_replaced(start, tmp_path, damage):
    start()()
    for file in machine_code(tmp_path):
        file.write_bytes(damage(file.read_bytes()))
    assert [start()(), start()()] == [(PRICE, COMPILED), (PRICE, LOADED)]


def test_a_cache_that_can_be_neither_read_nor_written_is_passed_over(start, tmp_path):
    start()()
    for file in list((tmp_path / "__pycache__").iterdir()):
        shutil.rmtree(file)
        file.touch()
    assert start()() == (PRICE, COMPILED)


def test_a_full_disk_costs_only_the_cache(start, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    assert [start()(), start()()] == [(PRICE, COMPILED)] * 2


def test_a_kernel_runs_with_no_folder_for_a_cache(start, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(os, "makedirs", refuse)
    assert start()() == (PRICE, COMPILED)


def test_compiling_says_so_once_and_stops_when_time_is_up(start, monkeypatch):
    stages = []

    def priced(market, seed):
        assert start()()[0] == PRICE
        return Outcome.from_winners("toy", {})

    def run_out(stage, *_):
        stages.append(stage)
        monkeypatch.setattr(current_work.get(), "_deadline", 0)

    with pytest.raises(TimeLimitError):
        mechanisms.run(Auction([], {}), priced, time_limit=60, progress=run_out)
    for _ in range(2):
        mechanisms.run(Auction([], {}), priced, progress=lambda stage, *_: stages.append(stage))
    assert stages == [COMPILING, COMPILING]


def test_ctrl_c_stops_a_compilation_and_leaves_the_next_one_sound(start):
    def priced(market, seed):
        start()()

    def press(*_):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        mechanisms.run(Auction([], {}), priced, progress=press)
    assert start()() == (PRICE, COMPILED)
