import json
from pathlib import Path

import pytest


def test_a_clean_audit_exits_0_and_counts_its_lies(cli):
    done = cli("audit", "one-painting", "--mechanism", "vcg", "--budget", 20)
    assert done.returncode == 0
    assert "among 60 lies" in done.stdout


def test_the_printed_lie_gains_when_it_is_run(cli, tmp_path):
    given = ["--mechanism", "pay-as-bid"]
    done = cli("audit", "one-painting", *given, "--budget", 80, "--save-lie", tmp_path / "lie.json")
    assert done.returncode == 1
    (bid,) = json.loads(next(line for line in done.stdout.splitlines() if line.startswith("[")))
    won = json.loads(cli("run", tmp_path / "lie.json", *given, "--json").stdout)["winners"]
    assert won["Museum"]["payment"] == bid["value"] == pytest.approx(70, abs=0.1)


def test_a_lie_that_moves_a_rule_is_shown_and_saved_but_does_not_fail_the_audit(cli, tmp_path):
    case = Path(__file__).parents[2] / "cases" / "prices" / "no-cap.json"
    done = cli("audit", case, "--budget", 40, "--save-lie", tmp_path / "lie.json")
    assert done.returncode == 0
    assert "utility from 3.67 to 10" in " ".join(done.stdout.split())
    assert json.loads(cli("run", tmp_path / "lie.json", "--json").stdout)["expected_welfare"] == 10


def test_joint_lies_do_not_fail_the_audit(cli):
    done = cli("audit", "free-riders", "-m", "vcg", "--budget", 64, "--collusion", "--shills")
    assert done.returncode == 0
    assert "Gain 50: 'East local' bids" in done.stdout


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "own_auction.py").write_text(
        "import mechanisms\n"
        "def wrapped(market, seed):\n"
        "    return mechanisms.run(market, 'greedy', seed)\n"
        "def broken(market, seed):\n"
        "    return 1 / 0\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_a_users_function_is_audited(cli, own_module):
    done = cli("audit", "second-choice", "-m", "own_auction:wrapped", "--budget", 30, "--json")
    assert (done.returncode, json.loads(done.stdout)["max_gain"]) == (1, 25)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("own_auction:broken", "line 5 of own_auction.py: ZeroDivisionError"),
        ("own_auction:missing", "cannot load 'own_auction:missing'"),
    ],
)
def test_a_broken_function_gets_a_message(cli, own_module, name, message):
    done = cli("audit", "spectrum", "-m", name)
    assert done.returncode == 2
    assert message in done.stderr
