"""What holds for every mechanism, present or future."""

import json
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest
from hypothesis import given, settings

import auction
import mechanisms
from auction import Auction, InputError, Outcome, SolverError, TimeLimitError
from auction.lp import highs
from mechanisms import registry, run
from tests.markets import assert_feasible, markets, random_market, reserve, suited

ALL = mechanisms.names(cautionary=True)
SOUND = mechanisms.names()


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=15)
@given(market=markets())
def test_an_outcome_is_feasible_verified_and_survives_json(name, market):
    outcome = run(market := suited(market, name), name, 3)
    assert_feasible(market, outcome)
    stored = json.loads(json.dumps(outcome.to_dict(), allow_nan=False))
    assert Outcome.from_dict(stored) == outcome == run(market, name, 3)
    assert mechanisms.verify(market, stored).ok
    if name in SOUND:
        for entry in outcome.lottery.entries:
            assert reserve(market, entry.bundle) * (1 - 1e-12) <= entry.payment <= entry.value


@pytest.mark.parametrize("name", ALL)
def test_an_outcome_meets_the_schema(name):
    outcome = run(suited(random_market(1), name), name)
    jsonschema.validate(outcome.to_dict(), Outcome.json_schema())


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(
    "market",
    [
        Auction([], {}),
        Auction(["a"], {}),
        Auction([], {"x": []}),
        Auction(["a"], {"x": [], "y": [([], 5)]}),
        Auction(["a"], {"x": [("a", 0)], "y": [("a", 0)]}),
    ],
)
def test_nothing_of_value_costs_nothing(name, market):
    outcome = run(market, name)
    assert (outcome.expected_welfare, outcome.expected_revenue) == (0, 0)
    assert_feasible(market, outcome)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_unit_of_money_changes_nothing(name, scale):
    both = (suited(random_market(7, bidders=7, scale=s), name) for s in (1, scale))
    plain, scaled = (run(market, name, 1) for market in both)
    assert scaled.lottery.bidders == plain.lottery.bidders
    assert scaled.lottery.payments / scale == pytest.approx(plain.lottery.payments, abs=1e-6)


@pytest.mark.parametrize("name", SOUND)
def test_bids_that_cannot_win_are_set_aside_and_named(name):
    bids = {"big": [(["a", "b", "c"], 90)], "many": [({"a": 2}, 90)], "low": [("b", 1)]}
    rules = {"max_bundle_size": 2, "reserve_prices": {"b": 2}}
    market = suited(Auction(["a", "b", "c"], bids, rules), name)
    if market.supplies[0] > 1:
        market = market.with_bids("many", [({"a": 3}, 90)])
    if not market.rules.reserve_prices:
        market = market.with_bids("low", [([], 1)])
    outcome = run(market, name)
    assert not outcome.lottery.entries
    assert all(any(f"of '{who}'" in text for text in outcome.warnings) for who in bids)


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range", "vcg"])
def test_an_executor_changes_nothing(name):
    market = random_market(2, items=60, bidders=70, bids=1, cap=2)
    with ThreadPoolExecutor(2) as pool:
        assert run(market, name, 1, executor=pool) == run(market, name, 1, workers=1)


def test_the_default_seed_is_fresh_and_recorded():
    market = random_market(1)
    first, second = run(market, "lavi-swamy"), run(market, "lavi-swamy")
    assert first.seed != second.seed
    assert run(market, "lavi-swamy", first.seed) == first == second.redrawn(first.seed)


def test_a_status_other_than_optimal_is_no_answer(monkeypatch):
    monkeypatch.setitem(highs._OPTIONS["simplex"], "simplex_iteration_limit", 1)
    with pytest.raises(SolverError, match="proved no optimum"):
        run(random_market(1, items=9, bidders=20), "lavi-swamy")


def test_a_time_limit_stops_the_run():
    with pytest.raises(TimeLimitError):
        run(random_market(1), "lavi-swamy", time_limit=1e-9)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["lavi-swami"], {}, "did you mean 'lavi-swamy'"),
        (["greedy", -1], {}, "seed: must be a whole number"),
        (["greedy"], {"rule": 4}, "rule: must be 1, 2 or 3"),
        (["vcg"], {"rule": 1}, "vcg has no option 'rule'"),
        ([lambda market, seed: {}], {}, "returned a dict, not an Outcome"),
    ],
)
def test_bad_arguments_are_explained(arguments, options, message):
    with pytest.raises(InputError, match=message):
        run(random_market(1), *arguments, **options)


def test_a_registered_mechanism_runs_by_name(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    mechanisms.register("nobody", lambda market, seed: Outcome.from_winners("nobody", {}))
    assert run(random_market(1), "nobody").mechanism == "nobody"
    assert "nobody" in mechanisms.names()
    with pytest.raises(InputError, match="built-in"):
        mechanisms.register("vcg", print)


def test_cautionary_mechanisms_are_labelled_and_left_out_by_default():
    cautionary = set(ALL) - set(SOUND)
    assert len(cautionary) == 3
    for name in cautionary:
        assert "cautionary" in str(run(random_market(1), name).guarantee)


def test_every_public_file_runs(shared_data):
    for path in sorted((shared_data / "cats").glob("*.txt")):
        market = auction.read(path)
        lottery, greedy = (run(market, name, 1) for name in ("lavi-swamy", "greedy"))
        bound = lottery.reasons["lp_bound"]
        assert lottery.expected_welfare == pytest.approx(bound / market.sizes.max())
        assert 0 < greedy.welfare <= bound * (1 + 1e-9)


@pytest.mark.parametrize("name", ["greedy", "posted-price"])
def test_items_that_were_read_off_the_bids_are_warned_of(name):
    sheet = b"bidder,bundle,value\nx,a + b,5\ny,a,3\n"
    read_off, listed = (
        auction.loads(sheet, max_bundle_size=2, items=i) for i in (None, {"a": 1, "b": 1})
    )
    assert "No items were listed" in run(read_off, name).warnings[0]
    assert not run(listed, name).warnings


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range", "vcg", "core"])
@pytest.mark.parametrize(
    "market",
    [
        Auction(
            {"a": 5},
            {
                "x": [("a", 6.331563053603437e-07), ({"a": 5}, 237447.41894760175)],
                "y": [({"a": 5}, 51532077404.22661), ({"a": 3}, 115324670463.97305)],
            },
        ),
        Auction(
            {"b": 10, "c": 10, "d": 10},
            {
                "x": [({"c": 10}, 1.0), ({"c": 10}, 0.9)],
                "y": [({"c": 9, "d": 2}, 0.1)],
                "z": [({"c": 9}, 1.1), ({"b": 2, "d": 2}, 1.0)],
            },
        ),
        Auction({"a": 10**9}, {"x": [("a", 5)], "y": [({"a": 10**9}, 9)]}),
    ],
    ids=["mixed values", "rounding residue", "huge quantities"],
)
def test_markets_that_strain_the_solver_still_verify(name, market):
    assert mechanisms.verify(market, run(market, name, 1)).ok
