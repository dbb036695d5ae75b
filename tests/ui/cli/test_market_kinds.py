import json
import re

import pytest

import auction
from tests.market_kinds import KINDS, MANY_LOTS, TENDER, true_utility

SELLERS_WORDS = re.compile(r"welfare|revenue|bidder|\bpays\b", re.IGNORECASE)


@pytest.fixture
def saved(tmp_path):
    def save(market):
        auction.write(market, tmp_path / "market.json")
        return tmp_path / "market.json"

    return save


@pytest.mark.parametrize("market", KINDS.values(), ids=KINDS)
def test_each_kind_runs_and_compares(cli, saved, market):
    assert "ann" in cli("run", saved(market), "-m", "vcg").stdout
    assert "100.0%" in cli("compare", saved(market), "-m", "vcg").stdout


def test_a_tender_runs_by_default_and_speaks_of_suppliers_costs_and_savings(cli, saved):
    file = saved(TENDER.with_rules(reserve_prices={"a": 20, "b": 20, "c": 4}))
    ran = cli("run", file).stdout
    assert re.search(r"Supplier +Delivers +Cost +Is paid\n.*\nann +a \+ b +10 +18\n", ran)
    assert "Bought elsewhere for 4: c." in ran and "Savings 22," in ran
    compared = cli("compare", file).stdout
    assert re.search(r"greedy +refuses", compared) and "greedy cannot buy" in compared
    audited = cli("audit", file, "-m", "pay-as-bid", "--budget", 20).stdout
    assert "Supplier" in audited and "asks" in audited
    swept = cli("sweep", file, "-m", "vcg", "--seeds", 1, "--workers", 1).stdout
    assert "Savings" in swept
    assert not SELLERS_WORDS.search(ran + compared + audited + swept)


def test_a_lie_on_many_lots_is_printed_and_saved_in_its_language(cli, saved, tmp_path):
    lie, given = tmp_path / "lie.json", ["-m", "pay-as-bid"]
    done = cli(
        "audit", saved(MANY_LOTS), *given, "--bidder", "ann", "--budget", 5, "--save-lie", lie
    )
    printed = json.loads(next(line for line in done.stdout.splitlines() if line.startswith("{")))
    assert printed == json.loads(lie.read_text())["bidders"]["ann"]
    outcome = auction.Outcome.from_dict(json.loads(cli("run", lie, *given, "--json").stdout))
    assert true_utility(MANY_LOTS, outcome) > 0
