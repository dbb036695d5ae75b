"""The tags of the built-in mechanisms are true, and the tools go by nothing else."""

import ast
import re
from dataclasses import fields
from pathlib import Path
from pkgutil import resolve_name

import pytest

import mechanisms
from auction import Auction, InputError, Rules
from tests.markets import random_market, suited

ROOT = Path(mechanisms.__file__).parents[1]
ALL = mechanisms.names(cautionary=True)
TOOLS = ["auditing", "verifying", "explaining", "studies", "live"]
SOURCES = [
    path
    for folder in [ROOT / "ui", *(ROOT / "mechanisms" / tool for tool in TOOLS)]
    for path in sorted(folder.rglob("*.py"))
]
EVERYDAY = {"core", "clock"}
"""These are also plain words, and so count as names only alone or after a flag."""
OTHER_SENSES = ["continuous greedy"]


def named_in(source):
    """The mechanisms that some code names in a string. A docstring may give examples."""
    tree = ast.parse(source)
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            text = "" if node in docstrings else re.sub("|".join(OTHER_SENSES), "", node.value)
            for name in ALL:
                alone = rf"(^|-m |--mechanism ){name}($|,)"
                if re.search(alone if name in EVERYDAY else rf"(?<![\w-]){name}(?![\w-])", text):
                    yield name


def test_the_search_for_names_finds_them():
    source = '"""Try vcg."""\nif name == "core": say(f"{it} beats posted-price on one core")'
    assert sorted(named_in(source)) == ["core", "posted-price"]


def test_no_tool_or_page_names_or_imports_a_mechanism():
    folders = {mechanisms.get(name).function.split(".")[1] for name in ALL}
    imported = re.compile(rf"\bmechanisms(?:\.| import )({'|'.join(folders)})\b")
    found = {
        str(path.relative_to(ROOT)): names
        for path in SOURCES
        if (names := [*named_in(text := path.read_text("utf-8")), *imported.findall(text)])
    }
    assert len(SOURCES) > 100 and not found


def test_every_rule_is_refused_by_a_mechanism_that_lists_none():
    """A new rule fails here until it has a row among the features."""
    bare = mechanisms.Mechanism("bare", print, rules=())
    examples = {
        "max_bundle_size": 2,
        "reserve_prices": {"a": 1},
        "side": "buy",
        "max_winners": 1,
        "constraints": [{"kind": "winners", "max": 1}],
    }
    # `multi_unit_bids` says something only of an item with several units.
    assert {rule.name for rule in fields(Rules)} == {*examples, "multi_unit_bids"}
    markets = [Auction(["a"], {}, Rules(**{rule: value})) for rule, value in examples.items()]
    for market in [*markets, Auction({"a": 2}, {})]:
        with pytest.raises(InputError, match="bare cannot"):
            mechanisms.run(market, bare)


@pytest.mark.parametrize("name", ALL)
def test_a_built_in_mechanism_does_as_its_tags_say(name):
    tags = mechanisms.get(name)
    assert {option.name for option in tags.fields} == tags.options.keys()
    assert tags.cautionary or tags.how_it_sells
    assert ("buy" in tags.sides) == bool(tags.how_it_buys)
    needs_money = tags.is_truthful and tags.uses_money
    assert any("real money" in line for line in tags.all_conditions) == needs_money
    market = suited(random_market(2), name)
    first, second = (mechanisms.run(market, name, seed) for seed in (1, 2))
    assert tags.uses_money or not first.expected_revenue
    assert first.guarantee.truthful in (tags.truthful, "no")
    assert tags.needs_draw or first.winners == second.winners
    assert not tags.fixes_lottery or first.lottery.entries == second.lottery.entries


@pytest.mark.parametrize("name", [name for name in ALL if mechanisms.get(name).barred])
@pytest.mark.parametrize("bidders", [30, 150, 400])
def test_the_bidders_said_to_be_barred_are_those_whom_a_run_bars(name, bidders):
    market = Auction({"seat": 9}, {f"b{n}": [("seat", 1 + n)] for n in range(bidders)})
    outcome = mechanisms.run(market, name, 1, workers=1)
    barred = {row["bidder"] for row in outcome.reasons["bidders"] if row.get("informs_only")}
    assert barred.isdisjoint(outcome.winners) and (barred or bidders < 100)
    least, most = resolve_name(mechanisms.get(name).barred)(bidders, market.supplies)
    assert least <= len(barred) <= most
