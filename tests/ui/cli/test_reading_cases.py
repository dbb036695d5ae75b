"""Sheets in the shapes of public files, at the command line. Their totals are in the table."""

import io
import json
import shlex
import sys
from pathlib import Path

import pytest

CASES = Path(__file__).parents[2] / "cases" / "reading"
CHINESE = "--column bidder=供應商 --column bundle=物料編號 --column value=單價TWD"
LOADS = "rate-per-load.csv --side buy --supply 100 --reserve 1500"
PLANTS = "capacity-column.csv --side buy --supply 2000 --column bidder=owner --one-lot"
JOBS = "line-item-tab.csv --side buy --keep sum --column 'bundle=Job No'"
QUOTES = "columns-as-items.csv --side buy --column bundle=rfq_no --column supply=offered_qty"


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(CASES)

    def command(line, name="run"):
        done = cli(name, *shlex.split(line))
        return done.returncode, done.stdout, done.stderr

    return command


@pytest.mark.parametrize(
    ("line", "total"),
    [
        ("comma-in-a-name.csv --side buy --language or", 13_700),
        ("signs-in-titles.csv", 220),
        (f"{LOADS} --column capacity=Capacity --price-per unit --partial-fills", 107_000),
        ("budget.csv --language or --column budget=budget", 195),
        ("plain-headings.csv --side buy --language or", 30_640),
        (f"chinese-headings.csv {CHINESE} --side buy --language or", 236.40),
        (f"{QUOTES} --price-per unit --language or", 28_115),
        (f"{JOBS} --column 'value=Line Total'", 50_315.10),
        (f"{JOBS} --price-per unit", 50_315.10),
        ("one-lot.csv --one-lot", 282),
        ("volume-tiers.csv --one-lot --side buy --supply 150 --tiers incremental", 6_308.50),
        ("weight-breaks.csv --side buy --supply 120 --tiers all-units", 264),
        (f"{PLANTS} --column capacity=plant_capacity", 85_550),
        ("silent-auction-default.csv --language or", 386),
    ],
)
def test_the_winning_bids_total(run, line, total):
    status, out, _ = run(f"{line} -m pay-as-bid --json")
    assert (status, json.loads(out)["welfare"]) == (0, pytest.approx(total))


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (LOADS, 2, "--column capacity=Capacity"),
        ("budget.csv --language or", 2, "--column budget=budget"),
        ("columns-as-items.csv", 2, "--column bundle=rfq_no"),
        ("line-item-tab.csv", 2, "--keep sum"),
        ("one-lot.csv", 2, "--one-lot"),
        ("weight-breaks.csv --side buy --supply 120", 2, "--column from=break_min_kg"),
        ("capacity-column.csv", 2, "--column capacity=plant_capacity"),
        ("player-is-the-lot.csv", 2, "--column bundle=player if 'player' names the items ('Runner"),
        ("signed-exchange.csv", 2, "exchanges are not supported"),
        ("plain-headings.csv -m greedy", 0, "highest price wins"),
        ("plain-headings.csv -m greedy", 0, "give --side buy"),
        ("silent-auction-default.csv", 0, "add --mechanism vcg --language or"),
    ],
)
def test_what_is_said_with_no_one_to_ask(run, line, status, words):
    found, out, error = run(line)
    assert found == status and words in out + error


def test_starting_bids_titles_and_the_currency_reach_the_results(run, tmp_path):
    saved = shlex.quote(str(tmp_path / "outcome.json"))
    _, out, error = run(f"starting-bids.csv -m vcg -o {saved}")
    assert "ann bids $50 for 1 (Hamper)" in error
    assert "Welfare 180, revenue 135." in out and "Amounts are in $." in out
    assert "Unsold: 2 (Balloon ride), 4 (Dog portrait)." in out
    assert run(f"starting-bids.csv {saved}", "verify")[0] == 0


def test_a_person_is_asked_once(run, monkeypatch, tmp_path):
    saved = shlex.quote(str(tmp_path / "reading.json"))
    monkeypatch.setattr("ui.cli.options.market.someone_is_there", lambda: True)
    monkeypatch.setattr(sys, "stdin", io.StringIO("nine\n1\n1\n\n"))
    line = "rate-per-load.csv --supply 100 --ignore Loads -m pay-as-bid"
    status, out, asked = run(f"{line} --save-reading {saved}")
    assert status == 0 and "cost 107,000" in out
    assert "('30', '100')" in asked and "Type a number from 1 to 2." in asked
    assert "--side buy --column capacity=Capacity --partial-fills" in asked
    status, again, asked = run(f"rate-per-load.csv -m pay-as-bid --reading {saved}")
    assert (status, again) == (0, out) and "Which is right?" not in asked
    assert run(line)[0] == 2
