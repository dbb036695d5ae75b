"""Markets that are too large to list, against known answers."""

from collections import Counter
from pathlib import Path

import pytest

import auction
import mechanisms
from auction import Auction, TimeLimitError
from benchmarks import tenders

CASES = Path(__file__).parents[2] / "cases"


def few_jobs(seed):
    scenario = tenders.jobs(seed)
    teams = dict(list(scenario["bidders"].items())[:3])
    return scenario | {"items": dict.fromkeys(scenario["items"], 18), "bidders": teams}


def few_offers(seed):
    scenario = tenders.unit_tender(seed)
    suppliers = dict(list(scenario["bidders"].items())[:17])
    return scenario | {"items": dict.fromkeys(scenario["items"], 5), "bidders": suppliers}


def few_carriers(seed):
    return tenders.even_tender(seed, carriers=8, lanes=14, winners=3)


# The best total and what each winner keeps, in cents, as `benchmarks/cp_sat_peer.py` gives them.
BY_CP_SAT = [
    (few_jobs, 0, 67082, [11684, 21066, 16255]),
    (few_jobs, 1, 81628, [18964, 13443, 33948]),
    (few_jobs, 2, 73511, [5844, 4162, 31448]),
    (few_offers, 0, -28656, [243, 243, 243, 243]),
    (few_offers, 1, -29860, [178, 174, 178, 178, 174]),
    (few_offers, 2, -29169, [514, 632, 632, 514, 627, 514, 514]),
    (few_carriers, 0, -496442934, [18275804, 304350, 6800180]),
    (few_carriers, 1, -314314705, [6838454, 2903165, 259692]),
    (few_carriers, 2, -471905111, [18661981, 17941331, 1103675]),
]


@pytest.mark.parametrize(("kind", "seed", "total", "gains"), BY_CP_SAT)
def test_prices_agree_with_another_solver_to_the_cent(kind, seed, total, gains):
    outcome = mechanisms.run(Auction.from_dict(kind(seed)), "vcg", workers=1, time_limit=600)
    cents = 100 if total > 0 else -100
    assert round(cents * outcome.reasons["optimum"]) == total
    assert [round(cents * (won.value - won.payment)) for won in outcome.winners.values()] == gains


@pytest.mark.parametrize("gap", [0.002, 0.05])
def test_a_stated_gap_covers_the_optimum(gap):
    outcome = mechanisms.run(Auction.from_dict(few_carriers(0)), "pay-as-bid", gap=gap)
    cost, least = outcome.reasons["total_cost"], 4_964_429.34
    assert outcome.reasons["gap"] <= gap
    assert cost * (1 - outcome.reasons["gap"]) - 1e-6 <= least <= cost + 1e-6


def test_a_long_search_reports_its_gap_and_leaves_its_best_award(monkeypatch):
    def out_of_time_at_the_first_gap(stage, *_):
        if "with a gap of" in stage:
            raise TimeLimitError("no proven answer")

    monkeypatch.setattr("auction.workers.work._SECONDS_BETWEEN_GAPS", 0)
    scenario = tenders.even_tender(1)
    with pytest.raises(TimeLimitError, match="The best award found costs") as caught:
        mechanisms.run(Auction.from_dict(scenario), "vcg", progress=out_of_time_at_the_first_gap)
    best = caught.value.best
    assert 0 < best.reasons["gap"] < 1
    delivered = sum((Counter(won.bundle) for won in best.winners.values()), Counter())
    assert delivered + Counter(best.reasons["bought_elsewhere"]) == scenario["items"]


@pytest.mark.parametrize(
    ("file", "winner", "paid"), [("free-supplier", "free", 5), ("capped-tender", "sole", 9)]
)
def test_a_free_offer_wins_and_one_above_the_cap_is_trimmed(file, winner, paid):
    outcome = mechanisms.run(auction.read(CASES / "claims" / f"{file}.json"), "vcg")
    assert {n: (dict(w.bundle), w.payment) for n, w in outcome.winners.items()} == {
        winner: ({"A": 1}, paid)
    }


def test_a_need_of_a_billion_units():
    outcome = mechanisms.run(auction.read(CASES / "large" / "billion-units.json"), "vcg")
    # b0's four cheapest units would take a winner's place. So b5 gives its cheap line, b3 the rest.
    rest = (10**9 - 520_286_301) * 9_792_400_888.16 / 10**9
    assert set(outcome.winners) == {"b3", "b5"}
    assert outcome.reasons["total_cost"] == pytest.approx(5_057_838_632.94 + rest, abs=0.01)


def test_offers_that_fall_just_short_of_large_needs():
    market = auction.read(
        CASES / "large" / "near-need-stall.csv",
        side="buy",
        price_per="unit",
        partial_fills=True,
        language="or",
        reserve_price=20,
        max_winners=2,
        supplies={"caps": 58_526_568, "labels": 30_715_254, "seals": 56_997_400},
    )
    outcome = mechanisms.run(market, "vcg")
    assert set(outcome.winners) == {"Brockway", "Eskdale"}
    assert outcome.reasons["total_cost"] == pytest.approx(1_464_043_874.76, abs=0.005)


@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
def test_the_first_of_three_equal_bids_wins(name):
    market = Auction(["vase"], {bidder: [("vase", 7)] for bidder in ("ann", "bo", "cy")})
    outcome = mechanisms.run(market, name)
    assert (list(outcome.winners), outcome.reasons["tied"]) == (["ann"], ("bo", "cy"))


def test_a_preference_gives_up_the_claim_of_the_least_cost():
    rule = {"kind": "preference", "bidders": ["local"], "percent": 20}
    rules = {"side": "buy", "reserve_prices": {"a": 20}, "constraints": [rule]}
    market = Auction(["a"], {"local": [("a", 11)], "far": [("a", 10)]}, rules)
    outcome = mechanisms.run(market, "vcg")
    assert (list(outcome.winners), outcome.guarantee.ratio) == (["local"], None)
    assert "least possible" not in str(outcome.guarantee)
