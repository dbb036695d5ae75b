import json
import math
import pickle

import pytest

from auction import Additive, Auction, Bid, Divisible, Or, Outcome
from mechanisms import audit, utility, utility_curve
from tests.market_kinds import (
    KINDS,
    MANY_LOTS,
    PARTIAL_FILLS,
    TENDER,
    WORTH,
    for_any_kind,
    true_utility,
)
from tests.mechanisms.auditing.faults import edited, run

each_kind = pytest.mark.parametrize("market", KINDS.values(), ids=KINDS)


def priced(price):
    """VCG with `price(entry, market)` for each payment."""
    return for_any_kind(
        lambda market, seed: edited(
            run(market, "vcg", seed), lambda entry: {"payment": price(entry, market)}
        )
    )


def real_gain(market, mechanism, lie):
    honest, lying = (run(each, mechanism, 0) for each in (market, lie.apply(market)))
    return true_utility(market, lying) - true_utility(market, honest)


@each_kind
def test_vcg_raises_no_alarm(market):
    report = audit(market, "vcg", budget=40, bidders=["ann", "cy"])
    assert (report.lies, report.counterexamples, report.overcharges) == ((), (), ())
    assert (report.rule_lies, report.notes) == ((), ())


@each_kind
def test_the_lie_against_pay_as_bid_gains_what_the_report_says(market):
    report = audit(market, "pay-as-bid", budget=10, bidders="ann")
    assert real_gain(market, "pay-as-bid", report.best) == pytest.approx(report.max_gain)
    assert report.max_gain > 0
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()
    json.dumps(report.to_dict(), allow_nan=False)


@each_kind
def test_core_is_manipulable(market):
    """Two small bidders together beat a large one, and each wants the other to pay for that."""
    if market is PARTIAL_FILLS:
        market = market.with_bids("di", [({"coal": 10_000}, 45_000)])
    if market is MANY_LOTS:
        market = market.with_bids("di", [(market.items, 220)])
    if market is TENDER:
        market = market.with_bids("cy", [(market.items, 17)])
    assert audit(market, "core", budget=12, bidders="ann").manipulable


@each_kind
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_a_price_that_is_one_percent_off_shows_at_some_values(market, factor):
    faulty = priced(lambda entry, _: factor * entry["payment"])
    report = audit(market, faulty, budget=70, bidders="ann")
    lie = (*report.lies, *report.counterexamples)[0]
    truth = market.with_bids("ann", lie.true_language or lie.true_bids)
    honest, lying = (run(each, faulty, 0) for each in (truth, lie.apply(truth)))
    assert utility(truth, lying, "ann") - utility(truth, honest, "ann") == pytest.approx(lie.gain)


@pytest.mark.parametrize("market", [MANY_LOTS, PARTIAL_FILLS])
def test_a_discount_for_xor_bids_is_found(market):
    def price(entry, told):
        return entry["payment"] * (
            1 if not isinstance(told.written(entry["bidder"]), tuple) else 0.9
        )

    lie = audit(market, priced(price), budget=25, bidders="ann").best
    assert lie.language is None
    assert "XOR bids" in lie.description
    assert real_gain(market, priced(price), lie) == pytest.approx(lie.gain)


def test_a_bonus_for_each_offer_won_is_found_by_splitting():
    def price(entry, told):
        return entry["payment"] + (not isinstance(told.written(entry["bidder"]), tuple)) * (
            len(entry["bundle"]) - 1
        )

    report = audit(TENDER, priced(price), budget=40, bidders="ann")
    assert isinstance(report.best.language, Or)
    assert report.max_gain == pytest.approx(1)
    assert {"split a bid", "drop bids"} <= {*report.tried}


def test_a_bidder_on_many_lots_lies_in_its_language_and_nothing_is_expanded():
    report = audit(MANY_LOTS, "pay-as-bid", budget=5, bidders="ann", shills=True, collusion=True)
    assert isinstance(report.best.language, Additive)
    assert report.to_dict()["best"]["true_language"] == {"additive": WORTH["ann"]}
    assert "values" not in vars(MANY_LOTS)


def test_a_supplier_gains_nothing_by_winning_what_it_cannot_deliver():
    def won(*items):
        return Outcome.from_winners("mine", {"bo": (Bid(dict.fromkeys(items, 1), 1), 30)})

    assert utility(TENDER, won("b", "c"), "bo") == 30 - 12
    assert utility(TENDER, won("a", "b"), "bo") == -math.inf
    assert utility(TENDER.with_bids("bo", [(["a", "b"], 9)]), won("b"), "bo") == 30 - 9


def test_a_lie_that_stops_the_tender_gains_nothing_and_is_reported():
    market = Auction(["a"], {"ann": [("a", 5)], "bo": [("a", 8)]}, {"side": "buy"})
    report = audit(market, "vcg", budget=30)
    assert not report.manipulable
    assert "2 suppliers" in report.summary
    (note,) = report.notes
    assert "refused to run" in note and "reserve" in note


def test_a_supplier_that_is_paid_below_its_offer_is_reported():
    report = audit(TENDER, priced(lambda entry, _: entry["value"] - 1), budget=1)
    assert {(o.bidder, o.payment) for o in report.overcharges if o.honest} == {
        ("ann", 9),
        ("bo", 4),
    }


def test_curves_keep_to_the_language():
    def curve(market, factors, **options):
        rows = utility_curve(market, "pay-as-bid", "ann", factors, **options)
        return [row["utility"] for row in rows]

    assert curve(TENDER, [0.5, 1.5, 3]) == [-5, 5, 0]
    assert curve(PARTIAL_FILLS, [0.9, 0.5, 0.1]) == [3500, 4000 * 2.5, 0]
    assert curve(MANY_LOTS, [0.8], bid=11) == [pytest.approx(0.2 * WORTH["ann"]["lot 11"])]


def test_partial_fills_can_be_bought():
    offers = {"ann": Divisible([({"coal": 70}, 210)]), "bo": Divisible([({"coal": 90}, 450)])}
    market = Auction({"coal": 100}, offers, {"side": "buy", "reserve_prices": {"coal": 8}})
    assert not audit(market, "vcg", budget=40).manipulable
    # Offering all 70 or none, ann can ask what the buyer saves on bo's offer and the reserve.
    report = audit(market, "pay-as-bid", budget=40, bidders="ann")
    assert report.max_gain == pytest.approx(60 * 5 + 10 * 8 - 210, rel=2e-3)
