"""Integer programs the size of one bidder's bids, solved in fractions with no solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from auction.base.time_limit import check_time

_Box = dict[int, tuple[int, int]]
"""Each variable's least and most."""


class Row(NamedTuple):
    """`least` <= the sum of each variable × its coefficient in `terms` <= `most`."""

    terms: dict[int, int]
    least: float
    most: float


def best_amounts(
    weights: Sequence[Fraction], upper: Sequence[int], rows: Sequence[Row]
) -> list[int] | None:
    """Whole amounts from 0 to `upper` that meet the rows with the most weight, if any do.

    >>> best_amounts([Fraction(5), Fraction(3)], [9, 9], [Row({0: 3, 1: 2}, 0, 7)])
    [1, 2]
    """
    amounts = [most if weight > 0 else 0 for weight, most in zip(weights, upper, strict=True)]
    for variables, linked in _linked([row for row in rows if _binds(row, upper)]):
        found = _search({v: weights[v] for v in variables}, upper, linked)
        if found is None:
            return None
        for variable in variables:
            amounts[variable] = int(found[variable])
    return amounts


def _binds(row: Row, upper: Sequence[int]) -> bool:
    ends = [units * upper[variable] for variable, units in row.terms.items()]
    return sum(n for n in ends if n < 0) < row.least or sum(n for n in ends if n > 0) > row.most


def _linked(rows: list[Row]) -> list[tuple[set[int], list[Row]]]:
    parts: list[tuple[set[int], list[Row]]] = []
    for row in rows:
        met = [part for part in parts if not part[0].isdisjoint(row.terms)]
        parts = [part for part in parts if part[0].isdisjoint(row.terms)]
        variables = set(row.terms).union(*(part[0] for part in met))
        parts.append((variables, [*(each for part in met for each in part[1]), row]))
    return parts


def _search(
    weights: dict[int, Fraction], upper: Sequence[int], rows: list[Row]
) -> dict[int, Any] | None:
    common = math.lcm(*(weight.denominator for weight in weights.values()))
    whole = {variable: int(weights[variable] * common) for variable in sorted(weights)}
    step = math.gcd(*whole.values()) or 1
    best, floor = None, -math.inf
    stack: list[_Box] = [{variable: (0, upper[variable]) for variable in whole}]
    while stack:
        check_time()
        x = _relaxed(whole, box := stack.pop(), rows)
        if x is None or (value := sum(whole[v] * x[v] for v in whole)) < floor:
            continue
        if fractional := [v for v in whole if x[v].denominator > 1]:
            split = min(fractional, key=upper.__getitem__)
            (least, most), below = box[split], math.floor(x[split])
            stack += [box | {split: (least, below)}, box | {split: (below + 1, most)}]
        else:
            best, floor = x, value + step
    return best


def _relaxed(weights: dict[int, int], box: _Box, rows: list[Row]) -> dict[int, Any] | None:
    """The LP's optimum, by the dual simplex with Bland's rule. Row r's total is variable -1 - r."""
    bounds: dict[int, Any] = box | {-1 - r: (row.least, row.most) for r, row in enumerate(rows)}
    table: dict[int, dict[int, Any]] = {-1 - r: dict(row.terms) for r, row in enumerate(rows)}
    margins: dict[int, Any] = dict(weights)
    x: dict[int, Any] = {v: box[v][weight > 0] for v, weight in weights.items()}
    while True:
        x |= {v: sum(rate * x[other] for other, rate in row.items()) for v, row in table.items()}
        out = min((v for v in table if not bounds[v][0] <= x[v] <= bounds[v][1]), default=None)
        if out is None:
            return x
        row, rises = table.pop(out), x[out] < bounds[out][0]
        helping = [v for v, rate in row.items() if x[v] != bounds[v][(rate > 0) == rises]]
        if not helping:
            return None
        into = min(helping, key=lambda v: (abs(Fraction(margins.get(v, 0), row[v])), v))
        pivot = row.pop(into)
        inverse = pivot if abs(pivot) == 1 else 1 / Fraction(pivot)
        solved = {v: -rate * inverse for v, rate in row.items()} | {out: inverse}
        for other in (*table.values(), margins):
            if factor := other.pop(into, 0):
                for v, rate in solved.items():
                    other[v] = other.get(v, 0) + factor * rate
                    if not other[v]:
                        del other[v]
        table[into], x[out] = solved, bounds[out][not rises]
