"""Stochastic k-set packing with one, two or T chances.

An edge's size is random, 0 or 1 at each vertex, and is seen only once the edge is taken. So an edge
may be taken only while all its vertices have a unit free. Weights are means.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, Ints, row_numbers
from auction.model.hypergraph import Hypergraph
from auction.packing.catalog import checked_instance
from auction.packing.fractional import FractionalPoint, fractional
from auction.packing.problem.arrays import positive_option, whole_option
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing
from auction.packing.sampling import (
    MOST_SIMULATIONS,
    SIMULATIONS,
    Draws,
    batches,
    coins,
    narrowed,
    simulation_note,
    stacked,
    take_in_order,
)

_MOST_CHANCES = 50


def sksp_1(
    problem: Any,
    *,
    alpha: float = 1.0,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """Take e with odds of at least α (1 - α/2) x(e) / k, so within 2k of the LP at every k.

    Each edge is marked with probability α x(e) / k, and marked edges are taken in a random order
    while they are safe. The result's `loads` are the sizes that came out.

    After the LP, a draw costs one sort. Brubach et al., Algorithm 3, which is due to Bansal, Gupta,
    Li, Mestre, Nagarajan and Rudra.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    alpha : float, default 1
        α, above 0 and at most 1.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the odds that are `promised` to each edge.

    Examples
    --------
    >>> sksp_1([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).ratio
    4.0
    """
    instance, draws = checked_instance(problem, "sksp-1"), Draws(seed, samples)
    return _run("sksp-1", instance, x, [positive_option(alpha, "alpha", 1)], draws, SIMULATIONS)


def sksp_2(
    problem: Any,
    *,
    simulations: int = SIMULATIONS,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """`sksp_1`, then a second chance for the unmarked. Its 8k/5 + o(k) is only asymptotic.

    The first chance is attenuated by simulation to odds of x(e) / 2k. At this k the ratio is
    k / (1/2 + max(0, 1/8 - 1/2k)), up to the error of that simulation.

    The cost is the LP and the simulations. Brubach et al., Theorem 8 and Algorithm 4.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    simulations : int, default 2000
        The number of simulated runs behind each attenuation.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the odds that are `promised` to each edge.

    Examples
    --------
    >>> sksp_2([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).ratio
    4.0
    """
    instance, draws = checked_instance(problem, "sksp-2"), Draws(seed, samples)
    result = _run("sksp-2", instance, x, _rates(2), draws, simulations)
    return replace(result, asymptotic="8k/5 + o(k)")


def sksp_t(
    problem: Any,
    *,
    chances: int | None = None,
    simulations: int = SIMULATIONS,
    x: ArrayLike | None = None,
    seed: int | None = None,
    samples: int = 0,
) -> Packing:
    """T chances, by default ln k and at least 3. Its ratio of k + o(k) is only asymptotic.

    At this k the ratio is k / Σ β, up to the error of the simulations, where each β is the most
    that the paper's program (9) allows. A chance whose β would not be positive is the last,
    so up to k = 4 there are two, and the ratio is still 2k.

    The cost is the LP and T²/2 rounds of simulations. Brubach et al., Theorem 9 and Algorithm 5.

    Parameters
    ----------
    problem : Instance or matrix
        The problem, in any form that `pack` takes.
    chances : int, optional
        T, from 1 to 50.
    simulations : int, default 2000
        The number of simulated runs behind each attenuation.
    x : array_like, optional
        A fractional packing to round in place of the LP's optimum. No ratio is then promised.
    seed : int, optional
        Fixes the draws. By default it comes from the operating system.
    samples : int, default 0
        The number of draws behind the result's `frequencies` and `mean_weight`.

    Returns
    -------
    Packing
        One draw, with the odds that are `promised` to each edge.

    Examples
    --------
    >>> round(sksp_t(np.ones((100, 1)), chances=5).ratio, 1)
    131.5
    """
    instance, draws = checked_instance(problem, "sksp-t"), Draws(seed, samples)
    chances = max(3, math.ceil(math.log(instance.k))) if chances is None else chances
    alphas = _rates(whole_option(chances, "chances", 1, _MOST_CHANCES))
    result = _run("sksp-t", instance, x, alphas, draws, simulations)
    return replace(result, asymptotic="k + o(k)")


def _rates(chances: int) -> list[float]:
    """Lemma 6: each α is what the earlier chances leave, and each of them takes α²/2."""
    alphas = [1.0]
    while len(alphas) < chances:
        alphas.append(alphas[-1] - alphas[-1] ** 2 / 2)
    return alphas


def _run(
    algorithm: str,
    instance: Instance,
    x: ArrayLike | None,
    alphas: list[float],
    draws: Draws,
    simulations: int,
) -> Packing:
    simulations = whole_option(simulations, "simulations", 1, MOST_SIMULATIONS)
    point, k = fractional(instance, x), instance.k
    policy, rng = MarkingPolicy(point), draws.for_setup()
    betas: list[float] = []
    for turn, alpha in enumerate(alphas):
        betas.append(max(0.0, alpha * (1 - sum(betas) - alpha / 2 - sum(alphas[:turn]) / k)))
        policy.add_chance(alpha * point.shares / k)
        if turn == len(alphas) - 1 or betas[-1] == 0:
            break
        policy.attenuate(betas[-1] / alpha, rng, simulations)
    return point.result(
        algorithm,
        k / sum(betas),
        point.shares * (sum(betas) / k),
        notes=(simulation_note(simulations),) * (len(alphas) > 1),
        loads=policy.loads(draws.for_draws()),
        **draws.of_rounding(point, policy.draw),
    )


class MarkingPolicy:
    """For each chance, the odds that an edge is marked, and that it is kept if marked and safe.

    An edge that attenuation passes over holds a simulated size until the chance ends. Otherwise
    attenuating one edge would change the odds that were measured for the others.
    """

    def __init__(self, point: FractionalPoint) -> None:
        self._point, self._graph = point, point.graph
        self._marks: list[Floats] = []
        self._keeps: list[Floats] = []

    def add_chance(self, marks: Floats) -> None:
        self._marks.append(marks)
        self._keeps.append(np.ones(len(marks)))

    def attenuate(self, target: float, rng: Generator, simulations: int) -> None:
        """Bring an edge's odds in the latest chance down to `target` times those of its mark."""
        open_to = np.zeros(self._graph.edge_count)
        for count in batches(simulations, self._graph):
            _, fresh, room = self._play(rng, count, len(self._marks) - 1)
            times = rng.random(fresh.shape)
            _, tried, when = self._chance(
                rng, fresh & coins(rng, count, self._marks[-1]), room, times
            )
            open_to += (fresh & (times <= self._closing_times(tried, when, room))).sum(axis=0)
        self._keeps[-1] = np.minimum(1, target * simulations / np.maximum(open_to, 1))

    def draw(self, rng: Generator, count: int) -> Flags:
        return self._play(rng, count, len(self._marks))[0]

    def loads(self, rng: Generator) -> Ints:
        """What one draw takes of each of the instance's vertices."""
        touched = self._point.instance.graph.loads(self._point.x > 0) > 0
        loads = np.zeros(len(touched), dtype=np.int64)
        loads[touched] = self._graph.capacities - self._play(rng, 1, len(self._marks))[2]
        return loads

    def _play(self, rng: Generator, count: int, chances: int) -> tuple[Flags, Flags, Floats]:
        """After some chances: the edges taken, those never marked, and the room left."""
        taken = np.zeros((count, self._graph.edge_count), dtype=bool)
        fresh, room = ~taken, np.tile(self._graph.capacities, count).astype(float)
        for marks, keeps in zip(self._marks[:chances], self._keeps, strict=False):
            marked = fresh & coins(rng, count, marks)
            safe, tried, _ = self._chance(rng, marked, room, rng.random(marked.shape))
            kept = rng.random(tried.edge_count) < keeps[safe.nonzero()[1]]
            taken |= narrowed(safe, kept)
            fresh &= ~marked
            room -= tried.loads(kept)
        return taken, fresh, room

    def _chance(
        self, rng: Generator, marked: Flags, room: Floats, times: Floats
    ) -> tuple[Flags, Hypergraph, Floats]:
        """The marked edges that are safe on their turn, then those with their sizes, and times."""
        graph, outcomes = stacked(self._graph, marked), self._point.instance.outcomes
        uses = graph.units
        if outcomes is not None:
            uses = outcomes.draw(self._point.support[marked.nonzero()[1]], rng)
        graph = replace(
            graph, capacities=room, units=(rng.random(len(uses)) < uses).astype(np.int64)
        )
        safe = take_in_order(graph, times[marked])
        return narrowed(marked, safe), graph.subgraph(np.flatnonzero(safe)), times[marked][safe]

    def _closing_times(self, tried: Hypergraph, when: Floats, room: Floats) -> Floats:
        """For every edge in every run, marked or not, the time at which it stopped being safe."""
        filled = np.full(len(room), -1.0)
        used = tried.units > 0
        np.maximum.at(filled, tried.vertices[used], when[row_numbers(tried.starts)[used]])
        filled[tried.loads(np.ones(tried.edge_count)) < room] = 1
        graph, count = self._graph, len(room) // max(self._graph.vertex_count, 1)
        closing = np.ones((max(count, 1), graph.edge_count))
        if count:
            members, sized = filled.reshape(count, -1)[:, graph.vertices], graph.edge_sizes > 0
            closing[:, sized] = np.minimum.reduceat(members, graph.starts[:-1][sized], axis=1)
        return closing
