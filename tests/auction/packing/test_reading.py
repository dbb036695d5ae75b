import json
import re

import networkx as nx
import numpy as np
import pytest

from auction import InputError, packing
from auction.packing import Hypergraph, Instance

EDGE = {"vertices": ["a", "b"], "weight": 3}
LINK = {"source": "a", "target": "b"}


def document(edge=None, **fields):
    return {"capacities": {"a": 1, "b": 2}, "edges": [EDGE | (edge or {})]} | fields


def outcomes(*cases):
    return {"outcomes": [{"probability": p, "vertices": vertices} for p, vertices in cases]}


def test_sizes_multiplicities_and_colors():
    edges = [
        {"vertices": [1, "b"], "weight": 3, "demand": 2, "multiplicity": 9, "color": "red"},
        {"vertices": {"b": 1.5}, "weight": 1, "color": "red"},
    ]
    data = {"capacities": {"1": 5, "b": 7}, "colors": {"red": 4}, "edges": edges}
    instance = packing.loads(json.dumps(data))
    assert instance.graph.matrix().toarray().tolist() == [[2, 0], [2, 1.5], [1, 1]]
    assert instance.graph.capacities.tolist() == [5, 7, 4]
    assert instance.multiplicities.tolist() == [2, 1]
    assert instance.label(0) == "2 x 1 + 2 x b + red"


def test_random_sizes_enter_the_lp_by_their_means():
    instance = Instance.from_dict(document(outcomes((0.5, {"a": 0.2, "b": 1}), (0.5, ["a"]))))
    assert instance.graph.units.tolist() == [0.6, 0.5]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    text = json.dumps(document(), indent=1).replace('"a"', '"é"').replace("\n", "\r\n")
    assert packing.loads(text.encode(encoding)).names == ("é", "b")


def test_an_auction_whose_item_is_called_edges():
    text = '{"items": {"edges": 1}, "bidders": {"ann": [{"bundle": ["edges"], "value": 4}]}}'
    assert packing.loads(text).names == ("edges", "ann")


def test_an_edge_that_cannot_fit_is_set_aside():
    result = packing.local_ratio(document({"demand": 2}))
    assert (result.edges, result.lp) == ([], 0)
    assert result.instance.warnings == ("Set aside 1 edge that cannot fit even alone: 0.",)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            document({"vertices": ["a", "bb"]}),
            "edges[0].vertices: 'bb' is not in capacities; did you",
        ),
        (document({"vertices": ["a", "a"]}), "edges[0].vertices: 'a' is listed twice"),
        (document({"vertices": ["e\u0301"]}, capacities={"\xe9": 1}), "encoded another way"),
        (document({"vertices": []}), "edges[0].vertices: must not be empty"),
        (document({"vertices": "ab"}), "edges[0].vertices: must be a list"),
        (document({"vertices": {"a": 1}, "demand": 2}), "edges[0].demand: cannot be given"),
        (document({"weight": -1}), "edges[0].weight: must not be negative"),
        (document({"weight": "3"}), "edges[0].weight: must be a number"),
        (document({"weight": float("nan")}), "edges[0].weight: must be"),
        (document({"demand": 0}), "edges[0].demand: must be above 0"),
        (document({"multiplicity": 1.5}), "edges[0].multiplicity: must be a whole number"),
        (document({"colour": "red"}), "did you mean 'color'"),
        (document({"color": "red"}), "edges[0].color: 'red' is not in colors"),
        (document(colors={"red": 1}), "edges[0].color: is missing"),
        (document(edges=[{"vertices": ["a"]}]), "edges[0].weight: is missing"),
        (document({"covers": ["x"]}), "edges[0].covers: needs targets"),
        (document(targets={"x": 1}), "edges[0].weight: cannot be given with targets"),
        (document(outcomes((0.5, ["a", "b"]))), "must add up to 1, but make 0.5"),
        (document(outcomes((1, ["a"]))), "none can take 'b'"),
        (document(outcomes((1, ["a", "b", "c"]))), "'c' is not in the edge's vertices"),
        (document(outcomes((1, ["a", "b"])) | {"demand": 2}), "must take one unit"),
        (document(version=2), "newer than this release"),
        ({"edges": []}, "capacities: is missing"),
        ({"links": [LINK]}, "requests: is missing"),
        ({"links": [LINK], "requests": [LINK | {"target": "c", "weight": 1}]}, "unknown node 'c'"),
        ({"links": [LINK], "requests": [LINK | {"target": "a", "weight": 1}]}, "are both 'a'"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(data, message):
    with pytest.raises(InputError, match=f"^p.json: .*{re.escape(message)}"):
        packing.loads(json.dumps(data), "p.json")


def test_two_spellings_of_a_node_get_a_warning():
    links = [LINK, {"source": "B ", "target": "c"}]
    (warning,) = Instance.from_dict({"links": links, "requests": []}).warnings
    assert "'b' and 'B '" in warning


def test_a_repeated_key_is_refused():
    with pytest.raises(InputError, match="capacities: the key 'a' is repeated"):
        packing.loads('{"capacities": {"a": 1, "a": 2}, "edges": []}')


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ([[1, -1]], "units[1]: must be from 0"),
        ([[np.nan]], "units[0]: must be from 0"),
        (([[1, 1]], [1, 1], 1), "capacities: must be 1 number,"),
        (([[1, 1]], 1, [1, np.inf]), "weights[1]: must be from 0"),
        ("fano", "matrix: must be a two-dimensional array"),
        (nx.path_graph(3), "give its requests too"),
        (
            Hypergraph(*map(np.array, ([1], [0, 2], [0, 0], [1, 1], [1]))),
            "edge 0: has vertex 0 twice",
        ),
        (
            Hypergraph(*map(np.array, ([1], [0, 1], [1], [1], [1]))),
            "vertices[0]: must be from 0 to 0",
        ),
    ],
)
def test_bad_arrays_are_refused(problem, message):
    with pytest.raises(InputError, match=re.escape(message)):
        packing.greedy_1(problem)


def test_too_many_edges_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr("auction.base.limits.MAX_BIDS", 2)
    with pytest.raises(InputError, match="more than the limit of 2"):
        packing.loads(json.dumps({"edges": [EDGE] * 3}) + "not JSON")
