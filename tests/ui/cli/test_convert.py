"""`auction convert`, and through it the options with which every command reads a file."""

import json

import pytest

import auction
import scenarios


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_scenario_survives_a_workbook(cli):
    assert cli("convert", "spectrum", "s.xlsx").returncode == 0
    assert auction.read("s.xlsx") == scenarios.load("spectrum")


def test_a_loss_is_refused_until_it_is_allowed(cli, tmp_path):
    refused = cli("convert", "spectrum", "s.csv")
    assert (refused.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "the bundle cap" in refused.stderr and "--lossy" in refused.stderr
    assert "Dropped the bundle cap" in cli("convert", "spectrum", "s.csv", "--lossy").stderr


def test_the_reading_options(cli, tmp_path):
    (tmp_path / "b.csv").write_bytes("Kto;Lots;Cena\nŁoś;a/B;1.200\nŁoś;b;3".encode("cp1250"))
    (tmp_path / "i.csv").write_text("item,supply\na,1\nb,1\nc,5\n")
    options = (
        "--format listed --encoding cp1250 --decimal comma --separator / --case merge "
        "--column bidder=Kto --column value=Cena --items i.csv --supply a=2 --reserve 1 "
        "--reserve b=0.5 --max-bundle-size 2 --no-multi-unit-bids"
    )
    assert cli("convert", "b.csv", "o.json", *options.split()).returncode == 0
    assert json.loads((tmp_path / "o.json").read_bytes()) == {
        "version": 1,
        "items": {"a": 2, "b": 1, "c": 5},
        "rules": {
            "max_bundle_size": 2,
            "multi_unit_bids": False,
            "reserve_prices": {"a": 1, "b": 0.5, "c": 1},
        },
        "bidders": {"Łoś": [{"bundle": ["a", "b"], "value": 1200}, {"bundle": ["b"], "value": 3}]},
    }


def test_the_cap_reaches_the_expansion(cli, tmp_path):
    items = {f"i{n}": 1 for n in range(40)}
    scenario = {"items": items, "bidders": {"ann": {"additive": items}}}
    (tmp_path / "a.json").write_text(json.dumps(scenario))
    assert "Read 40 bids" in cli("convert", "a.json", "o.json").stdout
    assert "CATS cannot hold" in cli("convert", "a.json", "o.cats").stderr
    assert "Read 820 bids" in cli("convert", "a.json", "o.json", "--max-bundle-size", 2).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("spectrun o.json", "did you mean 'spectrum'?"),
        ("spectrum.json o.json", "did you mean 'spectrum'?"),
        ("none/bids.csv o.json", "none/bids.csv: no such file"),
        ("spectrum o.pdf", "cannot write the format 'pdf'"),
        ("spectrum none/o.json", "cannot be written"),
        ("spectrum o.json --supply 0", "--supply: must be at least 1"),
        ("spectrum o.json --supply nort=2", "did you mean 'north'?"),
        ("spectrum o.json --reserve x", "--reserve: expected a number"),
        ("spectrum o.json --decimal dot", "--decimal: must be"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    result = cli("convert", *arguments.split())
    assert (result.returncode, result.stdout) == (2, "") and message in result.stderr
