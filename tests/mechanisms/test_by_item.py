"""The table by item, the ids in it, and the workbook that a buyer signs."""

import io
import json
import random
from collections import Counter
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import auction
import mechanisms
from auction import Auction, Divisible, Or, Outcome, Rules, Schedule
from mechanisms.explaining.private import private_results
from mechanisms.explaining.result_pages import result_page
from tests.markets import suited


def bid(name, bundle, value, **more):
    return {"id": name, "bundle": bundle, "value": value, **more}


def brief(outcome, *columns):
    return [tuple(row[column] for column in columns) for row in outcome.by_item()]


def sheets(outcome):
    book = openpyxl.load_workbook(io.BytesIO(auction.dumps(outcome, "xlsx")))
    return {
        sheet.title: [[c for c in row if c is not None] for row in sheet.values] for sheet in book
    }


SALE = Auction(
    {"a": 3, "b": 2, "c": 1, "idle": 2},
    {
        "ann": [bid("ann ab", ["a", "b"], 10), bid("ann a", ["a"], 4)],
        "bo": Or([bid("bo a", ["a"], 5), bid("bo c", ["c"], 6)]),
        "cy": [bid("cy c", ["c"], 3), bid("cy b", ["b"], 2)],
        "di": [bid(4, ["a"], 7)],
    },
    Rules(max_bundle_size=2),
)
HOLDS = {"ann ab": "ab", "ann a": "a", "bo a": "a", "bo c": "c", "cy c": "c", "cy b": "b", 4: "a"}


@pytest.mark.parametrize("name", mechanisms.names(cautionary=True))
def test_every_mechanism_accounts_for_each_unit_and_gives_the_ids_back(name):
    first = mechanisms.run(sale := suited(SALE, name), name, 3)
    assert mechanisms.verify(sale, first).ok
    outcomes = [first.redrawn(seed) for seed in range(8 if first.randomized else 1)]
    assert any(each.winners for each in outcomes)
    for outcome in outcomes:
        rows, units = outcome.by_item(), Counter()
        assert auction.loads_outcome(auction.dumps(outcome)).by_item() == rows
        for row in rows:
            units[row["item"]] += row["units"]
            if row["bidder"] is not None:
                assert outcome.winners[row["bidder"]].bundle[row["item"]] == row["units"]
                assert [row["item"] in HOLDS[each] for each in row["ids"]] == [True]
        assert units == dict(zip(sale.items, sale.supplies, strict=True))
        for winner, won in outcome.winners.items():
            prices = [row["price"] for row in rows if row["bidder"] == winner]
            assert None in prices or sum(prices) == pytest.approx(won.payment)


def test_a_lottery_names_the_lines_of_each_of_a_bidders_entries():
    several = 0
    for seed in range(6):
        draw = random.Random(seed)
        pairs = {who: draw.sample(["ab", "bc", "ca", "cd", "ad", "bd"], 3) for who in "xyz"}
        bids = {
            who: Or([bid(pair, list(pair), draw.randint(8, 12)) for pair in own])
            for who, own in pairs.items()
        }
        bids["w"] = Or([bid(item, [item], draw.randint(4, 6)) for item in "abcd"])
        market = Auction({"a": 1, "b": 1, "c": 1, "d": 2}, bids, Rules(max_bundle_size=2))
        outcome = mechanisms.run(market, "lavi-swamy", seed)
        assert mechanisms.verify(market, outcome).ok
        frame = outcome.to_frame(lottery=True)
        for ids, bundle in zip(frame["ids"], frame["bundle"], strict=True):
            assert sorted("".join(ids)) == bundle.split(" + ")
        several += frame["bidder"].duplicated().any()
    assert several


def test_a_forged_id_does_not_verify():
    market = SALE.with_bids("bo", [])
    data = mechanisms.run(market, "greedy").to_dict()
    assert mechanisms.verify(market, data).ok
    data["reasons"]["lines"][0]["id"] = "another"
    assert not mechanisms.verify(market, data).ok


def test_a_package_is_not_split_and_a_lone_lot_has_its_second_price():
    bids = {
        "ann": Or([(["a", "b"], 10), ("vase", 9), ("rug", 5)]),
        "bo": Or([("a", 4), ("vase", 7)]),
    }
    market = Auction(["a", "b", "vase", "rug", "lamp"], bids, Rules(reserve_prices={"rug": 2}))
    assert brief(mechanisms.run(market, "vcg"), "item", "bidder", "bid", "package", "price") == [
        ("a", "ann", 10, True, None),
        ("b", "ann", 10, True, None),
        ("vase", "ann", 9, False, 7),
        ("rug", "ann", 5, False, 2),
        ("lamp", None, None, False, None),
    ]
    as_bid = brief(mechanisms.run(market, "pay-as-bid"), "price")
    assert as_bid == [(None,), (None,), (9,), (5,), (None,)]


@pytest.mark.parametrize("side", ["sell", "buy"])
def test_separate_lots_cost_what_they_would_in_auctions_of_their_own(side):
    """The expected price is Vickrey's, from each lot's list of bids for single units."""
    priced = 0
    for seed in range(15):
        draw = random.Random(seed)
        supplies = {lot: draw.randint(1, 3) for lot in "abc"}
        reserves = dict.fromkeys(supplies, 2 if side == "sell" else 8)
        wants = {
            who: [(draw.choice("abc"), draw.randint(1, 2), draw.randint(1, 9)) for _ in range(4)]
            for who in ("x", "y", "z")
        }
        bids = {
            who: Divisible([({lot: n}, n * each) for lot, n, each in own])
            for who, own in wants.items()
        }
        market = Auction(supplies, bids, Rules(side=side, reserve_prices=reserves))
        for row in mechanisms.run(market, "vcg").by_item():
            lot, supply = row["item"], supplies[row["item"]]
            rivals = [line for who, own in wants.items() if who != row["bidder"] for line in own]
            units = [each for item, n, each in rivals if item == lot for _ in range(n)]
            ranked = sorted([*units, *[reserves[lot]] * supply], reverse=side == "sell")
            if row["bidder"]:
                assert row["price"] == sum(ranked[supply - row["units"] : supply])
                priced += 1
    assert priced > 50


@pytest.mark.parametrize(
    ("bids", "rules"),
    [
        (auction.Additive({"a": 9, "b": 8, "c": 7}, limit=2), {}),
        (Or([("a", 9), ("b", 8), ("c", 7)]), {"max_bundle_size": 2}),
        (Schedule([[("a", 9)], [("b", 8)]], fixed=1), {}),
    ],
)
def test_lots_that_are_tied_together_have_no_price_of_their_own(bids, rules):
    market = Auction(["a", "b", "c"], {"ann": bids, "bo": Or([("a", 3), ("b", 2)])}, rules)
    rows = [row for row in mechanisms.run(market, "vcg").by_item() if row["bidder"] == "ann"]
    assert [row["price"] for row in rows] == [None, None]


def test_each_item_of_a_package_has_the_price_that_was_posted():
    bids = {f"b{n}": [(["a", "b"], 20 + n)] for n in range(12)}
    market = Auction({"a": 40, "b": 40}, bids, Rules(reserve_prices={"a": 3, "b": 1}))
    sold = set(brief(mechanisms.run(market, "posted-price", 1), "item", "price"))
    assert sold - {("a", None), ("b", None)} == {("a", 3), ("b", 1)}


def test_a_forged_supply_or_item_price_does_not_verify():
    market = Auction(["a", "b"], {"ann": Or([("a", 9), ("b", 8)]), "bo": Or([("a", 3)])})
    honest = auction.dumps(mechanisms.run(market, "vcg"))
    assert mechanisms.verify(market, json.loads(honest)).ok
    supply, price = json.loads(honest), json.loads(honest)
    supply["reasons"]["supplies"]["a"] = 2
    price["reasons"]["own_prices"][0]["price"] = 1
    assert not mechanisms.verify(market, supply).ok and not mechanisms.verify(market, price).ok


def test_stored_outcomes_of_the_release_give_a_table_and_a_workbook():
    stored = [json.loads(path.read_text()) for path in Path(__file__).parents[1].rglob("*.json")]
    outcomes = [Outcome.from_dict(d) for d in stored if isinstance(d, dict) and "lottery" in d]
    assert outcomes
    for outcome in outcomes:
        won = {(b, item, n) for b, w in outcome.winners.items() for item, n in w.bundle.items()}
        assert {row for row in brief(outcome, "bidder", "item", "units") if row[0]} == won
    assert "By item" in sheets(outcomes[0])


TENDER = Auction(
    {"DAL": 10, "ATL": 4},
    {
        "acme": Schedule([[bid("=cheap", ["DAL"], 5, to=10)], [bid("atl", ["ATL"], 3, to=4)]]),
        "beech": Schedule([[bid(7, ["DAL"], 8, to=3)]]),
    },
    Rules(
        side="buy",
        reserve_prices={"DAL": 10, "ATL": 6},
        constraints=[
            {"kind": "units", "per": "bidder", "items": ["DAL"], "max_share": 0.6},
            {"kind": "winners", "max": 5},
        ],
    ),
)


def test_the_award_of_a_tender_as_a_workbook():
    outcome = mechanisms.run(TENDER, "pay-as-bid")
    book = sheets(auction.loads_outcome(auction.dumps(outcome)))
    assert book["By item"][1:] == [
        ["DAL", "acme", 6, "=cheap", 30, 30],
        ["DAL", "beech", 3, "7", 24, 24],
        ["DAL", 1, 10, "bought elsewhere"],
        ["ATL", "acme", 4, "atl", 12, 12],
    ]
    assert book["Against reserves"][1:] == [
        ["DAL", 10, 9, 1, 10, 100, 64, 64, 36],
        ["ATL", 4, 4, 0, 6, 24, 12, 12, 12],
    ]
    for row in (
        ["acme", "6 x DAL + 4 x ATL", "=cheap, atl", 42, 42],
        ["Total", 76, 76],
        ["Saving", 48],
        ["Binds", "No supplier gets more than 60% of DAL. At the limit: acme (6)."],
        ["Does not bind", "At most 5 suppliers win."],
        ["Fingerprint of the offers", outcome.fingerprint],
        ["Signature"],
    ):
        assert row in book["Award"]
    frame = pd.read_excel(io.BytesIO(auction.dumps(outcome, "xlsx")), engine="openpyxl")
    again = auction.outcome_from_frame(frame)
    assert again.payments == {"acme": 42, "beech": 24}
    page = result_page(private_results(TENDER, outcome)["acme"])
    assert "=cheap; atl" in page


def test_the_command_line_shows_and_saves_the_table(cli, tmp_path):
    auction.write(TENDER, bids := tmp_path / "tender.xlsx")
    done = cli("run", bids, "-m", "pay-as-bid", "--by-item", "-o", out := tmp_path / "award.csv")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert {"beech 3 x DAL 7 24 24", "DAL (bought elsewhere) 1 10"} <= {*lines}
    assert out.read_text().splitlines()[:2] == [
        "item,supplier,units,ids,cost,package cost,price,note",
        "DAL,acme,6,'=cheap,30,,30,",
    ]
