"""The two programs of core pricing, solved in fractions."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from auction.base.arrays import offsets
from auction.base.decimals import Amounts, wholes
from auction.lp.rational.equations import solve
from auction.lp.rational.simplex import exact_optimum
from auction.model.hypergraph import Hypergraph
from auction.workers.work import Work
from mechanisms.core.rough_projection import normals_of, rough_raises

Shortfalls = Mapping[tuple[int, ...], Fraction]
"""For each group of winners, the least that their raises above VCG must total."""
_Floor = tuple[frozenset[int], int, int]
"""Winners, a sign, and the least that the sign × the total of their raises may be."""
_WORTH_GUESSING = 8
"""Constraints from which floats save more time than it takes to load their solver."""


def least_raises(
    shortfalls: Shortfalls,
    room: Sequence[Fraction],
    work: Work,
    target: Sequence[Fraction] | None = None,
) -> list[Fraction]:
    """Of the raises from 0 to `room` with the least total, the nearest to `target`, or to 0.

    >>> [int(r) for r in least_raises({(0, 1): Fraction(6)}, [9, 2, 5], Work())]
    [4, 2, 0]

    Winners that no constraint links are priced apart.
    """
    raises = [Fraction(0)] * len(room)
    target = target or raises[:]
    for winners, groups in _linked([group for group, due in shortfalls.items() if due > 0]):
        places = {winner: place for place, winner in enumerate(winners)}
        part = tuple((tuple(map(places.__getitem__, g)), shortfalls[g]) for g in groups)
        own_room, own_target = (tuple(each[w] for w in winners) for each in (room, target))
        found = _linked_raises(part, own_room, own_target, work)
        for winner, amount in zip(winners, found, strict=True):
            raises[winner] = amount
    return raises


def raises_program(shortfalls: Shortfalls, room: Sequence[Fraction]) -> tuple[Hypergraph, Amounts]:
    """The constraints as rows -Σr <= -shortfall, in whole multiples of the unit of `room`."""
    both = Amounts.of_fractions([*room, *shortfalls.values()])
    rows: list[list[int]] = [[] for _ in room]
    for row, group in enumerate(shortfalls):
        for winner in group:
            rows[winner].append(row)
    vertices = np.array([row for each in rows for row in each], dtype=np.int64)
    limits, starts = -both.whole[len(room) :], offsets([len(each) for each in rows])
    graph = Hypergraph(limits, starts, vertices, -np.ones_like(vertices), -np.ones(len(room)))
    return graph, both.take(slice(len(room)))


def _linked(groups: list[tuple[int, ...]]) -> list[tuple[list[int], list[tuple[int, ...]]]]:
    """The groups in parts that share no winner, each with its winners."""
    parts: list[tuple[set[int], list[tuple[int, ...]]]] = []
    for group in groups:
        met = [part for part in parts if not part[0].isdisjoint(group)]
        parts = [part for part in parts if part[0].isdisjoint(group)]
        winners = set(group).union(*(part[0] for part in met))
        parts.append((winners, [*(each for part in met for each in part[1]), group]))
    return [(sorted(winners), members) for winners, members in parts]


@lru_cache(maxsize=256)
def _linked_raises(
    part: tuple[tuple[tuple[int, ...], Fraction], ...],
    room: tuple[Fraction, ...],
    target: tuple[Fraction, ...],
    work: Work,
) -> list[Fraction]:
    """Cached, since a round of blocking coalitions leaves most parts as they were."""
    if len(part) >= _WORTH_GUESSING and (found := _from_guess(dict(part), room, target)):
        return found
    graph, upper = raises_program(dict(part), room)
    costs = Amounts(wholes(-1 for _ in room), Fraction(1))
    least = -exact_optimum(graph, costs, work, upper=upper.whole).value
    aims, everyone = [aim / upper.unit for aim in target], range(len(room))
    scale = math.lcm(least.denominator, *(aim.denominator for aim in aims))
    floors = [(frozenset(everyone), -1, -int(least * scale))]
    floors += [
        (frozenset(group), 1, -limit * scale)
        for (group, _), limit in zip(part, graph.capacities, strict=True)
    ]
    floors += [(frozenset([winner]), 1, 0) for winner in everyone]
    floors += [(frozenset([winner]), -1, -upper.whole[winner] * scale) for winner in everyone]
    origin = [int(aim * scale) for aim in aims]
    floors = [
        (group, sign, limit - sign * sum(origin[winner] for winner in group))
        for group, sign, limit in floors
    ]
    moves = _shortest(floors, len(room), work)
    return [aim + move * upper.unit / scale for aim, move in zip(target, moves, strict=True)]


def _from_guess(
    shortfalls: Shortfalls, room: Sequence[Fraction], target: Sequence[Fraction]
) -> list[Fraction] | None:
    """The raises on the constraints that bind in floats, if those prove them exactly right.

    They must meet all the constraints. Then, for every large M, `raises - target + M` must be a mix
    of the binding normals with no negative part. That makes them the nearest to `target - M`.
    """
    count = len(room)
    both = [*target, *shortfalls.values(), *[Fraction(0)] * count, *(-each for each in room)]
    amounts, normals = Amounts.of_fractions(both), normals_of(list(shortfalls), count)
    aims, limits = np.split(amounts.whole, [count])
    rough = (amounts.whole / max(abs(amounts.whole))).astype(float)
    if (guess := rough_raises(normals, rough[count:], rough[:count])) is None:
        return None
    held, misses = normals[guess[1]], limits[guess[1]] - normals[guess[1]] @ aims
    gram = (held @ held.T).tolist()
    try:
        (far, whole), (near, common) = (
            solve([{k: n for k, n in enumerate(row) if n} for row in gram], sides.tolist())
            for sides in (held.sum(axis=1), misses)
        )
    except ZeroDivisionError:
        return None
    if any(pull < (0, 0) for pull in zip(far, near, strict=True)):
        return None
    point = aims * common + wholes(near) @ held
    if (wholes(far) @ held != whole).any() or (normals @ point < limits * common).any():
        return None
    return [amount * amounts.unit / common for amount in point]


def _shortest(floors: list[_Floor], count: int, work: Work) -> list[Fraction]:
    """The shortest point that meets the floors, by Goldfarb and Idnani's dual method.

    The point is always the shortest on some independent, active floors, and a mix of their
    normals with `pulls` of 0 or more. A floor that it misses joins them, once any whose pull
    would turn negative has left.
    """
    normals = np.zeros((len(floors), count), dtype=np.int64)
    for row, (winners, sign, _) in enumerate(floors):
        normals[row, list(winners)] = sign
    overlaps, limits = normals @ normals.T, wholes(limit for _, _, limit in floors)
    pulls: dict[int, Fraction] = {}
    while True:
        work.seconds_left()
        mix = Amounts.of_fractions(pulls.values())
        point = mix.whole @ normals[list(pulls)] if pulls else np.zeros(count, dtype=object)
        reached = wholes(sign * sum(point[list(winners)]) for winners, sign, _ in floors)
        misses = limits * mix.unit.denominator - reached
        if (miss := misses[new := int(misses.argmax())] * mix.unit) <= 0:
            return [amount * mix.unit for amount in point]
        pull = Fraction(0)
        while miss:
            active = list(pulls)
            gram = overlaps[np.ix_(active, active)].tolist()
            along = overlaps[new, active].tolist()
            parts, common = solve([{k: n for k, n in enumerate(r) if n} for r in gram], along[:])
            inside = sum(part * overlap for part, overlap in zip(parts, along, strict=True))
            rate = int(overlaps[new, new]) - Fraction(inside, common)
            rates = {row: Fraction(part, common) for row, part in zip(active, parts, strict=True)}
            steps = [(pulls[row] / rates[row], row) for row in active if rates[row] > 0]
            step, leaving = min(steps + ([(miss / rate, -1)] if rate else []))
            pulls = {row: pulls[row] - step * rates[row] for row in active if row != leaving}
            pull, miss = pull + step, miss - step * rate
        pulls[new] = pull
