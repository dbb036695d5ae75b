import json

import pytest

import auction
import scenarios


def test_it_prints_the_market_that_python_draws(cli):
    options = ["--seed", 4, "--supply", 2, "--max-bundle-size", 2, "--legacy", "--synergy", 0.5]
    done = cli("generate", "GSVM", *options)
    expected = scenarios.generate("gsvm", 4, supply=2, max_bundle_size=2, legacy=True, synergy=0.5)
    assert auction.Auction.from_dict(json.loads(done.stdout)) == expected


@pytest.mark.parametrize("name", ["m.json", "m.txt"])
def test_a_saved_market_runs_with_no_other_option(cli, tmp_path, name):
    done = cli("generate", "gsvm", "--bids-per-bidder", 30, "-o", tmp_path / name)
    assert (done.returncode, done.stdout) == (0, "")
    assert ("--max-bundle-size 12" in done.stderr) == (name == "m.txt")
    assert cli("run", tmp_path / name).returncode == 0


def test_a_format_that_would_lose_the_supply_is_refused(cli, tmp_path):
    done = cli("generate", "L3", "--supply", 2, "-o", tmp_path / "m.txt")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])


def test_help_lists_the_models_and_then_a_models_options(cli):
    assert set(scenarios.models()) <= set(cli("generate", "--help").stdout.split())
    assert "--building-penalty" in cli("generate", "paths", "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["L9"], "unknown model 'L9'"),
        (["L3", "--items", "many"], "--items: must be a whole number"),
        (["L3", "--edge-density", "3"], "--edge-density: unknown parameter"),
        (["L3", "--format", "jsn"], "did you mean 'json'"),
    ],
)
def test_bad_input_names_the_option(cli, arguments, message):
    done = cli("generate", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_constraints_are_announced_and_never_dropped(cli, tmp_path):
    (rules := tmp_path / "rules.csv").write_text("kind,per,max\nunits,bidder,2\n")
    command = "generate", "L3", "--items", 6, "--bids", 8, "--constraints", rules
    (written,) = json.loads(cli(*command).stdout)["rules"]["constraints"]
    assert written == {"kind": "units", "per": "bidder", "max": 2}
    for name in ("m.txt", "m.csv"):
        done = cli(*command, "-o", tmp_path / name)
        assert done.returncode == 2 and "cannot hold constraints" in done.stderr
