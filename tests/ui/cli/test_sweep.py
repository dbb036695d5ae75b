import json
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from tests.processes import python, running, wait_until


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_models_files_and_scenarios_make_one_table(cli):
    cli("generate", "L4", "--items", 5, "--bids", 6, "-o", "own.json")
    grid = ["l3", "own.json", "spectrum", "--size", "6x9,8x12", "--seeds", "2-3", "--workers", 1]
    done = cli("sweep", *grid, "-m", "greedy,lavi-swamy", "-o", "t.parquet", "--summary", "s.csv")
    assert done.returncode == 0
    table = pd.read_parquet("t.parquet")
    assert list(table["market"]) == ["L3"] * 8 + ["own.json"] * 4 + ["spectrum"] * 4
    assert set(table["seed"]) == {2, 3}
    assert list(table["bid_count"][:8]) == [9] * 4 + [12] * 4
    assert len(pd.read_csv("s.csv")) == 8
    shares = done.stdout.partition("Share of the LP bound")[2]
    spectrum = next(line for line in shares.splitlines() if line.startswith("spectrum"))
    assert spectrum.split()[1].startswith("*"), "greedy is not truthful for these XOR bidders"
    assert spectrum.split()[4] == "33.3%", "Lavi-Swamy keeps a third under a cap of 3"


def test_options_are_swept_into_a_table_for_a_paper(cli, tmp_path):
    grid = ["L4", "--size", "6x9", "--seeds", 3, "--workers", 1, "-m", "greedy,vcg"]
    files = ["--latex", "t.tex", "--differences", "d.csv"]
    done = cli("sweep", *grid, "--option", "rule=1,3", "--baseline", "vcg", *files)
    assert done.stdout.startswith("Efficiency") and "Points above vcg" in done.stdout
    assert done.stdout.splitlines()[3].endswith("100.0% ± 0.0")
    gaps = pd.read_csv("d.csv")
    assert list(gaps["rule"]) == [1, 3] and (gaps["efficiency"] <= 0).all()
    assert "greedy rule=3 &" in (tmp_path / "t.tex").read_text()


def test_json_stands_alone_and_failures_go_to_standard_error(cli):
    grid = ["matching", "--items", "8,10", "--bids", 9, "--seeds", 1, "--workers", 1]
    done = cli("sweep", *grid, "-m", "greedy", "--json")
    assert [cell["status"] for cell in json.loads(done.stdout)["cells"]] == ["ok", "failed"]
    assert done.returncode == 0
    assert "1 of 2 cells failed" in done.stderr
    assert "multiple of the 4 airports" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["region"], "did you mean 'regions'"),
        (["L3", "--size", "30"], "such as 30x150"),
        (["L3", "--size", "3x4", "--items", "5"], "not both"),
        (["L3", "--bids", "1,000"], "commas separate values"),
        (["L3", "--items", "5,x"], "--items: must be a whole number"),
        (["spectrum", "--window", "5"], "--window: none of the markets"),
        (["L3", "--seeds", "5-1"], "--seeds"),
        (["L3", "--option", "rule"], "NAME=VALUE"),
        (["L3", "--option", "rul=1"], "did you mean 'rule'"),
        (["L3", "-m", "greedy", "--option", "rule=1,2", "--baseline", "greedy"], "'greedy rule=1'"),
        (["L3", "--latex", "t.csv"], ".tex"),
        (["L3", "--chart", "c.bmp"], ".svg"),
        (["L3", "--chart", "absent/c.svg"], "cannot be written"),
        (["L3", "-o", "t.csv", "--summary", "t.csv"], "named twice"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, tmp_path, arguments, message):
    done = cli("sweep", *arguments)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr


STALLING = """
import os, threading
import mechanisms

def stalling(market, seed):
    if seed >= 3 and os.path.exists("stall"):
        threading.Event().wait()
    with open("runs", "a") as file:
        print(seed, file=file)
    return mechanisms.run(market, "greedy", seed)
"""


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_leaves_no_process_and_resumes(cli, tmp_path, stop):
    (tmp_path / "stalling.py").write_text(STALLING)
    (tmp_path / "stall").touch()
    table = tmp_path / "t.csv"
    command = ["sweep", "spectrum", "-m", "stalling:stalling", "--seeds", 6, "-o", table]
    with python("-m", "ui.cli", *command, "--workers", 2, stderr=subprocess.PIPE) as sweep:
        wait_until(lambda: table.exists() and table.read_text().count("\n") == 4)
        workers = psutil.Process(sweep.pid).children(recursive=True)
        os.killpg(sweep.pid, getattr(signal, stop))
        errors = sweep.communicate(timeout=120)[1]
    assert len(workers) == 2
    wait_until(lambda: not any(running(worker.pid) for worker in workers))
    if stop == "SIGINT":
        assert (sweep.returncode, errors) == (130, "Stopped. The same command resumes.\n")

    (tmp_path / "stall").unlink()
    assert "6 cells, 3 of them from an earlier run" in cli(*command, "--workers", 1).stdout
    assert sorted((tmp_path / "runs").read_text().split()) == list("012345")
    assert list(pd.read_csv(table)["seed"]) == list(range(6))
