import pytest
from hypothesis import given

from auction import write
from mechanisms import run
from tests.markets import assert_feasible, best_surplus, markets, random_market, reserve, tolerance
from tests.mechanisms.published import (
    SCALES,
    THREE_LOCALS,
    assert_published,
    payments,
    published_cases,
    single_minded,
)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
def test_every_published_answer(shared_data, name, scale):
    for market, expected in published_cases(shared_data, scale):
        assert_published(run(market, name), expected, scale)


@pytest.mark.parametrize("scale", SCALES)
def test_a_published_example(scale):
    outcome = run(single_minded(THREE_LOCALS, scale), "vcg")
    assert payments(outcome, scale) == pytest.approx({"b1": 10, "b2": 10, "b3": 10})


@given(markets())
def test_agrees_with_brute_force(market):
    outcome, best = run(market, "vcg"), best_surplus(market)
    assert_feasible(market, outcome)
    won = outcome.winners.values()
    total = sum(entry.value - reserve(market, entry.bundle) for entry in won)
    assert total == pytest.approx(best, abs=tolerance(market))
    for entry in won:
        without = best_surplus(market, [name for name in market.bidders if name != entry.bidder])
        assert entry.payment == pytest.approx(entry.value - best + without, abs=tolerance(market))


def test_finds_the_optimum_that_a_default_gap_misses():
    extras = [("bc", 27), ("ad", 35), ("bd", 20), ("bc", 10), ("ae", 30), ("ce", 17)]
    outcome = run(single_minded([(bundle, 10**6 + extra) for bundle, extra in extras]), "vcg")
    assert outcome.welfare == 2_000_062
    assert payments(outcome) == {"b1": 1_000_017, "b2": 1_000_030}


def test_small_prices_survive_beside_huge_bids():
    market = single_minded([("a", 1e12), ("a", 7e11), ("b", 0.003), ("b", 0.002)])
    assert payments(run(market, "vcg")) == pytest.approx({"b1": 7e11, "b3": 0.002}, rel=1e-12)


@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
def test_past_the_time_limit_there_are_no_prices(cli, tmp_path, name):
    path = tmp_path / "bids.json"
    write(random_market(0, items=30, bidders=100), path)
    result = cli("run", path, "-m", name, "--time-limit", 1e-6, "--json")
    assert (result.returncode, result.stdout) == (3, "")
    assert "best-range" in result.stderr
