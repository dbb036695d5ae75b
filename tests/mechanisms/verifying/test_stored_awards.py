"""Outcomes that the release with format 2 wrote, each of which it verified."""

import copy
import json
from pathlib import Path

import pytest

from auction import Auction
from mechanisms import verify

STORED = json.loads((Path(__file__).parents[1] / "stored" / "v2-awards.json").read_text())


@pytest.mark.parametrize("name", STORED)
def test_a_stored_outcome_verifies_unless_it_was_wrong(name):
    market, data = Auction.from_dict(STORED[name]["market"]), STORED[name]["outcome"]
    verdict = verify(market, data)
    assert verdict.ok == STORED[name]["honest"], str(verdict)
    assert verdict.ok or "another allocation costs" in str(verdict)


@pytest.mark.parametrize("name", [name for name in STORED if "tie" in name or "whole" in name])
def test_it_cannot_claim_what_it_never_did_or_another_price(name):
    market, data = Auction.from_dict(STORED[name]["market"]), copy.deepcopy(STORED[name]["outcome"])
    assert not verify(market, data | {"reasons": data["reasons"] | {"ties": "rule"}})
    data["lottery"]["entries"][0]["payment"] -= 0.01
    assert "but its price is" in str(verify(market, data))
