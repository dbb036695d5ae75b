import json
import shlex
from pathlib import Path

import pytest

import auction
import mechanisms
import scenarios
from auction.base.text import bundle_text
from mechanisms.studies.advising.announcing import items_sheet


def test_facts_give_a_mechanism_rules_a_command_and_the_caution(cli):
    shown = cli(
        "advise", "--items", 12, "--bidders", 30, "--side", "buy", "--max-winners", 2
    ).stdout
    assert "Use vcg for buying 12 items from about 30 suppliers" in shown
    assert "--side buy --max-winners 2" in shown
    assert "live bids voids truthfulness" in shown
    data = json.loads(cli("advise", "--items", 200, "--bidders", 900, "--json").stdout)
    assert data["mechanism"] == "batch-vcg"


def test_past_bids_give_reserves_that_the_advised_command_uses(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lots = ["=vase", "rug " * 30 + "rug"]
    rows = [f"b{n};{lots[n % 2]};{5e6 + n % 3 * 1e5:.0f}" for n in range(16)]
    Path("old.csv").write_text("\n".join(["who;bundle;value", *rows]))
    reading = ("--column", "bidder=who")
    done = cli(
        "advise",
        "old.csv",
        *reading,
        "--bidders",
        1,
        "--samples",
        5,
        "--seed",
        1,
        "-o",
        "items.csv",
    )
    assert "The gain is shown" in done.stdout
    lines = done.stdout.splitlines()
    assert max(len(line) for line in lines if line.startswith("─")) <= 80
    Path("bids.csv").write_text(f"bidder,bundle,value\nann,{lots[1]},9000000")
    command = next(line for line in lines if "auction run" in line)
    assert json.loads(cli(*shlex.split(command)[1:], "--json").stdout)["revenue"] > 4e6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give --items N and --bidders N"),
        ("--items many --bidders 3", "--items: expected a whole number"),
        ("--items 3 --bidders 0", "--bidders: must be a whole number"),
        ("--items 3 --bidders 3 --seed 0", "--seed: applies only to a file"),
        ("spectrum --items 3", "--items: past bids name their items"),
        ("spectrum --time-limit 0", "--time-limit: must be"),
    ],
)
def test_bad_options_are_named(cli, words, cause):
    done = cli("advise", *words.split())
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_run_that_gives_most_away_points_here_in_one_line(cli):
    assert cli("run", "spectrum").stdout.count("auction advise") == 1
    assert "advise" not in cli("run", "spectrum", "-m", "vcg").stdout
    done = cli("run", "spectrum", "--json")
    assert json.loads(done.stdout)["mechanism"] == "lavi-swamy"
    assert "gives away 66.7% of the LP bound" in done.stderr


@pytest.mark.parametrize("name", ["course-market", "freight-tender", "demand-reduction"])
def test_the_advised_command_reads_bids_as_the_past_ones_were_meant(
    name, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    past = scenarios.load(name)
    advice = mechanisms.advise(past, samples=5, seed=1, time_limit=0.01, workers=1)
    rows = (f"{who},{bundle_text(b)},{v}" for who in past.bidders for b, v in past.lines(who))
    Path("bids.csv").write_text("\n".join(["bidder,bundle,value", *rows]))
    auction.write(past, "bids.xlsx")
    Path("items.csv").write_bytes(items_sheet(advice.supplies, past.rules))
    printed = json.loads(cli(*shlex.split(advice.command)[1:], "--json").stdout)
    assert printed["welfare"] == mechanisms.run(past, "vcg").welfare
