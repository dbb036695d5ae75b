"""An outcome is held to the side and rules that the bids' file states."""

from pathlib import Path

import pytest

import auction
from auction import Auction, Rules
from mechanisms import run, verify

CLAIMS = Path(__file__).parents[2] / "cases" / "claims"
SALE = Auction(["a"], {"x": [("a", 10)], "y": [("a", 7)], "z": [("a", 3)]})
TENDER = SALE.with_rules(side="buy")
SHEET = b"bidder,item,price\nx,a,10\ny,a,7\nz,a,3\n"
CAP = {"kind": "units", "bidders": ["x"], "max": 0}
FAVOUR = {"kind": "preference", "bidders": ["y"], "percent": 5}


def failed(market, outcome):
    return [check.name for check in verify(market, outcome).checks if not check.passed]


def test_a_sale_that_was_priced_as_a_tender_is_rejected():
    market = auction.read(CLAIMS / "announced-sale.json")
    assert "rules" in failed(market, CLAIMS / "announced-sale.forged.json")
    assert not failed(market.with_rules(side="buy"), CLAIMS / "announced-sale.forged.json")


def test_only_a_sheet_that_names_no_side_takes_it_from_the_outcome():
    outcome = run(TENDER, "vcg")
    for market in (
        SALE,
        auction.loads(auction.dumps(SALE)),
        auction.loads(SHEET, side="sell"),
        auction.loads(SHEET).with_rules(side="sell"),
    ):
        assert "rules" in failed(market, outcome)
        assert "--side buy" in str(verify(market, outcome))
    verdict = verify(auction.loads(SHEET), outcome)
    assert verdict.ok
    assert verdict.to_dict()["adopted_rules"] == ["side = buy"]
    assert str(verdict).endswith("under rules that only the outcome states: side = buy.")
    assert not verify(auction.loads(SHEET, side="buy"), outcome).adopted_rules
    assert "rules" in failed(TENDER, run(SALE, "vcg"))


@pytest.mark.parametrize("stated", [[CAP], [CAP | {"max": 1}, FAVOUR], [CAP, FAVOUR, FAVOUR]])
def test_the_files_constraints_must_be_the_outcomes(stated):
    outcome = run(SALE.with_rules(constraints=[CAP, FAVOUR]), "vcg")
    assert "rules" in failed(SALE.with_rules(constraints=stated), outcome)
    assert "rules" in failed(SALE.with_rules(constraints=stated), run(SALE, "vcg"))
    assert not failed(SALE.with_rules(constraints=[FAVOUR, CAP]), outcome)


def test_constraints_that_only_the_outcome_has_are_in_the_verdict():
    outcome = run(SALE.with_rules(constraints=[CAP]), "vcg")
    verdict = verify(SALE, outcome)
    assert verdict.ok
    assert "x gets at most 0 units" in str(verdict).splitlines()[-1]
    strange = Rules(constraints=[CAP | {"bidders": ["no one"]}]).to_dict()
    assert "rules" in failed(SALE, outcome.to_dict() | {"rules": strange})
