"""Each scenario's description tells a story, and each story holds. Figures are worked on paper."""

import pytest
from scipy.optimize import linprog

import scenarios
from mechanisms import audit, run, utility, what_if

STORIES = {}


def story(name):
    return lambda check: STORIES.setdefault(name, check)


def gain(market, mechanism, bidder, bids):
    lying, honest = (run(told, mechanism, 0) for told in (market.with_bids(bidder, bids), market))
    return utility(market, lying, bidder) - utility(market, honest, bidder)


def assert_found(market, mechanism, bidder, bids, due):
    """The story's lie gains what is due, and a small audit finds one that is no worse."""
    assert gain(market, mechanism, bidder, bids) == pytest.approx(due)
    assert audit(market, mechanism, bidders=bidder, budget=30).max_gain >= 0.999 * due


def odds(outcome, bidder):
    return sum(entry.odds for entry in outcome.lottery.entries if entry.bidder == bidder)


@story("market-stalls")
def _(market):
    assert run(market, "vcg").payments == {"Bakery": 100, "Coffee": 30}


@story("airport-slots")
def _(market):
    assert all(len(bid.bundle) == 2 for name in market.bidders for bid in market.bids(name))
    outcome = run(market, "lavi-swamy")
    assert outcome.expected_welfare == pytest.approx(reference_bound(market) / 2)


@story("clarke-overcharge")
def _(market):
    assert run(market, "greedy-clarke").payments["Red"] == 19 - 8
    assert_found(market, "greedy-clarke", "Red", [], 1)


@story("cloud-capacity")
def _(market):
    lottery, ranged = (run(market, name).expected_welfare for name in ("lavi-swamy", "best-range"))
    assert lottery == pytest.approx(reference_bound(market) / (4 + 1))
    assert ranged > 2 * lottery


@story("festival-tickets")
def _(market):
    held_back, divided = (run(market, name) for name in ("large-supply", "lavi-swamy"))
    # Ten tickets of each night go to the best bids for each ticket. Costa's is for both nights.
    saturday, friday = 210 + 195 + 124 + 162 / 3, 144 + 90 + 120 + 111 / 3
    assert held_back.expected_welfare == pytest.approx(saturday + friday + 120)
    assert held_back.expected_welfare > 0.8 * run(market, "vcg").welfare
    assert divided.expected_welfare == pytest.approx(reference_bound(market) / 4)


@story("course-market")
def _(market):
    outcome = run(market, "vcg")
    assert all(sum(won.bundle.values()) == 2 for won in outcome.winners.values())
    late = market.with_bids("Student 6", [("statistics", 1)])
    assert run(late, "vcg").payments["Student 6"] == 0


@story("course-seats")
def _(market):
    payments = run(market, "vcg").payments
    assert payments["Student G"] == 0 < payments["Student A"]


@story("demand-reduction")
def _(market):
    assert run(market, "clock").winners["Incumbent"].bundle == {"block": 10}
    assert run(market, "vcg").winners["Incumbent"].bundle == {"block": 15}
    assert_found(market, "clock", "Incumbent", [({"block": 15}, 90)], 30)


@story("free-riders")
def _(market):
    assert (run(market, "vcg").revenue, run(market, "core").revenue) == (50, pytest.approx(100))
    assert_found(market, "core", "East local", [("east", 31)], 55 - 30.5)
    assert_found(market, "core", "West local", [("west", 21)], 45 - 20.5)


@story("freight-lanes")
def _(market):
    outcome = run(market, "greedy")
    assert outcome.guarantee.truthful == "dominant-strategy"
    for name, won in outcome.winners.items():
        for change in (0.01, -0.01) if won.payment else (0.01,):
            told = market.with_bids(name, [(won.bundle, won.payment + change)])
            assert (name in run(told, "greedy").winners) == (change > 0)


@story("freight-tender")
def _(market):
    assert run(market, "vcg").payments == {"Round Trip": 1200, "Inland": 1100, "Local Vans": 410}
    assert gain(market, "vcg", "Local Vans", [("Leeds-York", 400)]) == 0


@story("moving-cap")
def _(market):
    name, lie = "lavi-swamy-cap-from-bids", [("meadow", 60)]
    honest, lying = (run(told, name) for told in (market, market.with_bids("Estate", lie)))
    assert odds(lying, "Estate") == pytest.approx(3 * odds(honest, "Estate"))
    assert_found(market, name, "Estate", lie, (60 - 24) * 2 / 3)


@story("one-painting")
def _(market):
    for name in ("lavi-swamy", "greedy", "vcg"):
        assert run(market, name).payments == {"Museum": pytest.approx(70)}
    assert_found(market, "pay-as-bid", "Museum", [("painting", 71)], 29)


@story("second-choice")
def _(market):
    assert run(market, "greedy").winners["Bakery"].bundle == {"corner shop": 1}
    assert_found(market, "greedy", "Bakery", [("side street", 40)], (40 - 10) - (50 - 45))


@story("silent-auction")
def _(market):
    assert run(market, "vcg").payments == {"Table 1": 40 + 110, "Table 2": 150 + 70, "Table 3": 25}


@story("spectrum")
def _(market):
    assert reference_bound(market) > run(market, "vcg").welfare
    outcome = run(market, "lavi-swamy")
    assert all(0 < odds(outcome, name) < 1 / 3 for name in ("Highland", "Metro", "Coastal"))


@story("steered-ranking")
def _(market):
    lie = [(["bay 2", "bay 3", "bay 4"], 15)]
    assert all(run(market, "greedy", rule=n).guarantee.truthful != "no" for n in (1, 2, 3))
    assert_found(market, "greedy-best-of-three", "Depot", lie, 12)


@story("tight-factor")
def _(market):
    assert (run(market, "vcg").welfare, reference_bound(market)) == (12, pytest.approx(36))
    assert run(market, "lavi-swamy").expected_welfare == pytest.approx(12)


@story("timber-reserves")
def _(market):
    outcome = run(market, "vcg")
    assert "Firewood" not in outcome.winners
    assert outcome.payments["Boatyard"] == market.rules.reserve_prices["creek"]


@story("freight-tiers")
def _(market):
    report = what_if(market)
    ruled, free = report.cases[0], report.cases[-1]
    assert free.award == {"Acme": {"CHI-DAL": 100}, "Beech": {"CHI-ATL": 60}}
    assert ruled.award == {
        "Acme": {"CHI-DAL": 80, "CHI-ATL": 15},
        "Beech": {"CHI-DAL": 20, "CHI-ATL": 45},
    }
    assert free.total_cost == 100 * 900 + 60 * 850 + 1500
    assert report.costs[1] == 20 * (950 - 900) + 15 * (880 - 850) == 1450


@story("school-meals")
def _(market):
    report = what_if(market)
    ruled, free = report.cases[0], report.cases[-1]
    assert (free.winners, free.total_cost) == (["Big Kitchen"], 2892.75)
    assert ruled.bids == {"Big Kitchen": 1200, "Fresh Table": 960 + 325, "Lunch Box": 660 + 20}
    assert report.costs[1] == 272.25


def reference_bound(market):
    """The LP's optimum over the XOR bids, by SciPy."""
    bids = [(name, bid) for name in market.bidders for bid in market.bids(name)]
    rows = [[bid.bundle.get(item, 0) for _, bid in bids] for item in market.items]
    rows += [[name == bidder for name, _ in bids] for bidder in market.bidders]
    limits = [*market.supplies, *[1] * len(market.bidders)]
    return -linprog([-bid.value for _, bid in bids], rows, limits).fun


@pytest.mark.parametrize("name", scenarios.names())
def test_the_story_holds(name):
    STORIES[name](scenarios.load(name))
