"""Sheets that were once misread give their right values, and each hint leads somewhere."""

import json
import re
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parents[2] / "cases" / "sheets"


@pytest.fixture
def vcg(cli):
    return lambda name, *flags: cli("run", CASES / name, "--mechanism", "vcg", "--json", *flags)


def result(done):
    assert done.returncode == 0, done.stderr
    outcome = json.loads(done.stdout)
    payments = {name: won["payment"] for name, won in outcome["winners"].items()}
    return outcome["welfare"], outcome["revenue"], payments


def hints(done):
    """The arguments of each answer that standard error offers."""
    return [shlex.split(found) for found in re.findall(r"(?:ive|; or) (--.*?) if ", done.stderr)]


@pytest.mark.parametrize(
    ("name", "flags", "welfare", "payments"),
    [
        (
            "freight.csv",
            "--side buy --language or",
            2200,
            {"Birch Freight": 900, "Alder Haulage": 1600},
        ),
        ("suppliers.csv", "--side buy", 300, {"Beech": 400}),
        ("lanes.json", "", 168, {"north": 87, "solo": 80, "spare": 35}),
        ("lanes.json", "--max-winners 2", 180, {"giant": 125, "solo": 68}),
        ("lanes.json", "--max-winners 1", 120, {"giant": 130}),  # and D for 80 elsewhere
        ("silent-auction.csv", "--language or", 410, {"ann": 100}),
        ("many-lots.csv", "--language or", 210, {"ann": 7}),
        ("unit-prices.csv", "--supply 10 --price-per unit", 50, {"ann": 44}),
        ("matrix.csv", "--format matrix --language xor", 1350, {"ann": 70, "bo": 20, "cy": 0}),
        ("matrix-with-total.csv", "--format matrix", 95, {"ann": 30, "bo": 40}),
        (
            "two-columns.csv",
            "--column bundle=course --column bundle=section",
            50,
            {"ann": 10, "bo": 0},
        ),
        ("form.csv", "", 60, {"bo": 25, "cy": 15}),
        ("revised.csv", "--keep latest", 150, {"bo": 120}),
        ("withdrawn.csv", "--exclude Status=withdrawn", 150, {"bo": 100}),
        ("no-bidder.csv", "--column bidder=", 699, {"bidder0": 408}),
        ("time-item.xlsx", "", 10, {"ann": 7}),
        ("merged-across.xlsx", "", 10, {"ann": 7}),
        ("hidden-sheet.xlsx", "", 100, {"ann": 0}),
    ],
)
def test_the_right_values(vcg, name, flags, welfare, payments):
    found = result(vcg(name, *flags.split()))
    assert found[0] == welfare
    assert found[2] == payments


@pytest.mark.parametrize(
    ("name", "given", "steps", "totals"),
    [
        ("freight.csv", [], [2, 0], (2200, 2500)),
        ("suppliers.csv", [], [2], (300, 400)),
        ("silent-auction.csv", [], [0], (410, 100)),
        ("unit-prices.csv", ["--supply", "10"], [0], (50, 44)),
        ("numbered-lots.csv", [], [2], (90, 73)),
        ("yes-column.csv", [], [2], (160, 130)),
        ("matrix.csv", [], [2, 0], (1350, 90)),
        ("matrix-with-total.csv", [], [2], (95, 70)),
        ("two-columns.csv", [], [0], (50, 10)),
        ("revised.csv", [], [0], (150, 120)),
        ("withdrawn.csv", [], [2], (150, 100)),
        ("two-sided.csv", [], [2], (10, 0)),
        ("long-id.csv", [], [2, 2], (8, 10)),
    ],
)
def test_following_the_first_hint_gives_the_right_result(vcg, name, given, steps, totals):
    flags = list(given)
    for status in steps:
        done = vcg(name, *flags)
        assert done.returncode == status
        flags += hints(done)[0]
    assert result(vcg(name, *flags))[:2] == totals


@pytest.mark.parametrize(
    ("name", "status", "parts"),
    [
        ("silent-auction.csv", 0, ["can win one lot only"]),
        ("two-sided.csv", 2, ["an exchange is not supported"]),
        ("bidder-first.txt", 0, ["Read as REL", "count up like bidders"]),
        ("flat-bids.json", 2, ['"bidders": {"ann": [{"bundle"', "a budget is a constraint"]),
        ("long-id.csv", 2, ["--column bundle=tender"]),
        ("many-styles.xlsx", 2, ["more than the limit"]),
        ("long-row.xlsx", 2, ["more than the limit"]),
        ("uncomputed.xlsx", 2, ["C2"]),
        ("hidden-row.xlsx", 0, ["idden", "row 2"]),
        ("hidden-sheet.xlsx", 0, ["(hidden)"]),
    ],
)
def test_what_is_said(vcg, name, status, parts):
    done = vcg(name)
    assert done.returncode == status
    assert all(part in done.stderr for part in parts), done.stderr
    assert "did you mean" not in done.stderr


def test_the_lines_of_a_false_rel_file_as_the_sheet_that_its_warning_asks_for(vcg, tmp_path):
    lines = [line.split() for line in (CASES / "bidder-first.txt").read_text().splitlines()[1:]]
    rows = [f"{bidder},{value},{'+'.join(items)}" for bidder, value, *items in lines]
    (tmp_path / "bids.csv").write_text("\n".join(["bidder,value,bundle", *rows]))
    assert result(vcg(tmp_path / "bids.csv"))[:2] == (9, 8)


@pytest.mark.parametrize("command", ["run", "compare", "audit", "verify", "convert"])
def test_every_command_says_how_it_read_the_file(cli, tmp_path, command):
    bids, saved = CASES / "silent-auction.csv", tmp_path / "outcome.json"
    cli("run", bids, "--mechanism", "vcg", "--output", saved)
    more = {"verify": [saved], "convert": [tmp_path / "bids.json"]}.get(command, [])
    done = cli(command, bids, *more, *["--mechanism", "greedy"] * (command in ("audit", "compare")))
    assert done.stderr.startswith(
        "Read as listed CSV (bidder: 'Name'; bundle: 'Item'; value: 'Bid'). Selling 3 items to "
        "3 bidders, highest price wins; each bidder wins at most one bid; a price is for the whole "
        "bundle. For example, "
    )
    assert "Read as listed CSV (" not in done.stdout
    assert (done.stdout + done.stderr).count("can win one lot only") == 1
