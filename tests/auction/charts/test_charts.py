"""Charts hold the right numbers, and their files hold names as text and nothing from outside."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import altair as alt
import pytest

import mechanisms
import scenarios
from auction import Auction
from auction.charts.files import drawn

NAMES = ["<script>alert(1)</script>", "a'] + datum.x + ['\"\\", "x.y[0]", "$5 & $6"]


def rows(chart, *fields):
    assert isinstance(chart, alt.TopLevelMixin)
    data = chart.to_dict()["datasets"].values()
    return [row for table in data for row in table if {*fields} <= row.keys()]


def words(svg):
    return {"".join(node.itertext()) for node in ElementTree.fromstring(svg).iter()}


def test_an_outcome_shows_payments_within_bids_in_the_auctions_colours():
    market = scenarios.load("market-stalls")
    bars = rows(mechanisms.run(market, "vcg").chart(), "solid")
    assert [(bar["solid"], bar["faint"]) for bar in bars] == [(100, 120), (30, 40)]
    dots = {dot["row"]: dot["colour"] for dot in rows(market.chart(), "colour")}
    assert [bar["colour"] for bar in bars] == [dots[0], dots[3]]


def test_a_lottery_shows_bars_as_long_as_the_odds():
    chart = mechanisms.run(scenarios.load("market-stalls"), "lavi-swamy", 1).chart()
    odds = [0, 0, 0, 0]
    for bar in rows(chart, "start", "end"):
        odds[bar["row"]] += bar["end"] - bar["start"]
    assert odds == pytest.approx([0.25, 0.25, 0.25, 0.5])


def test_an_audit_shows_the_gain_from_shading():
    market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    points = rows(mechanisms.audit(market, "pay-as-bid", budget=40, workers=1).chart(), "who")
    ann = [point for point in points if point["who"] == 0 and point["x"] > 0.7]
    assert len(ann) > 2
    assert [point["y"] for point in ann] == pytest.approx([10 - 10 * point["x"] for point in ann])


def test_a_large_market_is_shown_in_groups():
    market = scenarios.generate("L3", seed=1, items=200, bids=3000)
    assert 100 < len(rows(market.chart(), "shade")) <= 20 * 36


def test_names_stay_text_in_a_file_and_in_a_notebook():
    market = Auction(NAMES, {name: [(name, 5)] for name in NAMES[1:]})
    chart = mechanisms.run(market, "vcg").chart()
    assert {*NAMES[1:]} <= words(chart._repr_mimebundle_()["image/svg+xml"])
    page = drawn(market.chart(), "html").decode()
    assert "&lt;script" in page and "<script" not in page
    assert all("www.w3.org" in address for address in re.findall(r"https?://\S+", page))


@pytest.mark.parametrize("market", [Auction([], {}), Auction(["a"], {"ann": [("a", 0)]})])
def test_an_auction_with_no_winner_still_draws(market):
    assert "Who wants what" in words(drawn(market.chart(), "svg"))
    assert "No one wins." in words(drawn(mechanisms.run(market, "vcg").chart(), "svg"))


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [("run", "c.svg", b"<svg"), ("run", "c.png", b"\x89PNG"), ("audit", "c.html", b"<!doctype")],
)
def test_commands_save_a_chart(cli, tmp_path, command, name, start):
    assert cli(command, "one-painting", "-m", "vcg", "--chart", tmp_path / name).returncode == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_kind_of_chart_is_refused_before_the_run(cli, tmp_path):
    done = cli("run", "one-painting", "--chart", tmp_path / "c.gif", "-o", tmp_path / "o.json")
    assert done.returncode == 2 and ".svg, .png" in done.stderr
    assert not list(tmp_path.iterdir())


def test_altair_and_pandas_load_only_when_used():
    code = (
        "import sys, mechanisms, scenarios, ui.cli.run, ui.cli.audit, ui.cli.compare;"
        "outcome = mechanisms.run(scenarios.load('spectrum'), 'vcg');"
        "outcome._repr_html_(), str(outcome.explain());"
        "print({'altair', 'pandas'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


FORBIDDEN_IN_XML = "a\uffff\ufffe\x01\x0bb"


def test_text_that_xml_forbids_is_spelled_out_wherever_it_stands():
    """Unmended, this aborts the interpreter."""
    name = FORBIDDEN_IN_XML
    market = Auction([name], {name: [(name, 5)], "bo": [(name, 3)]})
    swept = mechanisms.sweep({name: market}, {name: "vcg"}, 1, workers=1)
    retitled = market.chart().properties(title=name)
    for chart in (mechanisms.run(market, "vcg").chart(), swept.chart(), retitled):
        assert r"a\uffff\ufffe\x01\x0bb" in words(drawn(chart, "svg"))


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("run one-painting -m vcg", 2),
        ("compare one-painting -m vcg", 2),
        ("sweep one-painting -m vcg --seeds 1 --workers 1", 2),
        ("audit one-painting -m pay-as-bid --budget 20", 1),
    ],
)
def test_a_chart_that_fails_loses_no_result(cli, tmp_path, monkeypatch, command, status):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    done = cli(*command.split(), "--json", "--chart", tmp_path / "c.svg")
    assert command.split()[3] in json.dumps(json.loads(done.stdout))
    assert done.returncode == status and "c.svg: the chart could not be drawn" in done.stderr


def test_a_long_name_of_emoji_is_not_cut_within_a_character():
    name = "x" + "\N{GRINNING FACE}" * 40
    market = Auction([name], {name: [(name, 5)], "bo": [(name, 3)]})
    swept = mechanisms.sweep({name: market}, {name: "vcg"}, 1, workers=1)
    for result in (market, mechanisms.run(market, "vcg"), swept):
        assert any(text.startswith(name[:9]) for text in words(drawn(result.chart(), "svg")))
