"""One suite over the whole catalog."""

import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import auction
from auction import InputError, packing
from auction.packing import Instance
from scenarios import packing as examples
from tests.auction.packing.support import TRIANGLE, at_least, fits, margin, program, seeds

NAMES = [algorithm.name for algorithm in packing.algorithms()]
ON_HYPERGRAPHS = [algorithm.name for algorithm in packing.algorithms(TRIANGLE)]


def example_for(name):
    instances = map(examples.load, reversed(examples.names()))
    return next(i for i in instances if name in [a.name for a in packing.algorithms(i)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("sizes", "capacity"), [("unit", 1), ("unit", 3), ("demand", 2), ("any", 2)]
)
@settings(max_examples=30)
@given(seed=seeds)
def test_every_output_is_feasible_and_keeps_its_promise(sizes, capacity, seed):
    matrix, capacities, weights = program(seed, sizes, capacity)
    instance = Instance.from_matrix(matrix, capacities, weights)
    for algorithm in packing.algorithms(instance):
        result = packing.pack(instance, algorithm.name, seed=seed, samples=2000)
        assert fits(matrix, capacities, result.copies), algorithm.name
        assert result.weight == pytest.approx(sum(weights[edge] for edge in result.edges))
        assert at_least(result.lp, result.weight)
        if result.ratio is not None:
            assert at_least(result.bound * result.ratio, result.lp), algorithm.name
        if not result.in_expectation:
            assert at_least(result.weight, result.bound), algorithm.name
        if result.promised is not None:
            allowed = result.promised * 0.95 - margin(result.promised, 2000)
            assert (result.frequencies >= allowed).all(), algorithm.name
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_repeats_the_result_whatever_the_samples(name):
    instance = example_for(name)
    first = packing.pack(instance, name, samples=50)
    again = packing.pack(instance, name, seed=first.seed, samples=50)
    assert pickle.loads(pickle.dumps(again)).to_dict() == first.to_dict()
    assert packing.pack(instance, name, seed=first.seed).edges == first.edges
    assert len(first.frequencies) == instance.graph.edge_count


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ON_HYPERGRAPHS)
@pytest.mark.parametrize("shape", [(0, 0), (2, 0), (0, 2), (2, 2)])
def test_instances_without_edges_or_vertices(name, shape):
    result = packing.pack(np.zeros(shape), name, seed=1, samples=3)
    assert result.lp == shape[1]
    assert len(result.frequencies) == shape[1]


@pytest.mark.parametrize("scale", [1e-12, 1e15])
@pytest.mark.parametrize("name", ON_HYPERGRAPHS)
def test_the_unit_of_weight_does_not_matter(name, scale):
    weights = np.array([4.0, 5, 6])
    plain, scaled = (packing.pack((TRIANGLE, 1, weights * s), name, seed=3) for s in (1, scale))
    assert scaled.edges == plain.edges
    assert scaled.lp == pytest.approx(7.5 * scale, abs=0)


def test_every_form_of_a_problem_gives_the_same_answer():
    bids = {"ann": [("a", 4), (["a", "b"], 5)], "bo": [("b", 2)]}
    market = auction.Auction(["a", "b"], bids)
    matrix = np.array([[1, 1, 0], [0, 1, 1], [1, 1, 0], [0, 0, 1]])
    kinds = (np.array, sparse.csr_array, sparse.coo_matrix, sparse.dok_array)
    forms = [market, auction.hypergraph(market), *((kind(matrix), 1, [4, 5, 2]) for kind in kinds)]
    for form in forms:
        result = packing.iterated_packing(form)
        assert (result.edges, result.lp, result.ratio) == ([0, 2], 6, 2)


def test_an_auction_keeps_the_numbers_of_its_bids():
    bids = {"ann": [({"a": 2}, 50)], "bo": [("a", 1)], "cy": [("a", 7)]}
    result = packing.greedy_1(auction.Auction(["a"], bids, {"reserve_prices": {"a": 2}}))
    assert (result.edges, result.weight, result.lp) == ([2], 5, 5)
    assert len(result.instance.warnings) == 2


@pytest.mark.parametrize(
    ("example", "name", "condition", "alternative"),
    [
        (
            "fixtures",
            "exponential-clocks",
            "every capacity to be 1, but 'elm' has 2",
            "carr-vempala",
        ),
        ("freight", "iterated-packing", "every demand to be 1, but edge 0 takes 6", "local-ratio"),
        ("servers", "local-ratio", "the same of all its vertices", "bkns"),
        ("crews", "greedy-1", "every multiplicity to be 1", "iterated-packing"),
        ("fano", "bounded-color", "a color for each edge", "iterated-packing"),
        ("bookings", "hm-g", "fixed sizes", "sksp-1"),
        ("sensors", "coloring", "submodular", "submodular-sparse"),
        ("fano", "submodular-sparse", "a submodular objective", "coloring"),
        ("fano", "unsplittable-flow", "a network", "greedy-1"),
        ("grid", "greedy-3", "a hypergraph", "edge-disjoint-paths"),
        ("grid", "tree-flow", "tree", "unsplittable-flow"),
        ("pipeline", "edge-disjoint-paths", "link 0 has 2", "tree-flow"),
        ("backbone", "vertex-disjoint-paths", "request 0 has 5", "unsplittable-flow"),
    ],
)
def test_a_refusal_names_the_condition_and_what_applies(example, name, condition, alternative):
    with pytest.raises(InputError) as refusal:
        packing.pack(examples.load(example), name)
    cause, others = str(refusal.value).split("Algorithms that apply: ")
    assert condition in cause
    assert alternative in others
    assert name not in others


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("greedy-4", {}, "did you mean 'greedy-"),
        ("greedy-1", {"alpha": 1}, "alpha: is not an option of greedy-1"),
        ("hm-alpha", {"alpha": 1.5}, "alpha: must be above 0 and at most 1"),
        ("hm-alpha", {"alpha": float("nan")}, "alpha: must be above 0"),
        ("sksp-t", {"chances": 0}, "chances: must be from 1"),
        ("bkns", {"seed": -1}, "seed: must be at least 0"),
        ("bkns", {"samples": 2.5}, "samples: must be a whole number"),
        ("hm-g", {"x": [0.6, 0.6, 0]}, "x: exceeds the capacity of '1'"),
        ("hm-g", {"x": [0.5]}, "x: must be 3 numbers"),
    ],
)
def test_bad_options_are_refused(name, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        packing.pack(TRIANGLE, name, **options)


def test_a_point_of_ones_own_gets_odds_but_no_ratio_to_the_lp():
    result = packing.exponential_clocks(TRIANGLE, x=[1, 0, 0])
    assert (result.ratio, result.bound, result.lp) == (None, 1, 1.5)


def test_an_auction_does_not_load_the_library():
    code = "import sys, auction.packing; sys.exit('auction.packing.catalog' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_manual_gives_every_algorithm_a_guarantee():
    manual = (Path(__file__).parents[3] / "docs" / "packing.md").read_text(encoding="utf-8")
    rows = [row for row in manual.partition("## Guarantees")[2].splitlines() if row.startswith("|")]
    for name in NAMES:
        assert any(f"`{name.replace('-', '_')}`" in row for row in rows), name
