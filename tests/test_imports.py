"""Imports run one way, inside functions too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ["base", "charts", "model", "workers", "formats", "lp", "winner_determination"]
FOLDERS += ["demand", "lotteries", "packing"]
LEVELS = {f"auction.{name}": level for level, name in enumerate(FOLDERS)}
LEVELS |= {
    "auction": 20,
    "mechanisms": 21,
    "scenarios": 21,
    "ui": 22,
    "tests": 23,
    "benchmarks": 23,
}
QUERIES = {"auction.winner_determination.one_bidder", "auction.demand.query"}
"""`Auction.value` and `demand` alone call down, so that the model needs no solver of its own."""
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("auction", "mechanisms", "scenarios", "ui")
    for path in (ROOT / package).rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inside = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in inside)


def layer(module):
    return next((name for name in LEVELS if f"{module}.".startswith(f"{name}.")), None)


def test_the_parser_of_sheets_imports_no_inference():
    sheets = "auction.formats.sheets"
    reached = {name for name in MODULES if name.startswith(f"{sheets}.layouts.")}
    assert f"{sheets}.layouts.parser" in reached
    while more := {m for name in reached for m in imported(MODULES[name]) if layer(m)} - reached:
        reached |= more
    assert [name for name in reached if name.startswith(f"{sheets}.inference")] == []


def test_imports_run_one_way_and_in_no_circle():
    graph = {name: set(filter(layer, imported(path))) for name, path in MODULES.items()}
    graph["auction.model.market"] -= QUERIES
    upward = [
        (name, other)
        for name, others in graph.items()
        for other in others
        if layer(other) != layer(name) and LEVELS[layer(other)] >= LEVELS[layer(name)]
    ]
    assert upward == []
    TopologicalSorter(graph).prepare()
