"""The steps of each part that weigh most within some limits, in whole numbers throughout."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from auction.base.decimals import Amounts, wholes
from auction.demand.limits import Limit, Part, linked, nested_order
from auction.winner_determination.programs.program import Program
from auction.winner_determination.programs.search import best_point
from auction.workers.work import Work

_MOST_MOVES = 100_000
"""The moves of the dynamic program, after which bounds from LPs are likely to cost less."""


def best_steps(
    parts: Sequence[Part], weights: Sequence[int], limits: Sequence[Limit], work: Work
) -> list[int]:
    """The best choice for positive weights: by greed, by a dynamic program, or by a search."""
    order = sorted(range(len(parts)), key=lambda place: -weights[place])
    first = greedy_steps(parts, order, limits)
    if nested_order(len(parts), limits) is not None:
        return first
    found = _by_states(parts, weights, limits, first)
    return found or by_program(parts, weights, limits, work) or first


def greedy_steps(parts: Sequence[Part], order: Iterable[int], limits: Sequence[Limit]) -> list[int]:
    """As much of each part in turn as still fits."""
    rooms, steps = [limit.room for limit in limits], [0] * len(parts)
    columns = _columns(len(parts), limits)
    for place in order:
        column = columns[place]
        steps[place] = min([parts[place].steps, *(rooms[row] // n for row, n in column)])
        for row, uses in column:
            rooms[row] -= uses * steps[place]
    return steps


def by_program(
    parts: Sequence[Part], weights: Sequence[int], limits: Sequence[Limit], work: Work
) -> list[int] | None:
    """The best choice by winner determination, or None if none fits. Any term may be negative."""
    amounts = Amounts(wholes(weights), Fraction(1, max(map(abs, weights), default=0) or 1))
    program = Program.of(amounts, [part.steps for part in parts], limits)
    best = best_point(program, work)
    return None if best is None else best.tolist()


def _by_states(
    parts: Sequence[Part], weights: Sequence[int], limits: Sequence[Limit], first: list[int]
) -> list[int] | None:
    """Go group by group, keeping the best way to each use of the limits that are still open.

    A state packs those uses into one integer, in which a field overflows when its limit does.
    """
    if sum(part.steps for part in parts) > _MOST_MOVES:
        return None
    widest = max(limits, key=lambda limit: len(limit.uses))
    groups: dict[int, list[int]] = defaultdict(list)
    for piece in linked(len(parts), (limit for limit in limits if limit is not widest)):
        for place in piece:
            groups[parts[place].group].append(place)
    turns = {group: turn for turn, group in enumerate(groups)}
    codes, closing = [0] * len(parts), [0] * len(groups)
    start = overflow = shift = 0
    for uses, room in limits:
        width = room.bit_length()
        start |= ((1 << width) - 1 - room) << shift
        overflow |= 1 << (shift + width)
        closing[max(turns[parts[place].group] for place in uses)] |= ((1 << width) - 1) << shift
        for place, amount in uses.items():
            codes[place] += amount << shift
        shift += width + 1

    # With any price on the widest limit, the groups' best margins bound what is still to come.
    price = _critical_price(parts, weights, widest)
    margins = [weight - price * widest.uses.get(place, 0) for place, weight in enumerate(weights)]
    tops = [max(0, *(margins[p] * parts[p].steps for p in group)) for group in groups.values()]
    ahead = [*accumulate(reversed(tops), initial=price * widest.room)][-2::-1]
    beat, moves = _total(weights, first), 0
    states: dict[int, tuple[int, int, Any]] = {start: (0, 0, None)}
    for group, closed, bound in zip(groups.values(), closing, ahead, strict=True):
        options = [(0, 0, 0, group[0], 0)] + [
            (margins[p] * n, weights[p] * n, codes[p] * n, p, n)
            for p in group
            for n in range(1, parts[p].steps + 1)
        ]
        options.sort(reverse=True)
        reached: dict[int, tuple[int, int, Any]] = {}
        for state, (weight, margin, path) in states.items():
            for gain, more, code, place, count in options:
                if margin + gain + bound < beat:
                    break
                moves += 1
                if not (state + code) & overflow:
                    key = (state + code) & ~closed
                    if key not in reached or reached[key][0] < weight + more:
                        reached[key] = weight + more, margin + gain, (place, count, path)
            if moves > _MOST_MOVES:
                return None
        states = reached
    steps, path = [0] * len(parts), max(states.values(), key=lambda way: way[0])[2]
    while path:
        place, count, path = path
        steps[place] = count
    return steps


def _critical_price(parts: Sequence[Part], weights: Sequence[int], limit: Limit) -> int:
    """The weight for each use at which the densest part of each group fills a limit."""
    room, seen = limit.room, set()
    for price, place in sorted(((weights[p] // n, p) for p, n in limit.uses.items()), reverse=True):
        if parts[place].group not in seen:
            seen.add(parts[place].group)
            if (room := room - limit.uses[place] * parts[place].steps) < 0:
                return price
    return 0


def _columns(count: int, limits: Sequence[Limit]) -> list[list[tuple[int, int]]]:
    columns: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for row, limit in enumerate(limits):
        for place, uses in limit.uses.items():
            columns[place].append((row, uses))
    return columns


def _total(weights: Sequence[int], steps: Iterable[int]) -> int:
    return sum(weight * count for weight, count in zip(weights, steps, strict=True))
