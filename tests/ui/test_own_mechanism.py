"""A mechanism that is registered from outside appears, rightly described, everywhere."""

import json

import pytest

import auction
import mechanisms
from auction import Auction, Guarantee, InputError, Outcome
from mechanisms import registry
from tests.ui.app.visitor import Visitor
from tests.ui.hall.conftest import hall, site
from tests.ui.hall.pages import Page

__all__ = ["hall", "site"]

SALE = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)], "cy": [("vase", 4)]})
TENDER = SALE.with_rules(side="buy", reserve_prices={"vase": 20})
BUDGETED = SALE.with_rules(constraints=[{"kind": "spend", "per": "bidder", "max": 50}])
SUMMARY = "The highest bid wins alone."
HOW = ("Only the highest bid of all wins.", "It pays the runner-up's bid, or the floor.")
CONDITION = "No one values anything without the vase."


def top_bid(market, seed, *, floor=0.0):
    offers = [(bid.value, name, bid) for name in market.bidders for bid in market.bids(name)]
    offers = [o for o in offers if o[0] > floor and o[2].bundle == {market.items[0]: 1}]
    winners = {}
    if offers:
        _, winner, bid = max(offers, key=lambda offer: offer[0])
        price = max((value for value, name, _ in offers if name != winner), default=floor)
        winners[winner] = bid, price
    return Outcome.from_winners("top-bid", winners, Guarantee("dominant-strategy"))


def check(market, outcome):
    for name, won in outcome.winners.items():
        if won.payment != top_bid(market, 0).winners[name].payment:
            yield f"{name} does not pay the runner-up's bid"


TAGS = {
    "summary": SUMMARY,
    "check": check,
    "truthful": "dominant-strategy",
    "conditions": [CONDITION],
    "needs_draw": False,
    "fields": [mechanisms.Option("floor", "Floor price", least=0)],
    "how_it_sells": HOW,
    "explain": lambda facts: ["It was on top." if facts.won else "It was not on top."],
    "advice": lambda facts: (0.95, ["top-bid is quick."]) if facts.items == 77 else None,
}
DESCRIBED = mechanisms.Mechanism("top-bid", top_bid, **TAGS)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    mechanisms.register("top-bid", top_bid, **TAGS)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    auction.write(SALE, "sale.json"), auction.write(TENDER, "tender.json")


@pytest.mark.parametrize(
    ("market", "tags", "cause"),
    [
        (TENDER, {}, "cannot buy: .*; use batch-vcg, vcg, core or pay-as-bid$"),
        (SALE.with_rules(max_winners=1), {}, "limit on winners: .*pay-as-bid or clock$"),
        (BUDGETED, {"constraints": ["units"]}, "cannot keep to a spend constraint"),
        (SALE, {"sides": ["buy"], "refusals": {"sell": "it is shy"}}, "cannot sell: it is shy"),
        (SALE.with_rules(reserve_prices={"vase": 8}), {"rules": []}, "cannot take reserve"),
        (SALE.with_rules(max_bundle_size=1), {"rules": []}, "cannot keep to a bundle cap"),
        (Auction({"vase": 2}, {}), {"rules": []}, "cannot take several units"),
        (SALE, {"obstacle": lambda market: f"{market.items[0]} is scarce"}, "vase is scarce; use"),
    ],
)
def test_what_it_does_not_list_is_refused_by_every_tool(market, tags, cause):
    mechanisms.register("mine", top_bid, **tags)
    tools = [mechanisms.run, mechanisms.audit] + [mechanisms.equilibrium] * bool(market.bidders)
    for tool in tools:
        with pytest.raises(InputError, match=cause):
            tool(market, "mine")
    assert mechanisms.compare(market, ["mine"])["mine"].refused
    assert [*mechanisms.sweep([market], ["mine"], 1, workers=1).table["status"]] == ["failed"]


def test_what_it_lists_is_run():
    mechanisms.register("mine", top_bid, constraints=["max_winners", "spend"])
    assert mechanisms.run(BUDGETED.with_rules(max_winners=1), "mine").revenue == 7


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ({"side": "buy"}, "unknown tag 'side'.*'sides'"),
        ({"sides": ["bye"]}, "sides: 'bye' is unknown"),
        ({"constraints": 3}, "constraints: must be a list"),
        ({"truthful": True}, "truthful: 'True' is unknown"),
        ({"ratio": 0.5}, "ratio: must be 1 or more"),
        ({"how_it_sells": "Well."}, "how_it_sells: must be two sentences"),
        ({"explain": 3}, "explain: must be a function"),
        ({"fields": [mechanisms.Option("flor", "Floor")]}, "no keyword-only parameter 'flor'"),
    ],
)
def test_a_wrong_tag_is_refused(tags, cause):
    with pytest.raises(InputError, match=cause):
        mechanisms.register("mine", top_bid, **tags)


def test_the_studies_take_it_up():
    row = mechanisms.compare(SALE)["top-bid"]
    assert (row.share, row.outcome.revenue) == (1, 7)
    cell = mechanisms.sweep([SALE], ["top-bid"], 1, workers=1).table.iloc[0]
    assert (cell["truthful"], cell["revenue"]) == ("dominant-strategy", 7)
    assert not mechanisms.audit(SALE, "top-bid").manipulable
    found = mechanisms.equilibrium(SALE, "top-bid", samples=4, workers=1)
    assert found.settled and found.revenue == pytest.approx(found.honest_revenue)


def test_it_is_advised_and_measured_only_where_it_is_truthful():
    advice = mechanisms.advise(items=77, bidders=5000)
    assert (advice.mechanism, advice.why) == ("top-bid", ("top-bid is quick.",))
    assert CONDITION in advice.conditions and "--mechanism top-bid" in advice.command
    assert mechanisms.advise(items=77, bidders=5000, max_winners=3).mechanism == "vcg"
    limited = TAGS | {"constraints": ["max_winners"]}
    for tags, name in [({}, "top-bid"), ({"untruthful_with": ["max_winners"]}, "vcg")]:
        mechanisms.register("top-bid", top_bid, **limited, **tags)
        assert mechanisms.advise(items=77, bidders=5000, max_winners=3).mechanism == name

    mechanisms.register("top-bid", top_bid, **TAGS | {"advice": None})
    mechanisms.register("untagged", top_bid)
    past = Auction(["vase"], {f"b{n}": [("vase", n)] for n in range(1, 11)})
    measured = [row.mechanism for row in mechanisms.advise(past, samples=5, workers=1).measured]
    assert "top-bid" in measured and "untagged" not in measured


def test_its_outcome_is_explained_and_verified_by_its_tags():
    outcome = mechanisms.run(SALE, "top-bid")
    assert "It was on top." in outcome.explain()["ann"]
    assert "It was not on top." in outcome.explain()["bo"]
    assert mechanisms.verify(SALE, outcome).ok
    assert "runner-up" in str(mechanisms.verify(SALE, mechanisms.run(SALE, "top-bid", floor=8)))
    mechanisms.register("top-bid", top_bid, **TAGS | {"truthful": "no"})
    assert "it claims truthful" in str(mechanisms.verify(SALE, outcome))


def test_the_command_line_describes_it(cli, files):
    assert SUMMARY in cli("mechanisms").stdout
    told = " ".join(cli("mechanisms", "top-bid").stdout.split())
    for words in (*HOW, CONDITION, "It cannot buy, keep to a limit on winners, ", "real money"):
        assert words in told
    ran = cli("run", "sale.json", "-m", "top-bid", "--option", "floor=8", "--json")
    assert json.loads(ran.stdout)["winners"]["ann"]["payment"] == 8
    refused = cli("run", "tender.json", "-m", "top-bid")
    assert refused.returncode == 2 and "use batch-vcg, vcg, core or pay-as-bid" in refused.stderr
    for bad in ("floor", "seed=3"):
        assert cli("run", "sale.json", "-m", "top-bid", "--option", bad).returncode == 2


@pytest.mark.parametrize("target", ["top_bid", "DESCRIBED"])
def test_a_path_on_the_command_line_keeps_the_tags(cli, files, target):
    path = f"{__name__}:{target}"
    ran = cli("run", "sale.json", "-m", path, "--explain", "-o", "outcome.json")
    assert "It was on top." in ran.stdout
    assert cli("verify", "sale.json", "outcome.json", "-m", path).returncode == 0
    assert SUMMARY in cli("mechanisms", path).stdout


def test_the_pages_describe_it():
    visitor = Visitor("run", SALE).mechanism("top-bid")
    assert SUMMARY in visitor.text and "It was on top." in visitor.text
    assert "Seed" not in [field.label for field in visitor.app.text_input]
    visitor.set("number_input", "Floor price", 8.0)
    assert "pays 8" in visitor.text and "--option floor=8.0" in visitor.app.code[0].value
    assert "top-bid" in visitor.open("compare").text
    for page, title in [("cheat", "Under"), ("lottery", "Mechanism"), ("verify", "Mechanism")]:
        assert "top-bid" in visitor.open(page).widget("selectbox", title).options
    tender = Visitor("run", TENDER)
    assert "top-bid" not in tender.widget("button_group", "Mechanism").options
    assert "top-bid cannot buy" in tender.text


def test_the_hall_offers_and_describes_it(hall, site):
    host = Page(site, key=hall.new_host_key(), room="new")
    assert "top-bid (truthful)" in host.press("Review the sale", items="vase")
    shown = host.press("Review again", mechanism="top-bid")
    assert SUMMARY in shown and "Floor price" in shown
    sale = hall.announce(Auction(["vase"], {}), "top-bid", ["ann", "bo"], options={"floor": 8})
    assert HOW[0] in Page(site, key=sale.keys["ann"]).text
    hall.bid(sale.keys["ann"], [("vase", 10)])
    hall.close(sale.id), hall.settle(sale.id)
    assert "ann wins vase" in Page(site, key=hall.new_host_key(), room=sale.id).text
    with pytest.raises(InputError, match="top-bid cannot buy"):
        hall.announce(TENDER, "top-bid", ["ann"])


def all_win(market, seed):
    winners = {name: (bids[0], 0) for name in market.bidders if (bids := market.bids(name))}
    return Outcome.from_winners("all-win", winners, Guarantee("dominant-strategy"))


@pytest.fixture
def overselling(registered):
    mechanisms.register("all-win", all_win, truthful="dominant-strategy", needs_draw=False)


def test_no_command_believes_a_mechanism_that_oversells(cli, files, overselling):
    for command in ("run", "audit", "equilibrium"):
        done = cli(command, "sale.json", "-m", "all-win")
        assert done.returncode == 2 and "the supply is 1" in " ".join(done.stderr.split())
    for command in ("compare", "sweep"):
        done = cli(command, "sale.json", "-m", "all-win,vcg")
        assert "the supply is 1" in " ".join((done.stdout + done.stderr).split())
        assert "210" not in done.stdout


def test_advice_never_rests_on_a_mechanism_that_oversells(overselling):
    past = Auction(["vase"], {f"b{n}": [("vase", n)] for n in range(1, 11)})
    advice = mechanisms.advise(past, samples=5, workers=1)
    assert advice.mechanism != "all-win"
    (row,) = (row for row in advice.measured if row.mechanism == "all-win")
    assert row.welfare is None and "the supply is 1" in row.error


def test_no_page_believes_a_mechanism_that_oversells(overselling):
    visitor = Visitor("run", SALE).mechanism("all-win")
    assert "the supply is 1" in visitor.text
    assert "the supply is 1" in visitor.open("compare").text
    assert "the supply is 1" in visitor.open("cheat").set("selectbox", "Under", "all-win").text


def test_the_hall_does_not_settle_on_an_oversold_outcome(hall, site, overselling):
    sale = hall.announce(Auction(["vase"], {}), "all-win", ["ann", "bo"])
    for key in sale.keys.values():
        hall.bid(key, [("vase", 10)])
    with pytest.raises(InputError, match="the supply is 1"):
        hall.close(sale.id), hall.settle(sale.id)
    assert "wins vase" not in Page(site, key=hall.new_host_key(), room=sale.id).text
