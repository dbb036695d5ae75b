"""A supplier's lies, each shown on VCG with a fault that only such a lie can use."""

import math
from pathlib import Path

import pytest

import auction
from auction import Additive, Auction, Bid, Divisible, Or, OrOfXor, Outcome
from mechanisms import audit, run, utility
from tests.market_kinds import for_any_kind
from tests.mechanisms.auditing.faults import edited, size

CASES = Path(__file__).parents[2] / "cases" / "claims"
LANGUAGES = {
    "xor": list,
    "or": Or,
    "or of xor": lambda offers: OrOfXor([offers]),
    "divisible": Divisible,
}


def offers_in(document):
    if isinstance(document, list):
        return document
    if "additive" in document:
        return [{"bundle": {item: 1}, "value": v} for item, v in document["additive"].items()]
    groups = document.get("or_of_xor") or [document.get("or") or document.get("divisible") or []]
    return [offer for group in groups for offer in group]


def barring(barred):
    """VCG among the suppliers that make no offer for which `barred(bundle, cost)` holds."""

    def faulty(market, seed):
        for name, document in market.to_dict()["bidders"].items():
            if any(barred(each["bundle"], each["value"]) for each in offers_in(document)):
                market = market.with_bids(name, [])
        return run(market, "vcg", seed)

    return for_any_kind(faulty)


def tender(offers, needs=("a", "b"), **rules):
    prices = dict.fromkeys(needs, 9)
    return Auction(needs, {"ann": offers}, {"side": "buy", "reserve_prices": prices, **rules})


def test_an_offer_that_is_set_aside_for_its_size_is_caught():
    market = auction.read(CASES / "capped-tender.json")
    report = audit(market, barring(lambda bundle, _: size(bundle) > 1), budget=20)
    assert report.max_gain == 9 - 4
    assert [bid.bundle for bid in report.best.bids] == [{"A": 1}]


def test_a_free_offer_that_is_dropped_is_caught():
    market = auction.read(CASES / "free-supplier.json")
    report = audit(market, barring(lambda _, cost: cost == 0), budget=20, bidders="free")
    assert report.max_gain == 5
    assert report.best.true_language.values == {"A": 0}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_large_offer_is_cut_to_the_cap_in_every_language(language):
    needs = {"a": 50, "b": 50}
    market = tender(LANGUAGES[language]([({"a": 41, "b": 40}, 4)]), needs, max_bundle_size=7)
    report = audit(market, barring(lambda bundle, _: size(bundle) > 7), budget=20)
    assert report.max_gain == 7 * 9 - 4


@pytest.mark.parametrize(
    "offers", [*(make([("a", 4)]) for make in LANGUAGES.values()), Additive({"a": 4})]
)
def test_a_bonus_for_offering_more_than_the_need_is_caught_in_every_language(offers):
    def faulty(market, seed):
        made = offers_in(market.to_dict()["bidders"]["ann"])
        bonus = any(size(offer["bundle"]) > 50 for offer in made)
        return edited(
            run(market, "vcg", seed),
            lambda e: {"bundle": {"a": 1}, "payment": e["payment"] + bonus},
        )

    report = audit(tender(offers, ["a"]), for_any_kind(faulty), budget=40)
    assert report.max_gain == pytest.approx(1)


def test_an_additive_supplier_offers_a_part_of_its_items():
    def faulty(market, seed):
        alone = len(offers_in(market.to_dict()["bidders"]["ann"])) == 1
        return edited(run(market, "vcg", seed), lambda e: {"payment": e["payment"] + alone})

    report = audit(
        tender(Additive({"a": 1, "b": 2, "c": 3}), list("abc")), for_any_kind(faulty), budget=20
    )
    assert report.max_gain == 1
    assert "offer a part" in report.tried


@pytest.mark.parametrize(
    "offers", [*(make([("a", 0)]) for make in LANGUAGES.values()), Additive({"a": 0})]
)
def test_a_supplier_with_no_cost_finds_the_price_that_pay_as_bid_allows(offers):
    report = audit(
        tender(offers, ["a"]).with_bids("bo", [("a", 5)]), "pay-as-bid", bidders="ann", budget=100
    )
    assert report.max_gain == pytest.approx(5, rel=2e-3)


@pytest.mark.parametrize(
    ("offers", "bundle", "cost"),
    [
        ([(["a", "b"], 4), ("a", 6)], {"a": 1}, 4),
        (Or([(["a", "b"], 4), ("a", 6)]), {"a": 1}, 4),
        (Divisible([({"a": 4, "b": 4}, 8)]), {"a": 1}, 2),
        (Additive({"a": 0, "b": 3}), {"a": 1}, 0),
        (Additive({"a": 0, "b": 3}, limit=1), {"a": 1, "b": 1}, math.inf),
        (Additive({"a": 0}), {"a": 2}, math.inf),
    ],
)
def test_a_true_cost_is_that_of_the_cheapest_cover_whatever_the_cap(offers, bundle, cost):
    outcome = Outcome.from_winners("mine", {"ann": (Bid(bundle, 1), 10)})
    assert utility(tender(offers, max_bundle_size=1), outcome, "ann") == 10 - cost


@pytest.mark.parametrize(
    ("case", "name", "kept"), [("free-supplier", "free", 5), ("capped-tender", "sole", 9 - 4)]
)
def test_vcg_pays_a_free_or_trimmed_offer_so_that_no_lie_gains(case, name, kept):
    report = audit(auction.read(CASES / f"{case}.json"), "vcg", budget=60, bidders=name)
    assert report.findings == ()
    assert report.bidders[name].honest_utility == kept
    assert "offer more" in report.tried
