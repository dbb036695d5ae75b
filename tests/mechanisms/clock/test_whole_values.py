"""GSVM and LSVM bidders answer from their whole value functions, whatever they list."""

import math
import pickle

import pytest

import auction
import mechanisms
from auction import Auction, InputError, Or
from auction.workers.work import Work
from mechanisms import run, verify
from mechanisms.studies.whole_optimum import whole_optimum
from scenarios import generate

SMALL = [
    ("lsvm", {"rows": 2, "columns": 4, "bidders": 3}),
    ("lsvm", {"rows": 3, "columns": 3, "bidders": 3, "legacy": True, "max_bundle_size": 4}),
    ("gsvm", {"items": 9}),
    ("gsvm", {"items": 6, "legacy": True}),
]
SAMPLED = generate("lsvm", 3, bids_per_bidder=5, **SMALL[0][1])


def values(market):
    bids = ((name, bid) for name in market.bidders for bid in market.bids(name))
    return {(name, *bid.bundle): bid.value for name, bid in bids}


@pytest.mark.parametrize(("model", "size"), SMALL)
def test_a_sample_that_was_saved_runs_as_the_whole_list_does(model, size):
    listed, sampled = generate(model, 3, **size), generate(model, 3, bids_per_bidder=5, **size)
    assert "value_functions" not in listed.to_dict() and len(sampled.values) <= 20
    stored = auction.loads(auction.dumps(sampled))
    assert len(stored.in_full.values) == len(listed.values)
    assert values(stored.in_full) == pytest.approx(values(listed))
    ours, due = run(stored, "clock", first_step=1), run(listed, "clock", first_step=1)
    assert ours.reasons["clock_prices"] == due.reasons["clock_prices"]
    assert (ours.welfare, ours.revenue) == pytest.approx((due.welfare, due.revenue))
    assert verify(sampled, ours.to_dict()).ok and all(ours.explain().values())
    assert whole_optimum(stored, Work()) == pytest.approx(run(listed, "pay-as-bid").welfare)


def test_only_the_clock_and_vcg_read_the_functions():
    data = SAMPLED.to_dict()
    assert Auction.from_dict(data).value_functions == SAMPLED.value_functions
    assert data.pop("value_functions") and (bare := Auction.from_dict(data)) == SAMPLED
    assert run(bare, "core", 0).winners == run(SAMPLED, "core", 0).winners
    listed = run(generate("lsvm", 3, **SMALL[0][1]), "vcg")
    assert (whole := run(SAMPLED, "vcg")).payments == pytest.approx(listed.payments)
    assert verify(SAMPLED, whole.to_dict()).ok
    assert "a sale of the listed bids" in str(stored := verify(SAMPLED, run(bare, "vcg")))
    assert stored.ok
    assert run(bare, "clock").welfare < run(SAMPLED, "clock").welfare
    assert not verify(SAMPLED, run(bare, "clock")).ok


def test_a_function_lasts_until_its_own_bidder_is_edited():
    edited = SAMPLED.with_bids("regional0", Or([("r0c0", 9)])).with_rules(max_bundle_size=3)
    edited = pickle.loads(pickle.dumps(edited))
    assert list(edited.value_functions) == ["national", "regional1"]
    assert len(edited.in_full.bids("national")) >= 8 + 28 + 56
    assert verify(edited, run(edited, "clock")).ok


def test_compare_and_the_audit_know_that_the_lists_are_samples():
    best = run(generate("lsvm", 3, **SMALL[0][1]), "pay-as-bid").welfare
    table = mechanisms.compare(SAMPLED, ["clock", "vcg"])
    assert table["clock"].share == pytest.approx(table["clock"].expected_welfare / best)
    assert "only a sample" in " ".join(table.notes)
    with pytest.raises(InputError, match="only a sample"):
        mechanisms.audit(SAMPLED, "clock", bidders="national")
    report = mechanisms.audit(SAMPLED.with_bids("new", [("r0c0", 1)]), "clock", budget=1, workers=1)
    assert list(report.bidders) == ["new"] and "Not audited" in report.notes[0]


def test_a_format_that_drops_the_functions_is_warned_of(cli, tmp_path):
    done = cli("generate", "gsvm", "--bids-per-bidder", 9, "-o", tmp_path / "gsvm.xlsx")
    assert "Only JSON holds the whole value function" in done.stderr


def test_too_many_bundles_are_refused_with_a_way_out():
    with pytest.raises(InputError, match="more than the limit of 2,000,000; announce"):
        run(generate("lsvm", rows=5, bids_per_bidder=3), "clock")


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        ("bo", {"base": {}, "factors": []}, "must name a bidder"),
        ("ann", {"base": {"z": 1}, "factors": [1]}, "unknown item 'z'"),
        ("ann", {"base": {"a": 1}, "factors": [1], "neighbours": [["a", "b"]]}, "neighbours must"),
        ("ann", {"base": {"a": 1e99}, "factors": [99]}, "add up to more"),
        ("ann", {"base": {"a": 1}}, "factors"),
    ],
)
def test_a_bad_function_is_refused(name, function, message):
    data = {"items": ["a", "b"], "bidders": {"ann": []}, "value_functions": {name: function}}
    with pytest.raises(InputError, match=f"value_functions.*{message}"):
        Auction.from_dict(data)


def test_a_won_bundle_that_the_sample_lacks_has_its_true_value():
    market = generate("lsvm", 3)
    won = run(market, "clock").winners["national"]
    assert won.bundle == {"r0c1": 1, "r0c2": 1}
    assert all(bid.bundle != won.bundle for bid in market.bids("national"))
    base = market.to_dict()["value_functions"]["national"]["base"]
    by_formula = (base["r0c1"] + base["r0c2"]) * (1 + 3.2 / (1 + math.exp(10 - 2)))
    assert market.value("national", won.bundle) == won.value == pytest.approx(by_formula)
    assert won.value == pytest.approx(12.24, abs=0.005)
