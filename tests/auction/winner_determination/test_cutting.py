import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import mechanisms
import scenarios
from auction import Auction, TimeLimitError
from auction.base.decimals import Amounts
from auction.lp.highs import Solver
from auction.model.eligible import eligible_bids
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing import float_search, marginals, search
from auction.winner_determination.set_packing.cutting import cuts, program, relaxation, windows
from auction.winner_determination.set_packing.cutting.program import PackingProgram
from auction.winner_determination.set_packing.tree.search import Tree
from auction.workers.effort import Effort, EffortLimitError, counting
from auction.workers.work import Work

NO_CUTS = [(relaxation, "_MOST_ROUNDS", 0)]
NO_PLAIN_SEARCH = [(float_search, "_SEARCH_EFFORT", 0), (float_search, "_BIT_EFFORT", 0)]
STAGES = {
    "cuts": [],
    "a dive": [(relaxation, "_PATIENCE", 0)],
    "branching": NO_CUTS,
    "a tree": NO_CUTS + NO_PLAIN_SEARCH,
    "HiGHS": NO_CUTS + NO_PLAIN_SEARCH + [(program, "_TREE_ROWS", 0)],
}


@pytest.fixture(autouse=True)
def cut_however_small(monkeypatch):
    monkeypatch.setattr(search, "_UNCUT", 0)


def random_graph(seed, edges=13, vertices=7):
    """Tied weights for odd seeds, and several units for two seeds in three."""
    random, most = np.random.default_rng(seed), 1 + seed % 3 * 2
    capacities = random.integers(1, most + 1, vertices)
    members = [np.sort(random.choice(vertices, random.integers(2, 4), False)) for _ in range(edges)]
    starts, flat = np.cumsum([0, *map(len, members)]), np.concatenate(members)
    weights = random.integers(2, 5, edges) if seed % 2 else random.integers(500, 999, edges) / 100
    return Hypergraph(
        capacities, starts, flat, random.integers(capacities[flat]) + 1, weights * 1.0
    )


def packings(graph):
    every = np.array(list(itertools.product([0, 1], repeat=graph.edge_count)))
    return every[(every @ graph.matrix().T <= graph.capacities).all(axis=1)]


def optimum(graph, allowed=1):
    limits = LinearConstraint(graph.matrix(), ub=graph.capacities)
    bounds, options = Bounds(0, allowed * np.ones(graph.edge_count)), {"mip_rel_gap": 0}
    found = milp(-graph.weights, constraints=limits, integrality=1, bounds=bounds, options=options)
    return graph.weights @ found.x.round()


def best_without_each(graph, exact, owners, work, effort=None):
    with counting(effort):
        best = search.best_packing(graph, work, exact=exact, warm=(warm := search.WarmStart()))
        return best, marginals.best_without_each(graph, exact, owners, work, best, warm)


def check(graph, owners, reference, every=1):
    best, without = best_without_each(graph, Amounts.of(graph.weights), owners, Work(workers=1))
    assert list(without) == np.unique(owners[best]).tolist()
    for owner, edges in [(-1, best), *without.items()][::every]:
        assert owner not in owners[edges]
        assert (graph.matrix()[:, edges].sum(axis=1) <= graph.capacities).all()
        assert graph.weights[edges].sum() == pytest.approx(reference(owners != owner), rel=1e-11)


def market(model, seed=1, **sizes):
    eligible = eligible_bids(scenarios.generate(model, seed, **sizes))
    return eligible.graph, eligible.exact, eligible.owners


def test_each_kind_of_cut_removes_the_lp_solution_and_no_packing():
    violated = np.zeros(4)
    for seed in range(40):
        graph = random_graph(seed)
        whole, every = PackingProgram.of(graph), packings(graph)
        solver = Solver(whole.graph(graph.weights), upper=np.inf)
        x, prices = solver.solve()
        cliques = cuts.Cliques(whole, graph.weights).violated(x)
        kinds = cliques, cuts.halves(whole, x), cuts.gomory(whole, x, solver)
        kinds += (cuts.headcounts(whole, x, prices),)
        for kind, (rows, limits) in enumerate(kinds):
            assert (every @ rows.T <= limits).all()
            violated[kind] += (rows @ x > limits + 0.01).any()
    assert (violated >= [5, 5, 5, 1]).all()


def triples(items, bidders):
    random = np.random.default_rng(0)
    return [
        [(random.choice(items, 3, False), 3000 + int(random.integers(50))) for _ in range(3)]
        for _ in range(bidders)
    ]


def market_of(items, lists):
    bids = {f"b{n}": [(list(map(str, b)), v) for b, v in own] for n, own in enumerate(lists)}
    return Auction(list(map(str, range(items))), bids)


def by_subsets(items, lists):
    """The best welfare, by a table over the sets of items."""
    best, sets = np.zeros(2**items, int), np.arange(2**items)
    for own in lists:
        masks = ((int((1 << bundle).sum()), value) for bundle, value in own)
        best = np.max([best, *((best[sets ^ m] + v) * (sets & m == m) for m, v in masks)], 0)
    return best[-1]


def test_prices_are_right_where_bundles_of_three_leave_items_over():
    market = market_of(14, lists := triples(14, 40))
    outcome = mechanisms.run(market, "vcg", workers=1)
    assert outcome.welfare == by_subsets(14, lists) and mechanisms.verify(market, outcome).ok
    for name, won in outcome.winners.items():
        others = [own for n, own in enumerate(lists) if f"b{n}" != name]
        assert won.payment == by_subsets(14, others) - (outcome.welfare - won.value)


@pytest.mark.parametrize("bidders", [65, 106])
def test_items_left_over_take_little_search(bidders, monkeypatch):
    monkeypatch.setattr(search, "_UNCUT", 200)
    graph = eligible_bids(market_of(20, triples(20, bidders))).graph
    assert len(search.best_packing(graph, Work(), effort=Effort(50_000))) == 6


@pytest.mark.parametrize("stage", STAGES)
def test_every_stage_agrees_with_brute_force(stage, monkeypatch):
    for setting in STAGES[stage]:
        monkeypatch.setattr(*setting)
    for seed in range(12):
        graph = random_graph(seed)
        every = packings(graph)

        def brute_force(allowed, every=every, graph=graph):
            return (every @ (graph.weights * allowed)).max()

        check(graph, np.arange(graph.edge_count) // 2, brute_force)


@pytest.mark.parametrize(("rounds", "supply"), [(60, 1), (0, 1), (60, 2)])
def test_windows_agree_with_milp(rounds, supply, monkeypatch):
    graph, _, owners = market("local", items=110, bidders=150, bids_per_bidder=2, window=5)
    capacities = np.where(np.arange(graph.vertex_count) < 110, supply, graph.capacities)
    graph, proofs, mend = replace(graph, capacities=capacities), [], windows._mended
    monkeypatch.setattr(windows, "_LEAST_EDGES", 60)
    monkeypatch.setattr(windows, "_FIRST_HOPS", 1)
    monkeypatch.setattr(relaxation, "_MOST_ROUNDS", rounds)
    monkeypatch.setattr(windows, "_mended", lambda *a: proofs.append(mend(*a)) or proofs[-1])
    check(graph, owners, lambda allowed: optimum(graph, allowed), every=5)
    assert sum(proof is not None for _, proof in proofs) > 20


@pytest.mark.parametrize("scale", [0, 1e9])
def test_one_tree_finds_every_goal_as_brute_force_does(scale):
    """With a scale, the weights are billions that differ by cents."""
    for seed in range(30):
        graph = random_graph(seed)
        every, bars = packings(graph), np.arange(graph.edge_count) // 2 - 1
        cents = np.rint(100 * (graph.weights + scale * graph.edge_sizes)).astype(np.int64)
        tree = Tree(PackingProgram.of(graph), bars)
        tree.pose(cents / 100, np.zeros(graph.edge_count, bool), 0.01)
        assert tree.run(Work(), every_goal=True)
        for goal, found in enumerate(tree.packings):
            assert (every == found).all(axis=1).any()
            assert not found[bars == goal].any()
            assert cents @ found == (every @ (cents * (bars != goal))).max()


def test_a_memory_serves_other_weights():
    graph, _, _ = market("L3", items=15, bids=45)
    warm, random = search.WarmStart(), np.random.default_rng(0)
    for _ in range(6):
        graph = graph.with_weights(random.integers(-5, 30, graph.edge_count).clip(0) * 1.0)
        edges = search.best_packing(graph, Work(), warm=warm)
        assert graph.weights[edges].sum() == optimum(graph)


@pytest.mark.parametrize("stage", ["cuts", "a tree", "HiGHS"])
def test_ties_and_effort_depend_on_no_workers_and_no_limit(stage, monkeypatch):
    for setting in STAGES[stage]:
        monkeypatch.setattr(*setting)
    graph = random_graph(3, edges=40, vertices=18)

    def run(work, limit=np.inf):
        effort, exact = Effort(limit), Amounts.of(graph.weights)
        best, without = best_without_each(graph, exact, np.arange(40), work, effort=effort)
        return effort.spent, best.tolist(), [edges.tolist() for edges in without.values()]

    alone = run(Work(workers=1))
    with ThreadPoolExecutor(2) as pool:
        for work in Work(workers=1), Work(executor=pool):
            assert run(work, alone[0]) == alone
            with pytest.raises(EffortLimitError):
                run(work, alone[0] - 1)


def test_a_hard_search_stops_at_either_limit():
    graph, exact, owners = market("L3", items=200, bids=1500)
    with pytest.raises(TimeLimitError, match=r"0\.2 s"):
        best_without_each(graph, exact, owners, Work(time_limit=0.2))
    with pytest.raises(EffortLimitError):
        best_without_each(graph, exact, owners, Work(), effort=Effort(500))


def test_the_rounding_of_many_large_values_does_not_add_up():
    """Bids on neighbours in a ring. The even ones read high as floats, and the odd ones low."""
    high, low = (
        pick(range(9 * 10**12, 9 * 10**12 + 125), key=lambda n: Fraction(n / 1000) * 1000 - n)
        for pick in (max, min)
    )
    pairs = 1000
    even, odd = np.full(pairs, high), np.full(pairs, low)
    odd[0] += even.sum() - odd.sum() + 1
    whole, edges = np.column_stack([even, odd]).ravel(), np.arange(2 * pairs)
    members = np.sort(np.column_stack([edges, np.roll(edges, -1)])).ravel()
    starts, ones = 2 * np.arange(2 * pairs + 1), np.ones(4 * pairs, int)
    ring = Hypergraph(ones[: 2 * pairs], starts, members, ones, whole / 1000)
    assert search.best_packing(ring, Work()).tolist() == edges[1::2].tolist()


def test_the_plain_search_sees_one_step_in_a_total_too_large_for_floats():
    apart = 3000
    for seed in range(0, 24, 3):
        graph = random_graph(seed)
        whole = 9 * 10**12 + np.random.default_rng(seed).integers(0, 4, graph.edge_count)
        padded = Hypergraph(
            np.ones(graph.vertex_count + apart, int),
            np.append(graph.starts, graph.starts[-1] + 1 + np.arange(apart)),
            np.append(graph.vertices, graph.vertex_count + np.arange(apart)),
            np.ones(len(graph.vertices) + apart, int),
            np.append(whole, np.full(apart, 9e12)),
        )
        start = np.zeros(padded.edge_count, bool)
        found, proven = float_search.plain_search(padded, start, 1.0, Work())
        assert proven
        assert whole @ found[: len(whole)] == (packings(graph) @ whole).max()
