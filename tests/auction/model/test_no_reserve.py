"""A seller can announce that there is no reserve, and is then held to it."""

import copy
import dataclasses
import pickle
from pathlib import Path

import pytest

import auction
from auction import Auction, InputError, Rules
from mechanisms import run, verify

CASES = Path(__file__).parents[2] / "cases" / "prices"
SILENT = Auction(["vase", "urn"], {"ann": [("vase", 100)], "bo": [("vase", 70)]})
NONE = {"reserve_prices": {}}


def failed(market, outcome):
    return [check.name for check in verify(market, outcome).checks if not check.passed]


def test_a_reserve_added_over_an_announced_zero_is_rejected():
    market = auction.read(CASES / "zero-reserve.json")
    assert "rules" in failed(market, CASES / "zero-reserve.forged.json")


@pytest.mark.parametrize("announced", [{}, {"vase": 0}, {"urn": 0}, {"urn": 5}])
def test_announced_reserves_bind_every_item(announced):
    market = SILENT.with_rules(reserve_prices=announced)
    raised = market.with_rules(reserve_prices=announced | {"vase": 99})
    assert failed(market, run(market, "greedy")) == []
    assert "rules" in failed(market, run(raised, "greedy"))
    assert failed(market, run(SILENT, "greedy")) == ["rules"] * any(announced.values())


@pytest.mark.parametrize("data", [{}, NONE])
def test_silence_and_the_announcement_each_survive(data):
    rules = Rules(**data)
    market = Auction.from_dict(SILENT.to_dict() | {"rules": data})
    copies = [
        rules,
        Rules.from_dict(data),
        dataclasses.replace(rules),
        copy.deepcopy(rules),
        pickle.loads(pickle.dumps(rules)),
        market.with_rules(max_bundle_size=None).rules,
        auction.loads(auction.dumps(market)).rules,
        auction.loads(auction.dumps(market, "xlsx")).rules,
        auction.loads(auction.dumps(SILENT, "csv"), rules=rules).rules,
        auction.Outcome.from_dict(run(market, "greedy").to_dict()).rules,
    ]
    assert [each.to_dict() for each in copies] == [data] * len(copies)
    assert rules.reserve_prices == {}
    assert bool(auction.from_frames(*auction.to_frames(market)).rules.to_dict()) == bool(data)
    assert market.with_rules(reserve_prices=None).rules.to_dict() == {}


@pytest.mark.parametrize(
    "terms",
    [
        b"item,reserve\nvase,5\nrule,value\nreserve_prices,none\n",
        b"rule,value\nreserve_prices,none\nitem,reserve\nvase,5\n",
        b"rule,value\nreserve_prices,5\n",
    ],
)
def test_a_sheet_cannot_both_set_a_reserve_and_deny_it(terms):
    with pytest.raises(InputError, match="reserve_prices"):
        auction.loads(b"bidder,item,bid\nann,vase,9\n", items=terms)


def test_the_command_line_announces_it(cli, tmp_path):
    bids, outcome = tmp_path / "bids.json", tmp_path / "outcome.json"
    auction.write(SILENT, bids)
    cli("run", bids, "--mechanism", "greedy", "--reserve", 99, "--output", outcome)
    assert cli("verify", bids, outcome).returncode == 0
    refused = cli("verify", bids, outcome, "--reserve", 0)
    assert refused.returncode == 1
    assert "announces that there is no reserve" in refused.stdout
