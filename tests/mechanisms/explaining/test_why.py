"""`ui.explain.why`, against prices worked out by hand."""

import pytest

import mechanisms
import scenarios
from auction import Auction, Bid, Divisible, Or, Outcome, Schedule
from auction.base.text import money, number
from mechanisms.explaining.private import private_results
from mechanisms.explaining.result_pages import result_page
from ui.explain import why

MARKET = Auction(
    ["a", "b"],
    {"ann": [(["a", "b"], 10)], "bo": [("a", 8)], "cy": [("b", 6)]},
    {"max_bundle_size": 2},
)


def told(market, name, bidder):
    """The reasons, under the first seed at which the bidder wins, if there is one."""
    outcomes = [mechanisms.run(market, name, seed) for seed in range(8)]
    outcome = next((each for each in outcomes if bidder in each.winners), outcomes[0])
    return " ".join(why(market, outcome, bidder))


@pytest.mark.parametrize(
    ("name", "bidder", "words"),
    [
        ("vcg", "bo", "others get 6. Without it they would get 10, through other bids of ann"),
        ("vcg", "ann", "needs a, which goes to bo"),
        ("core", "bo", "unless bo, cy together pay 10"),
        ("core", "cy", "takes its price to 4"),
        ("pay-as-bid", "bo", "pays its whole bid"),
        ("greedy", "bo", "ann's 10 for a + b, which scores 5"),
        ("greedy", "cy", "No losing bidder's bid would have fitted in its place"),
        ("greedy", "ann", "scores 5, and by its turn too little of"),
        ("lavi-swamy", "bo", "would get 10 in the LP, and with it they get 6: they lose 4"),
        ("lavi-swamy", "bo", "pays 50% of 8, which is 4"),
        ("lavi-swamy", "ann", "gives it no share"),
        ("best-range", "ann", "bid of 10 for a + b is too large for that range"),
        ("best-range", "bo", "would be 'single', and the others would expect 4 more"),
    ],
)
def test_the_reason_holds_the_figures_that_set_the_price(name, bidder, words):
    market = MARKET
    if name == "greedy":
        market = Auction([*"abcdef"], MARKET.to_dict()["bidders"], MARKET.rules)
        market = market.with_bids("cy", [("b", 4)])  # so that ann's turn comes between the others'
    assert words in told(market, name, bidder)


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range"])
def test_a_huge_bid_is_not_told_that_it_owes_nothing(name):
    market = Auction(["a"], {"ann": [("a", 1e23)], "bo": [("a", 100)]}, {"max_bundle_size": 1})
    assert "which is 100." in told(market, name, "ann")


def test_a_huge_bid_is_told_of_a_small_rise_to_the_core():
    market = MARKET.with_bids("bo", [("a", 1e10)])
    assert "takes its price to 5." in " ".join(
        why(market, mechanisms.run(market, "core", nearest="zero"), "bo")
    )


def test_a_posted_price_is_for_each_unit():
    market = Auction({"a": 9}, {name: [({"a": 2}, 10)] for name in "uvwxyz"})
    outcome = mechanisms.run(market, "posted-price", 1)
    bidder, won = max(outcome.winners.items(), key=lambda pair: pair[1].payment)
    assert won.payment > 0
    assert f"2 x a at {number(won.payment / 2)} each" in " ".join(why(market, outcome, bidder))


def test_a_reserve_is_added_and_a_bid_below_it_is_set_aside():
    bids = {"ann": [("a", 10)], "bo": [("a", 7)], "cy": [("a", 2)], "di": []}
    market = Auction(["a"], bids, {"reserve_prices": {"a": 3}})
    assert "they lose: 4." in told(market, "vcg", "ann")
    assert "The reserve of 3 is added, which makes 7." in told(market, "vcg", "ann")
    assert "set aside as a bid below the reserve price" in told(market, "vcg", "cy")
    assert "made no bid" in told(market, "vcg", "di")


@pytest.mark.parametrize("name", mechanisms.names(cautionary=True))
def test_every_bidder_of_every_scenario_gets_a_reason_that_survives_saving(name):
    for market in map(scenarios.load, scenarios.names()):
        if mechanisms.get(name).refusal(market):
            continue
        buying = market.rules.side == "buy"
        outcome, pays = mechanisms.run(market, name, 3), "is paid" if buying else "pays"
        saved = Outcome.from_dict(outcome.to_dict())
        for bidder in market.bidders:
            result, *reasons = lines = why(market, outcome, bidder)
            won = outcome.winners.get(bidder)
            assert (f"{pays} {money(won.payment)}." if won else "wins nothing") in result
            assert reasons
            assert "records no reason" not in reasons[-1]
            assert why(market, saved, bidder) == lines


@pytest.mark.parametrize("name", ["mine", "vcg"])
def test_an_outcome_with_no_reasons_gets_the_plain_facts(name):
    outcome = Outcome.from_winners(name, {"bo": (Bid({"a": 1}, 8), 1)})
    assert why(MARKET, outcome, "bo")[1:] == ["This outcome records no reason for its prices."]
    assert "needs a, which goes to bo" in why(MARKET, outcome, "ann")[1]
    assert "would still fit" in why(MARKET, outcome, "cy")[1]


def test_a_private_result_quotes_only_bids_that_were_made():
    offers = {"ann": Or([("desks", 12), ("rugs", 8)]), "bo": Divisible([({"ink": 10}, 30)])}
    prices = {"desks": 20, "rugs": 20, "ink": 5}
    market = Auction(
        {"desks": 1, "rugs": 1, "ink": 4}, offers, {"side": "buy", "reserve_prices": prices}
    )
    results = private_results(market, mechanisms.run(market, "vcg"))
    assert [line for each in results.values() for line in each["why"] if "Your" in line] == [
        "Your offer of 12 for desks won.",
        "Your offer of 8 for rugs won.",
        "Your offer of 30 for 10 x ink won in part, for 12.",
    ]


def test_a_private_page_has_the_currency_and_the_titles_of_its_own_lots():
    market = Auction(["1", "2"], {"ann": [("1", 9)], "bo": [("1", 7)], "cy": [("2", 5)]})
    market = market.with_fields(currency="£", item_titles={"1": "Vase", "2": "Quilt"})
    page = result_page(private_results(market, mechanisms.run(market, "vcg"))["bo"])
    assert "Your bid of £7 for 1 (Vase) lost" in page and "<td>1 (Vase)</td><td>£7</td>" in page
    assert "Quilt" not in page


@pytest.mark.parametrize(
    ("mechanism", "side"),
    [(name, "sell") for name in mechanisms.names()] + [("vcg", "buy")],
)
def test_an_explanation_never_names_a_numbered_lot_without_its_title(mechanism, side):
    bids = {"ann": [(["L1", "L2"], 19)], "bo": Or([("L1", 7), ("L2", 8)]), "cy": [("L2", 5)]}
    bids["di"] = Schedule([[{"bundle": "L1", "value": 6}]])
    supplies = dict.fromkeys(["L1", "L2"], 2 if mechanism == "large-supply" else 1)
    market = Auction(supplies, bids, {"max_bundle_size": 2, "side": side})
    market = market.with_fields(item_titles={"L1": "Vase", "L2": "Quilt"})
    text = str(mechanisms.run(market, mechanism, seed=1).explain())
    assert text.count("L1") == text.count("L1 (Vase)") > 0
    assert text.count("L2") == text.count("L2 (Quilt)") > 0
