"""The exact mechanisms against brute force, on every mix of languages, schedules and rules."""

import itertools
import math
from collections import Counter

import pytest

import mechanisms
from auction import Auction, InputError
from tests.small_tenders import KINDS, BruteForce, any_scenario, selections

TRUTHFUL_KINDS = KINDS[:3]


def checked_vcg(scenario, truth):
    """The outcome, once its award and payments are seen to be right. None if it must be refused."""
    market, best = Auction.from_dict(scenario), truth.best()
    if best is None:
        with pytest.raises(InputError, match=r"cannot meet the need|no award of these offers"):
            mechanisms.run(market, "vcg")
        return None
    if needed := [name for name in truth.names if truth.best([name]) is None]:
        with pytest.raises(InputError, match=f"no one can replace '{needed[0]}'"):
            mechanisms.run(market, "vcg")
        return None
    outcome = mechanisms.run(market, "vcg")
    won = {name: (Counter(e.bundle), pytest.approx(e.value)) for name, e in outcome.winners.items()}
    optima = (award for award, total in truth.awards if total == best)
    assert any(
        won == {n: (c.units, c.bid) for n, c in zip(truth.names, award, strict=True) if c.units}
        for award in optima
    )
    for name, entry in outcome.winners.items():
        keeps = float((best - truth.best([name])) / truth.weight(name))
        reserve = sum(truth.reserves.get(item, 0) * n for item, n in entry.bundle.items())
        least = 0 if truth.weight(name) > 1 else reserve
        due = entry.value + keeps if truth.buying else max(entry.value - keeps, least)
        assert entry.payment == pytest.approx(due, abs=1e-9)
    spend = any(rule["kind"] == "spend" for rule in truth.constraints)
    assert outcome.guarantee.truthful == ("no" if spend else "dominant-strategy")
    assert mechanisms.verify(market, outcome).ok
    return outcome


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_tenders_in_the_five_languages_with_free_offers_caps_and_ties(first):
    for seed in range(first, first + 40):
        scenario = any_scenario(seed, kinds=(), schedules=False, side="buy")
        checked_vcg(scenario, BruteForce(scenario))


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_schedules_under_constraints_of_which_a_third_bind(first):
    binding = 0
    for seed in range(first, first + 100):
        checked_vcg(scenario := any_scenario(seed), truth := BruteForce(scenario))
        free = scenario | {"rules": scenario["rules"] | {"constraints": []}}
        binding += truth.best() != BruteForce(free).best()
    assert binding >= 34


@pytest.mark.parametrize("first", range(0, 100, 50))
def test_ties_go_to_the_earlier_lines_and_a_tied_loser_is_told(first):
    for seed in range(first, first + 50):
        scenario = any_scenario(seed, kinds=KINDS[: seed % 4], free=False)
        if (truth := BruteForce(scenario)).best() is None:
            continue
        outcome = mechanisms.run(Auction.from_dict(scenario), "pay-as-bid")
        expected = {name: choice.units for name, choice in truth.first_best().items()}
        assert {name: Counter(won.bundle) for name, won in outcome.winners.items()} == expected
        optima = [award for award, total in truth.awards if total == truth.best()]
        tied = {n for a in optima for n, c in zip(truth.names, a, strict=True) if c.units}
        assert set(outcome.reasons["tied"]) <= tied - set(expected)
        for name in outcome.reasons["tied"]:
            assert "tie" in " ".join(outcome.explain(name)[name])


@pytest.mark.parametrize("name", ["vcg", "core", "pay-as-bid"])
def test_a_rule_that_cannot_bind_changes_nothing(name):
    idle = [{"kind": "units", "per": "bidder", "max": 99}, {"kind": "winners", "max": 9}]
    for seed in range(30):
        market = Auction.from_dict(any_scenario(seed, kinds=())).with_rules(max_winners=None)
        try:
            plain = mechanisms.run(market, name)
        except InputError:
            continue
        for rules in ({"max_winners": 99}, {"constraints": idle}):
            assert mechanisms.run(market.with_rules(**rules), name).winners == plain.winners


@pytest.mark.parametrize("seed", range(40))
def test_core_prices_are_the_least_that_no_coalition_blocks(seed):
    from scipy.optimize import linprog

    scenario = any_scenario(seed, kinds=("units", "winners"))
    truth, market = BruteForce(scenario), Auction.from_dict(scenario)
    if any(truth.best([name]) is None for name in truth.names):
        with pytest.raises(InputError):
            mechanisms.run(market, "core")
        return
    winners, sign = mechanisms.run(market, "core").winners, 1 if truth.buying else -1
    keeps = {name: sign * (won.payment - won.value) for name, won in winners.items()}
    rows, limits = [[0] * len(keeps)], [0]
    for size in range(1, len(keeps) + 1):
        for group in itertools.combinations(keeps, size):
            if (without := truth.best(group)) is not None:
                rows.append([name in group for name in keeps])
                limits.append(float(truth.best() - without))
                assert sum(keeps[name] for name in group) <= limits[-1] + 1e-9
    most = -linprog([-1] * len(keeps), rows, limits).fun if keeps else 0
    assert sum(keeps.values()) == pytest.approx(most)


def true_worth(form, bundle, buying):
    """The best of a bidder's selections that lie within a bundle, or the cheapest that cover it."""
    held = Counter(bundle)
    if buying:
        return min((c.bid for c in selections(form) if held <= c.units), default=math.inf)
    return max(c.bid for c in selections(form) if c.units <= held)


@pytest.mark.parametrize("seed", range(30))
def test_the_value_of_a_bundle_under_a_schedule(seed):
    scenario = any_scenario(seed, kinds=())
    scenario["rules"] = {"side": scenario["rules"]["side"]}
    market, buying = Auction.from_dict(scenario), scenario["rules"]["side"] == "buy"
    for name, form in scenario["bidders"].items():
        for bundle in (scenario["items"], {"a": 1}, {}):
            assert market.value(name, bundle) == pytest.approx(true_worth(form, bundle, buying))


def lies(form, other):
    """Changes to each part of a schedule in turn, and then another bidder's bids."""
    for part, lie in (("capacity", 1), ("capacity", 9), ("fixed", 0), ("fixed", 4)):
        yield form | {part: lie}
    yield form | {"discounts": [{"from": 2, "percent": 30}]}
    yield form | {"discounts": []}
    first, *rest = form["schedule"]
    line = first[-1]
    end = line.get("to", 1)
    for change in ({"value": line["value"] + 1}, {"value": line["value"] / 2}, {"fixed": 2}):
        yield form | {"schedule": [[*first[:-1], line | change], *rest]}
    for change in ({"from": end, "to": end}, {"to": end + 2}):
        yield form | {"schedule": [[line | change], *rest]}
    yield form | {"schedule": rest}
    yield other


@pytest.mark.parametrize("seed", range(25))
def test_no_lie_about_a_schedule_pays(seed):
    scenario = any_scenario(seed, kinds=TRUTHFUL_KINDS)
    forms, buying = scenario["bidders"], scenario["rules"]["side"] == "buy"

    def utility(name, report):
        try:
            market = Auction.from_dict(scenario | {"bidders": forms | {name: report}})
            outcome = mechanisms.run(market, "vcg")
        except InputError:  # some supplier cannot be replaced, so there is no outcome
            return None
        assert outcome.guarantee.truthful == "dominant-strategy"
        if (won := outcome.winners.get(name)) is None:
            return 0
        worth = true_worth(forms[name], won.bundle, buying)
        return won.payment - worth if buying else worth - won.payment

    for name in [name for name in forms if "schedule" in forms[name]][:1]:
        if (honest := utility(name, forms[name])) is not None:
            for lie in lies(forms[name], forms["s0"]):
                assert (utility(name, lie) or 0) <= honest + 1e-9
