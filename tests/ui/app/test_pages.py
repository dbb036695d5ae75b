"""Each page, on auctions small enough to work out by hand."""

import json
import re
import shlex

import pyarrow as pa
import pytest

import auction
import mechanisms
import scenarios
from auction import Auction
from tests.ui.app.visitor import SHEET, Visitor

VASE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
# Any two bids collide, so the LP takes half of each. With a cap of 2, each has odds of a quarter.
RING = Auction(
    ["a", "b", "c"],
    {"ann": [(["a", "b"], 10)], "bo": [(["b", "c"], 9)], "cy": [(["a", "c"], 8)]},
    {"max_bundle_size": 2},
)


def test_opens_on_a_scenario_that_has_run_with_winners_and_a_chart():
    visitor = Visitor()
    assert scenarios.load(scenarios.names()[0]).description in visitor.text
    assert "lavi-swamy ✓ truthful in expectation" in visitor.text
    assert "No one wins" not in visitor.text
    assert visitor.marks("bar")


def test_a_scenario_from_the_gallery_opens_on_the_mechanism_and_bidder_of_its_story():
    visitor = Visitor("build").part("Scenarios").press("**Greedy with the wrong").open("start")
    assert "greedy-clarke ✗ not truthful" in visitor.text
    assert "Red" in visitor.text and "bids 10, pays 11" in visitor.text
    visitor.open("cheat").set("slider", "Bid", 0)
    assert "Honest utility -1 Utility of the lie 0 Gain 1 The lie pays" in visitor.text


def test_an_upload_is_run_and_follows_the_visitor_to_other_pages():
    visitor = Visitor().upload(SHEET)
    assert "Ann north south bids 14, pays 8.49" in visitor.text  # Bo's 6 × √2
    assert "Ann north south bids 14, pays 11" in visitor.open("run").mechanism("vcg").text
    assert "Read as listed CSV" in visitor.open("build").part("Upload").text


def test_an_own_auction_is_still_there_after_a_look_at_a_scenario():
    visitor = Visitor("run", VASE)
    visitor.set("selectbox", "Auction in hand", scenarios.load("spectrum").title)
    assert visitor.session.hand.scenario == "spectrum"
    assert visitor.set("selectbox", "Auction in hand", "mine").session.hand.market == VASE


@pytest.mark.parametrize("model", scenarios.models())
def test_every_generator_makes_a_market_from_its_form(model):
    visitor = Visitor("build").part("Generate").set("button_group", "Value model", model)
    visitor.widget("number_input", "Seed").set_value(3)
    market = visitor.press("Generate").session.hand.market
    assert market.title == f"{model}, seed 3"
    assert 0 < len(market.values) <= 60


def test_a_changed_rule_takes_effect():
    visitor = Visitor("build", RING).set("number_input", "Bundle cap", 4)
    assert "Expected welfare 3.38" in visitor.open("run").text  # 27 / 2 / 4


def test_the_picture_shades_only_the_items_that_bidders_fight_over():
    market = Auction(
        {"a": 1, "b": 2}, {"ann": [(["a", "b"], 5), ("b", 2)], "bo": [(["a", "b"], 4)]}
    )
    markup = Visitor("build", market).markup
    assert re.findall(r'title="(\w: \d wanted, of \d)"', markup) == [
        "a: 2 wanted, of 1",
        "b: 2 wanted, of 2",
    ]
    shaded = re.findall(r'<div( class="contested")? style="--bidder', markup)
    assert list(map(bool, shaded)) == [True, False] * 3


@pytest.mark.parametrize(
    ("name", "option", "drawn"),
    [
        ("lavi-swamy", None, True),
        ("greedy", ("selectbox", "Ranking rule", 3), False),
        ("posted-price", None, True),
        ("batch-vcg", ("number_input", "Number of batches", 2), True),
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
        assert f"{bidder} {' '.join(won.bundle)} bids {won.value:g}" in visitor.text


def test_a_bad_seed_is_refused_and_can_be_put_right():
    visitor = Visitor("run", RING).set("text_input", "Seed", "x")
    assert "seed: must be a whole number" in visitor.text
    assert "--seed 12" in visitor.set("text_input", "Seed", "12").app.code[0].value


def test_the_lottery_goes_from_shares_to_odds_to_bars_that_never_overlap():
    visitor = Visitor("lottery", RING)
    assert visitor.text.count("0.5 → 25%") == 3
    held = visitor.marks("bar")[3:] + visitor.marks("bar dim")  # after the three bars of odds
    spans = sorted((bar["left"], bar["left"] + bar["width"]) for bar in held)
    assert sum(end - start for start, end in spans) == 75
    assert all(spans[k][1] <= spans[k + 1][0] for k in range(len(spans) - 1))
    drawn = mechanisms.run(RING, "lavi-swamy", 7).lottery
    (line,) = visitor.marks("rule")
    assert line["left"] == pytest.approx(100 * drawn.draw / drawn.length, abs=0.01)


def test_the_spread_and_the_packing_steps_of_a_ring():
    visitor = Visitor("lottery", RING).part("Spread of the draws")
    assert "Welfare runs from 0 to 10" in visitor.text
    assert [bin["about"].split()[-1] for bin in visitor.marks("column")[:4]] == ["25%"] * 4
    assert "Nothing is in its way" in visitor.part("Packing, bid by bid").text
    assert "Earlier bids close 50% of it" in visitor.set("number_input", "Bids placed", 3).text


def test_compare_sets_each_mechanism_against_the_optimum():
    visitor = Visitor("compare", RING)
    assert "lavi-swamy ✓ truthful in expectation 50% 67.5% 6.75" in visitor.text
    assert "vcg ✓ truthful 100% 100% 10 9" in visitor.text
    assert "Who gets the welfare" in visitor.text and visitor.app.get("vega_lite_chart")
    assert "means over seeds" in visitor.text and "greedy-clarke" not in visitor.text
    assert "greedy-clarke broken on purpose" in visitor.set("toggle", "Add the caut", True).text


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
    (chart,) = visitor.press("Run the sweep").app.get("vega_lite_chart")
    rows = pa.ipc.open_stream(chart.proto.datasets[0].data.data).read_all().to_pylist()
    assert [row["mean"] for row in rows] == pytest.approx([1 / 2, 1 / 4, 1 / 8])


def test_shading_a_bid_pays_only_under_pay_as_bid():
    visitor = Visitor("cheat", VASE).set("slider", "Bid", 80)
    assert "Honest utility 3 Utility of the lie 3 Gain 0 The lie fails" in visitor.text
    assert "Honest utility 0 Utility of the lie 2 Gain 2 The lie pays" in visitor.text
    assert "it loses 3" in visitor.set("slider", "Bid", 50).text
    curve = [dot["about"] for dot in visitor.marks("dot") if dot["left"] in (25, 100)]
    assert curve[:2] == ["Bidding 50% gives 0", "Bidding 200% gives 3"]


def test_the_audit_loads_the_best_lie_whoever_was_chosen():
    visitor = Visitor("cheat", VASE).set("selectbox", "Who lies", "bo").press("Find the best lie")
    assert "No profitable lie was found under lavi-swamy" in visitor.text
    assert visitor.widget("selectbox", "Who lies").value == "ann"
    gain = float(visitor.text.split("The lie pays: it gains ")[1].split()[0].rstrip("."))
    assert gain == pytest.approx(3, abs=0.05)
    assert "manipulated" not in visitor.set("selectbox", "And under", "vcg").text


def test_the_audit_loads_a_lie_that_moves_an_unannounced_cap():
    market = Auction(["a", "b", "c"], {"ann": [("a", 10), (["a", "b", "c"], 11)]})
    text = (
        Visitor("cheat", market)
        .set("selectbox", "And under", "vcg")
        .press("Find the best lie")
        .text
    )
    assert "by moving the unannounced bundle cap" in text
    assert "Honest utility 3.66667 Utility of the lie 10" in text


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
