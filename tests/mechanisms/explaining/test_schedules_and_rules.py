"""Explanations under schedules and constraints are true, and private ones name no rival."""

import json

import pytest

import mechanisms
import scenarios
from auction import Auction, InputError, Schedule
from mechanisms.explaining.private import private_results
from mechanisms.explaining.result_pages import result_page
from tests.small_tenders import BruteForce, any_scenario


def told(market, bidder, mechanism="pay-as-bid"):
    """The host's explanation, and the bidder's private page."""
    outcome = mechanisms.run(market, mechanism)
    page = result_page(private_results(market, outcome)[bidder]).replace("&#x27;", "'")
    return " ".join(outcome.explain()[bidder]), page


def test_a_winner_can_add_up_its_own_bid():
    tiers = [
        {"id": "low", "bundle": "bolt", "value": 10, "to": 49},
        {"id": "high", "bundle": "bolt", "value": 9, "from": 50, "to": 100, "fixed": 10},
    ]
    acme = Schedule([tiers], fixed=25, discounts={50: 10})
    host, page = told(Auction({"bolt": 48}, {"acme": acme}, {"side": "buy"}), "acme")
    for text in (host, page):
        assert "'high' for 50 to 100 x bolt at 9 each plus 10 is taken 50 times" in text
        assert "comes to 460" in text and "discount of 10% is reached, which takes 46 off" in text
        assert "fixed amount of 25 brings it to 439" in text
        assert "holds 50 x bolt, of which 48 x bolt is to be delivered" in text
    assert "'low' for 1 to 49 x bolt at 10 each was an alternative" in page
    assert "<td>50 to 100 x bolt</td><td>9 each, plus 10</td>" in page


def test_a_trimmed_offer_is_not_called_an_alternative_to_itself():
    market = Auction({"bolt": 3}, {"acme": [({"bolt": 5}, 9)]}, {"side": "buy"})
    assert "alternative" not in told(market, "acme")[1]


def test_a_rule_is_blamed_exactly_where_the_bidder_wins_without_it():
    blamed = 0
    for seed in range(40):
        scenario = any_scenario(seed, free=False)
        rules = scenario["rules"]
        own = [c | {"name": f"R{n}x"} for n, c in enumerate(rules.get("constraints", []))]
        market = Auction.from_dict(scenario | {"rules": rules | {"constraints": own}})
        try:
            outcome = mechanisms.run(market, "pay-as-bid")
        except InputError:
            continue
        pages = private_results(market, outcome)
        for place, rule in enumerate(own):
            fewer = rules | {"constraints": own[:place] + own[place + 1 :]}
            won = BruteForce(scenario | {"rules": fewer}).first_best()
            for name in set(market.bidders) - {*outcome.winners, *outcome.reasons["tied"]}:
                blamed += name in won
                for text in (outcome.explain()[name], pages[name]["why"]):
                    assert (f"'{rule['name']}'" in " ".join(text)) == (name in won), seed
        for name, page in pages.items():
            assert not any(rival in json.dumps(page) for rival in set(market.bidders) - {name})
    assert blamed >= 5


@pytest.mark.parametrize("name", [{}, {"name": "Keep BEECH on"}])
def test_a_rule_that_names_rivals_is_told_without_them(name):
    floor = {"kind": "units", "bidders": ["Beech Lines", "Cedar"], "min_share": 1, **name}
    offers = {"acme": [("a", 5)], "Beech Lines": [("a", 771)], "Cedar": [("a", 882)]}
    host, page = told(Auction(["a"], offers, {"side": "buy", "constraints": [floor]}), "acme")
    assert "beech" in host.lower() and "kept it out" in host
    assert "'Another supplier and others together get at least 100% of the need' kept you" in page
    assert not any(secret in page.lower() for secret in ("beech", "cedar", "771", "882"))


def test_a_loser_on_price_is_told_that_no_rule_is_to_blame():
    assert "No constraint kept you out" in told(scenarios.load("school-meals"), "Metro Catering")[1]


def test_under_a_preference_no_one_is_told_that_the_cheapest_offer_wins():
    rules = {
        "side": "buy",
        "constraints": [{"kind": "preference", "bidders": ["bo"], "percent": 10}],
    }
    market = Auction(["a"], {"ann": [("a", 100)], "bo": [("a", 105)]}, rules)
    for text in (*told(market, "ann", "vcg"), *told(market, "bo", "vcg")):
        assert "cheapest" not in text and "least cost" not in text
    assert "count as 10% better" in told(market, "bo")[1]


def test_a_rule_that_makes_every_supplier_irreplaceable_is_named_once():
    floor = {"kind": "winners", "name": "Two firms", "min": 2}
    rules = {"side": "buy", "reserve_prices": {"salt": 9}, "constraints": [floor]}
    market = Auction({"salt": 2}, {"ann": [("salt", 5)], "bo": [("salt", 6)]}, rules)
    with pytest.raises(InputError, match="replace 'ann', 'bo' under the rule 'Two firms', so"):
        mechanisms.run(market, "vcg")
