"""A forked process inherits HiGHS's thread pool, but none of its threads."""

import os
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.processes import python

SCRIPT = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import highspy

def callers_own_solve():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 4)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk

def edges_packed():
    import numpy as np
    from auction.lp.highs import Solver
    from auction.model.hypergraph import Hypergraph

    vertices = (np.arange(21)[:, None] + [0, 1]).ravel() % 21
    starts = np.arange(0, 43, 2)
    ring = Hypergraph(np.ones(21, int), starts, vertices, np.ones(42, int), np.ones(21))
    return round(Solver(ring, "integer", options={"presolve": "off"}).solve().x.sum())

callers_own_solve()
if sys.argv[1] == "before":
    assert edges_packed() == 10
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    print(pool.submit(edges_packed).result())
callers_own_solve()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("first_use", ["before", "after"])
def test_a_forked_worker_solves_though_the_caller_started_a_larger_pool(first_use):
    with python("-c", SCRIPT, first_use, stdout=subprocess.PIPE) as script:
        try:
            assert script.communicate(timeout=60)[0] == "10\n"
        finally:
            with suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)
    assert script.returncode == 0
