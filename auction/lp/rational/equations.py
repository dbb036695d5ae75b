"""Solve a square, sparse system of integer equations without rounding."""

import heapq
import math
from fractions import Fraction
from typing import Any

Row = dict[int, Any]
"""An equation's nonzero coefficients, by unknown."""


def solve(rows: list[Row], sides: list[Any]) -> tuple[list[int], int]:
    """The unknowns as numerators over one positive denominator. It uses up its arguments.

    >>> solve([{0: 1, 1: 1}, {0: 1, 1: -2}], [1, 0])
    ([2, 1], 3)

    Raises `ZeroDivisionError` if the system is singular. Most of an LP's basis is triangular, so
    unknowns are eliminated one by one while that fills in little, and FLINT takes the dense rest.
    """
    eliminated = _eliminate(rows, sides)
    rest = sorted(set(range(len(rows))) - {row for row, _ in eliminated})
    known = _dense([rows[row] for row in rest], [sides[row] for row in rest]) if rest else {}
    for row, unknown in reversed(eliminated):
        pivot = rows[row].pop(unknown)
        others = sum(factor * known[other] for other, factor in rows[row].items())
        known[unknown] = _quotient(sides[row] - others, pivot)
    common = math.lcm(*{value.denominator for value in known.values()})
    values = map(known.__getitem__, range(len(rows)))
    return [value.numerator * (common // value.denominator) for value in values], common


def _eliminate(rows: list[Row], sides: list[Any]) -> list[tuple[int, int]]:
    """Take cheap pivots by Markowitz's rule, and return each one's row and unknown."""
    holders: list[set[int]] = [set() for _ in rows]
    for row, equation in enumerate(rows):
        for unknown in equation:
            holders[unknown].add(row)

    def choice(row: int) -> tuple[int, int, int]:
        if not rows[row]:
            raise ZeroDivisionError("singular system")
        count, unknown = min((len(holders[each]), each) for each in rows[row])
        return (count - 1) * (len(rows[row]) - 1), row, unknown

    heap = sorted(map(choice, range(len(rows))))
    pivots: dict[int, int] = {}
    while heap:
        cost, row, _ = heapq.heappop(heap)
        if row in pivots:
            continue
        if (now := choice(row))[0] > cost:
            heapq.heappush(heap, now)
            continue
        if cost > 9 + (len(rows) - len(pivots)) ** 2 / 3000:
            break
        unknown = pivots[row] = now[2]
        for each in rows[row]:
            holders[each].remove(row)
        changed = holders[unknown].copy()
        for other in changed:
            factor, target = _quotient(rows[other][unknown], rows[row][unknown]), rows[other]
            sides[other] -= factor * sides[row]
            for each, coefficient in rows[row].items():
                if value := target.get(each, 0) - factor * coefficient:
                    target[each] = value
                    holders[each].add(other)
                else:
                    del target[each]
                    holders[each].remove(other)
        changed.update(*(holders[each] for each in rows[row] if len(holders[each]) == 1))
        for other in changed:
            heapq.heappush(heap, choice(other))
    return list(pivots.items())


def _dense(rows: list[Row], sides: list[Any]) -> dict[int, Any]:
    import flint

    unknowns = {unknown: place for place, unknown in enumerate(sorted(set().union(*rows)))}
    if len(unknowns) != len(rows):
        raise ZeroDivisionError("singular system")
    matrix, right = flint.fmpz_mat(len(rows), len(rows)), flint.fmpz_mat(len(rows), 1)
    for place, (row, side) in enumerate(zip(rows, sides, strict=True)):
        common = math.lcm(side.denominator, *(value.denominator for value in row.values()))
        right[place, 0] = int(side * common)
        for unknown, value in row.items():
            matrix[place, unknowns[unknown]] = int(value * common)
    found = (Fraction(int(value.p), int(value.q)) for value in matrix.solve(right).entries())
    return dict(zip(unknowns, found, strict=True))


def _quotient(above: Any, below: Any) -> Any:
    """Integers stay integers where they can, being many times faster than fractions."""
    return above * below if below in (1, -1) else Fraction(above, below)
