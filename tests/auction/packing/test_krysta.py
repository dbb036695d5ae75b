import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import auction
import mechanisms
from auction import packing
from tests.auction.packing.support import (
    at_least,
    fits,
    hypergraph,
    lp,
    network,
    program,
    seeds,
)


@pytest.mark.parametrize("rule", [1, 2, 3])
@given(seed=seeds)
def test_the_certificate_proves_the_ratio(rule, seed):
    matrix, capacities, weights = problem = program(
        seed, ["unit", "demand", "any"][seed % 3], edges=25
    )
    result = packing.pack(problem, f"greedy-{rule}")
    prices, surpluses, value = result.certificate
    usable = (matrix <= capacities[:, None]).all(axis=0)
    assert min([*prices, *surpluses]) >= 0
    assert (prices @ matrix + surpluses >= weights * (1 - 1e-12))[usable].all()
    assert value == pytest.approx(prices @ capacities + surpluses.sum())
    assert at_least(value, lp(*problem))
    assert at_least(result.weight * result.ratio, value)


@pytest.mark.parametrize(
    ("rule", "ratio"), [(1, 1 + math.sqrt(2 * 3)), (2, 1 + math.sqrt(1 + 2 + 4)), (3, 1 + 2)]
)
def test_unit_quantities_give_the_papers_ratios(rule, ratio):
    result = packing.pack(hypergraph(["ab", "bc"], [1, 2, 4]), f"greedy-{rule}")
    assert result.ratio == pytest.approx(ratio)


@pytest.mark.parametrize("rule", [1, 2])
def test_the_certificate_needs_the_even_prices(rule):
    """Two long edges meet once. Prices on the chosen one alone would prove 16, not 1 + √31."""
    result = packing.pack(hypergraph(["abcdefghijklmnop", "aBCDEFGHIJKLMNOP"]), f"greedy-{rule}")
    assert result.certificate.value <= 1 + math.sqrt(31)


def test_the_papers_quantity_factor_is_too_small():
    """An edge with 3 of 4 units shuts out two with 2. The paper's ratio is 3/2 × 4 + 1 = 7."""
    matrix = np.array([[3, 2, 2]] + [[0, 2, 2]] * 3)
    result = packing.greedy_3((matrix, 4, [1, 4, 4]))
    assert (result.weight, result.lp, result.ratio) == (1, 8, 9)


@pytest.mark.parametrize("rule", [1, 2, 3])
def test_the_square_root_and_k_are_reached(rule):
    """Proposition 1: one edge ties with, and shuts out, all the others."""
    if rule == 3:
        problem = hypergraph(["a", "abcd"], weights=[1, 4])
    else:
        problem = np.hstack([np.ones((16, 1)), np.eye(16)]), 1, [4] + [1] * 16
    result = packing.pack(problem, f"greedy-{rule}")
    assert (result.lp / result.weight, result.ratio) == (4, 5)


@pytest.mark.parametrize("rule", [1, 2, 3])
@settings(max_examples=15)
@given(seed=seeds)
def test_the_auction_picks_the_same_edges(rule, seed):
    rng = np.random.default_rng(seed)
    matrix, weights = rng.integers(0, 3, (4, 12)), rng.random(12)
    matrix[0] += ~matrix.any(axis=0)
    supplies = dict(zip("abcd", rng.integers(2, 7, 4).tolist(), strict=True))
    bids = {
        str(e): [
            ({item: int(q) for item, q in zip("abcd", matrix[:, e], strict=True) if q}, weights[e])
        ]
        for e in range(12)
    }
    winners = mechanisms.run(auction.Auction(supplies, bids), "greedy", rule=rule).winners
    result = packing.pack((matrix, [*supplies.values()], weights), f"greedy-{rule}")
    assert result.edges == sorted(map(int, winners))


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_pass_in_several_blocks(unit):
    rng = np.random.default_rng(0)
    matrix, weights = rng.integers(0, 4, (5, 5000)), rng.integers(1, 9, 5000)
    matrix[0] += ~matrix.any(axis=0)
    room, expected = np.array([3000, 4000, 5000, 6000, 7000]), []
    result = packing.greedy_3((matrix * unit, room * unit, weights))
    for edge in np.argsort(-weights / (matrix > 0).sum(axis=0), kind="stable"):
        if (matrix[:, edge] <= room).all():
            room -= matrix[:, edge]
            expected.append(edge)
    assert result.edges == sorted(expected)


def test_decimal_sizes_fill_a_capacity_exactly():
    assert packing.greedy_3(([[0.1] * 4], 0.3, 1)).edges == [0, 1, 2]


def all_paths(graph, requests, by_node):
    """The packing program with a column for every simple path, and each column's request."""
    links = [*graph.edges(keys=True)]
    resources = [*graph] if by_node else links
    columns, owners = [], []
    for r, (source, target, _, demand) in enumerate(requests):
        for path in nx.all_simple_edge_paths(graph, source, target):
            turned = [] if graph.is_directed() else [(v, u, key) for u, v, key in path]
            used = {source, *(v for _, v, _ in path)} if by_node else {*path, *turned}
            columns.append(
                [demand * (one in used) for one in resources]
                + [r == s for s in range(len(requests))]
            )
            owners.append(r)
    capacities = [1 if by_node else graph.edges[one]["capacity"] for one in resources]
    matrix = np.array(columns, float).reshape(-1, len(resources) + len(requests)).T
    return matrix, np.array(capacities + [1] * len(requests)), owners


@pytest.mark.parametrize(
    "name", ["unsplittable_flow", "edge_disjoint_paths", "vertex_disjoint_paths"]
)
@given(seed=seeds)
def test_routing_against_the_lp_over_all_paths(name, seed):
    graph, requests = network(seed, unit=name != "unsplittable_flow")
    by_node = name == "vertex_disjoint_paths"
    result = getattr(packing, name)(graph, requests)
    matrix, capacities, owners = all_paths(graph, requests, by_node)
    assert result.lp == pytest.approx(lp(matrix, capacities, [requests[r][2] for r in owners]))
    assert at_least(result.weight * result.ratio, result.lp)
    assert result.edges == sorted(result.paths)
    for request, path in result.paths.items():
        assert (path[0], path[-1]) == requests[request][:2]
        assert nx.is_simple_path(graph, path)
    for u, v in graph.edges():
        ends = {(u, v)} if graph.is_directed() else {(u, v), (v, u)}
        load = sum(
            requests[r][3] for r, path in result.paths.items() if ends & {*nx.utils.pairwise(path)}
        )
        assert load <= sum(link["capacity"] for link in graph[u][v].values())
    if by_node:
        visited = [node for path in result.paths.values() for node in path]
        assert len(visited) == len(set(visited))
    if name != "unsplittable_flow":
        assert result.ratio == 1 + math.sqrt(len(graph) if by_node else graph.number_of_edges())


@given(seeds)
def test_routing_is_greedy_1_over_all_paths(seed):
    graph, requests = network(seed)
    rng = np.random.default_rng(seed)
    for *_, link in graph.edges(data=True):
        link["capacity"] += rng.uniform(0.1, 0.9)  # no two paths tie
    matrix, capacities, owners = all_paths(graph, requests, by_node=False)
    links = graph.number_of_edges()
    ranks = [requests[r][2] for r in owners] / np.sqrt(1 / capacities[:links] @ matrix[:links])
    copies = np.zeros(len(owners))
    for path in np.argsort(-ranks):
        copies[path] = 1
        copies[path] = fits(matrix, capacities, copies)
    assert packing.unsplittable_flow(graph, requests).edges == [
        owners[p] for p in np.flatnonzero(copies)
    ]
