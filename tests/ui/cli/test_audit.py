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


def test_the_report_opens_with_a_shills_gain_and_saves_it(cli, tmp_path):
    case = Path(__file__).parents[2] / "cases" / "claims" / "two-names.json"
    given = ["audit", case, "-m", "vcg", "--budget", 40, "--shills"]
    done = cli(*given, "--save-lie", tmp_path / "lie.json")
    assert done.stdout.startswith("Under vcg, 'sh' gains 10 under two names.")
    assert (
        json.loads(cli("run", tmp_path / "lie.json", "-m", "vcg", "--json").stdout)["revenue"] == 0
    )
    assert "'sh' gains 10" in json.loads(cli(*given, "--json").stdout)["summary"]


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "own_auction.py").write_text(
        "import mechanisms\n"
        "def wrapped(market, seed):\n"
        "    return mechanisms.run(market, 'greedy', seed)\n"
        "def broken(market, seed):\n"
        "    return 1 / 0\n"
        "def capless(market, seed):\n"
        "    return mechanisms.run(market.with_rules(max_bundle_size=None), 'vcg', seed)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_a_users_function_is_audited(cli, own_module):
    done = cli("audit", "second-choice", "-m", "own_auction:wrapped", "--budget", 30, "--json")
    assert (done.returncode, json.loads(done.stdout)["max_gain"]) == (1, 25)


def test_an_impossible_outcome_on_a_lie_fails_the_audit(cli, own_module, tmp_path):
    bids = {"ann": [{"bundle": ["a"], "value": 5}]}
    scenario = {"items": ["a", "b"], "rules": {"max_bundle_size": 1}, "bidders": bids}
    (tmp_path / "bids.json").write_text(json.dumps(scenario))
    given, lie = ["-m", "own_auction:capless"], tmp_path / "lie.json"
    done = cli("audit", tmp_path / "bids.json", *given, "--budget", 40, "--save-lie", lie)
    assert done.returncode == 1
    assert done.stdout.startswith("own_auction:capless fails the audit.")
    assert "the bundle cap is 1" in cli("run", lie, *given).stderr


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
