"""Each page, on auctions small enough to work out by hand."""

import json
import shlex

import pytest

import auction
import mechanisms
import scenarios
from auction import Additive, Auction
from tests.ui.app.visitor import SHEET, Visitor

VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
# Any two bids collide, so the LP takes half of each. With a cap of 2, each has odds of a quarter.
RING = Auction(
    ["a", "b", "c"],
    {"ann": [(["a", "b"], 10)], "bo": [(["b", "c"], 9)], "cy": [(["a", "c"], 8)]},
    {"max_bundle_size": 2},
)


def test_start_says_what_this_is_and_shows_the_bids_under_two_truthful_mechanisms():
    visitor = Visitor()
    for words in ("Truthful Auctions", "Learn", "Analyse my bids", "Hold an auction"):
        assert all(word in visitor.text for word in words.split())
    assert "lavi-swamy ✓ truthful in expectation" in visitor.text
    assert "greedy ✓ truthful" in visitor.text
    assert "Bakery: 120 for north + east" in [dot["about"] for dot in visitor.rows("item", "about")]
    reach = 0
    for bar in sorted(visitor.rows("start", "end"), key=lambda bar: bar["start"]):
        assert bar["start"] <= reach, "a draw with no winner"
        reach = max(reach, bar["end"])
    assert reach == 1


def test_nothing_is_drawn_again_where_nothing_is_drawn():
    for page in ("start", "lottery"):
        assert not Visitor(page, VASE).app.button
        assert Visitor(page).widget("button", "Draw again")


def test_a_scenario_from_the_gallery_opens_on_the_mechanism_and_bidder_of_its_story():
    visitor = Visitor("build").part("Scenarios").press("**Greedy with the wrong").open("start")
    assert "greedy-clarke ✗ not truthful broken on purpose" in visitor.text
    assert "Red" in visitor.text and "bids 10, pays 11" in visitor.text
    visitor.open("cheat").set("slider", "Bid", 0)
    assert "Honest utility -1 Utility of the lie 0 Gain 1 The lie pays" in visitor.text


def test_an_upload_is_run_and_follows_the_visitor_to_other_pages():
    visitor = Visitor().upload(SHEET)
    assert "Ann north south bids 14, pays 11" in visitor.text
    assert "Advised for a market like this: vcg. vcg finds the best" in visitor.open("run").text
    assert "bids 14, pays 8.49" in visitor.mechanism("greedy").text  # Bo's 6 × √2
    assert "Read as listed CSV" in visitor.open("build").part("Upload").text


def test_an_own_auction_is_still_there_after_a_look_at_a_scenario():
    visitor = Visitor("run", VASE)
    visitor.set("selectbox", "Auction in hand", scenarios.load("spectrum").title)
    assert visitor.session.selected.scenario == "spectrum"
    assert visitor.set("selectbox", "Auction in hand", "mine").session.selected.market == VASE


@pytest.mark.parametrize("model", scenarios.models())
def test_every_generator_makes_a_market_from_its_form(model):
    visitor = Visitor("build", state={"build-part": "Generate", "generate-model": model})
    visitor.widget("number_input", "Seed").set_value(3)
    market = visitor.press("Generate").session.selected.market
    assert market.title == f"{model}, seed 3"
    assert 0 < len(market.values) <= 60
    if {"bids", "bidders"} <= {each.name for each in scenarios.models()[model].parameters}:
        visitor.widget("number_input", "Bidders").set_value(7)
        assert len(visitor.press("Generate").session.selected.market.bidders) == 7


def test_a_changed_rule_takes_effect():
    visitor = Visitor("build", RING).set("number_input", "Bundle cap", 4)
    assert "Expected welfare 3.38" in visitor.open("run").mechanism("lavi-swamy").text  # 27 / 2 / 4


def test_the_picture_shades_only_the_items_that_bidders_fight_over():
    market = Auction(
        {"a": 1, "b": 2}, {"ann": [(["a", "b"], 5), ("b", 2)], "bo": [(["a", "b"], 4)]}
    )
    rows = Visitor("build", market).rows("item")
    assert [row for row in rows if "row" not in row] == [{"item": 0}]
    dots = [(row["row"], row["item"]) for row in rows if "row" in row]
    assert dots == [(0, 0), (0, 1), (1, 1), (2, 0), (2, 1)]


@pytest.mark.parametrize(
    ("name", "option", "drawn"),
    [
        ("lavi-swamy", None, True),
        ("greedy", ("selectbox", "Ranking rule", 3), False),
        ("posted-price", None, True),
        ("batch-vcg", ("number_input", "Number of batches", 2), True),
        ("clock", ("number_input", "Most rounds", 500), False),
        ("core", ("selectbox", "Of the core prices", "zero"), False),
    ],
)
def test_the_code_and_the_command_shown_give_the_outcome_shown(
    name, option, drawn, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    auction.write(RING, "auction.json")
    visitor = Visitor("run", RING).mechanism(name)
    if option:
        visitor.set(*option)
    if drawn:
        visitor.press("Draw again")
    command, code = (block.value for block in visitor.app.code)
    exec(code, names := {})
    outcome = names["outcome"]
    if drawn:
        assert outcome.seed == int(visitor.widget("text_input", "Seed").value) != 7
    else:
        assert not visitor.app.text_input and not visitor.app.button and "seed" not in command
    assert not option or option[2] in outcome.options.values()
    printed = json.loads(cli(*shlex.split(command)[1:], "--json").stdout)
    assert printed | ({} if drawn else {"seed": outcome.seed}) == outcome.to_dict()
    assert visitor.markup.count("Why this price?") == len(outcome.winners)
    for bidder, won in outcome.winners.items():
        verb = "worth" if name == "clock" else "bids"
        assert f"{bidder} {' '.join(won.bundle)} {verb} {won.value:g}" in visitor.text
    assert ("Excess demand by round" in visitor.text) == (name == "clock")


def test_a_bad_seed_is_refused_and_can_be_put_right():
    visitor = Visitor("run").set("text_input", "Seed", "x")
    assert "seed: must be a whole number" in visitor.text
    assert "--seed 12" in visitor.set("text_input", "Seed", "12").app.code[0].value


def test_the_lottery_goes_from_shares_to_odds_to_bars_that_never_overlap():
    visitor = Visitor("lottery", RING)
    assert [row["words"] for row in visitor.rows("share")] == ["0.5 → 25%"] * 3
    assert "Why divide by 2?" in visitor.text and "holds up to 2 items" in visitor.text
    spans = sorted((bar["start"], bar["end"]) for bar in visitor.rows("start", "end"))
    assert sum(end - start for start, end in spans) == pytest.approx(0.75)
    assert all(spans[k][1] <= spans[k + 1][0] for k in range(len(spans) - 1))
    drawn = mechanisms.run(RING, "lavi-swamy", 7).lottery
    (line,) = visitor.rows("x", "words")
    assert line["x"] == pytest.approx(drawn.draw / drawn.length)


def test_the_welfare_of_the_lp_counts_whole_bids():
    market = VASE.with_rules(max_bundle_size=2, reserve_prices={"vase": 4})
    assert "a welfare of 10, of which 6 is above the reserve" in Visitor("lottery", market).text


def test_run_warns_of_a_price_of_0_until_there_is_a_reserve():
    market = Auction(["a", "b"], {"ann": Additive({"a": 5, "b": 3}), "bo": [("a", 4)]})
    assert "A winner pays 0 for b, for want" in Visitor("run", market).text
    assert "pays 0" not in Visitor("run", market.with_rules(reserve_prices={"b": 1})).text


def test_a_lie_over_the_cap_is_told_why_it_fails():
    visitor = Visitor("cheat", RING).part("Edit its bundles")
    _, grid = visitor.app.session_state["cheat-grid"]
    grid.base[0]["bundle"] = "a + b + c"
    assert "a + b + c cannot win: it holds 3 units, and the rules allow 2" in visitor.run().text


def test_the_packing_lab_says_that_it_cannot_buy():
    state = {"lab-instance": "The auction in hand"}
    text = Visitor("packing_lab", scenarios.load("freight-tender"), state).text
    assert "cannot buy" in text and "reserve" not in text


def test_best_range_shows_its_own_shares():
    market = Auction([*"abcdef"], {pair: [([*pair], 4)] for pair in ("ab", "cd", "ef")})
    visitor = Visitor("lottery", market).set("selectbox", "Mechanism", "best-range")
    assert [row["words"] for row in visitor.rows("share")] == ["1 → 50%"] * 3


def test_the_spread_and_the_packing_steps_of_a_ring():
    visitor = Visitor("lottery", RING).part("Spread of the draws")
    assert "Welfare runs from 0 to 10" in visitor.text
    assert [bin["odds"] for bin in visitor.rows("odds")[:4]] == pytest.approx([0.25] * 4)
    assert "Nothing is in its way" in visitor.part("Packing, bid by bid").text
    assert "Earlier bids close 50% of it" in visitor.set("number_input", "Bids placed", 3).text


def test_compare_sets_each_mechanism_against_the_optimum():
    visitor = Visitor("compare", RING)
    assert "lavi-swamy ✓ truthful in expectation 50% 67.5% 6.75" in visitor.text
    assert "vcg ✓ truthful 100% 100% 10 9" in visitor.text
    assert "Who gets the welfare" in visitor.text and visitor.app.get("vega_lite_chart")
    assert "means over seeds" in visitor.text and "greedy-clarke" not in visitor.text
    assert "greedy-clarke broken on purpose" in visitor.set("toggle", "Add those broken", True).text


def test_compare_sets_strategic_suppliers_beside_honest_ones():
    tender = Auction(
        ["a"], {"ann": [("a", 5)], "bo": [("a", 6)]}, {"side": "buy", "reserve_prices": {"a": 20}}
    )
    visitor = Visitor("compare", tender).set("toggle", "Show strategic suppliers", True)
    assert "Honest paid Strategic paid" in visitor.text and "cannot buy" in visitor.text
    assert len(visitor.app.get("vega_lite_chart")) == 2


def test_a_sweep_shows_lavi_swamy_keeping_one_part_in_the_cap():
    visitor = Visitor("compare").part("A sweep over generated markets")
    visitor.widget("multiselect", "Mechanisms").set_value(["lavi-swamy"])
    shares = [row["mean"] for row in visitor.press("Run the sweep").rows("mean")]
    parts = [each for each in visitor.app.get("button_group") if each.key == "sweep-measure"]
    parts[0].set_value("Share of the LP bound")
    rows = visitor.run().rows("mean")
    assert all(row["mean"] <= share + 1e-9 for row, share in zip(rows, shares, strict=True))
    assert [row["mean"] for row in rows] == pytest.approx([1 / 2, 1 / 4, 1 / 8])
    assert "lavi-swamy 8 4 12.5% 12.5% 12.5%" in visitor.text


def test_shading_a_bid_pays_only_under_pay_as_bid():
    visitor = Visitor("cheat", VASE).set("slider", "Bid", 80)
    assert "Honest utility 3 Utility of the lie 3 Gain 0 The lie fails" in visitor.text
    assert "Honest utility 0 Utility of the lie 2 Gain 2 The lie pays" in visitor.text
    assert "It wins the same at the same price, which the other bids set." in visitor.text
    visitor.set("slider", "Bid", 50)
    assert "it loses 3. It saves 7, but what it wins is worth 10 less to it." in visitor.text
    curve = {dot["x"]: dot["y"] for dot in visitor.rows("x", "y")[:42]}
    assert (curve[0.5], curve[2]) == (0, 3)
    assert "Why no lie pays" in visitor.text and "% to 200% vase 7 3" in visitor.text
    assert "Why the curve slopes" in visitor.text


def test_a_supplier_gains_by_padding_its_quote_only_under_pay_as_bid():
    tender = Auction(["lane"], {"ann": [("lane", 10)], "bo": [("lane", 14)]}, {"side": "buy"})
    visitor = Visitor("cheat", tender).set("selectbox", "Who lies", "ann")
    visitor.set("slider", "Offer", 130)
    assert "Honest utility 4 Utility of the lie 4 Gain 0 The lie fails" in visitor.text
    assert "it gains 3. It wins as much as before, and is paid 3 more" in visitor.text
    visitor.set("slider", "Offer", 150)
    assert "it loses 4. It is paid 14 less, but its true costs fall by 10." in visitor.text


def test_a_bidder_on_many_lots_lies_with_no_expansion():
    lots = [f"lot {n}" for n in range(25)]
    bids = {"ann": Additive(dict.fromkeys(lots, 10)), "bo": Additive(dict.fromkeys(lots, 7))}
    visitor = Visitor("cheat", Auction(lots, bids)).set("slider", "Bid", 80)
    assert "Honest utility 75 Utility of the lie 75 Gain 0" in visitor.text
    assert "Honest utility 0 Utility of the lie 50 Gain 50" in visitor.text


def test_an_own_auction_never_opens_on_a_broken_mechanism():
    many = Auction(["a"], {f"bidder {n}": [("a", n + 1)] for n in range(70)})
    for market in (scenarios.load("clarke-overcharge"), many):
        assert "broken on purpose" not in Visitor("cheat", market).text


def test_the_audit_loads_the_best_lie_whoever_was_chosen():
    visitor = Visitor("cheat", VASE).set("selectbox", "Who lies", "bo").press("Find the best lie")
    assert "No profitable lie was found under vcg" in visitor.text
    assert visitor.widget("selectbox", "Who lies").value == "ann"
    gain = float(visitor.text.split("The lie pays: it gains ")[1].split()[0].rstrip("."))
    assert gain == pytest.approx(3, abs=0.05)
    assert "manipulated" not in visitor.set("selectbox", "And under", "vcg").text


def test_the_audit_leads_with_gains_by_shills_and_rings():
    market = Auction(["a", "b"], {"big": [(["a", "b"], 10)], "sh": [(["a", "b"], 14)]})
    visitor = Visitor("cheat", market).set("selectbox", "And under", "vcg")
    text = visitor.set("toggle", "Also shills and rings", True).press("Find the best lie").text
    assert "Under vcg, 'sh' gains 10 under two names." in text
    assert "Under vcg, 'big' and 'sh' gain 10 together." in text


def test_the_audit_loads_a_lie_that_moves_an_unannounced_cap():
    market = Auction(["a", "b", "c"], {"ann": [("a", 10), (["a", "b", "c"], 11)]})
    text = (
        Visitor("cheat", market)
        .set("selectbox", "And under", "lavi-swamy")
        .press("Find the best lie")
        .text
    )
    assert "by moving the unannounced bundle cap" in text
    assert "Honest utility 3.67 Utility of the lie 10" in text


def test_verify_passes_an_outcome_and_fails_each_tampering():
    data = mechanisms.run(VASE, "vcg").to_dict()
    visitor = Visitor("verify", VASE)
    assert "✗ failed" in visitor.set("button_group", "Check", "With one price raised").text

    def verdict(changed):
        return visitor.upload(json.dumps(changed).encode(), "outcome.json", "An outcome").text

    assert "Verified: this is an outcome of vcg" in verdict(data)
    assert "winners and totals ✗ failed" in verdict(data | {"revenue": 1})
    assert "timeline ✗ failed" in verdict(data | {"lottery": data["lottery"] | {"draw": 5}})
    assert "where an outcome was expected" in verdict(VASE.to_dict())
