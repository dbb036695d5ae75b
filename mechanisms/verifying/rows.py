"""The columns and rows of one of the verifier's integer programs, while they are being written."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

Sum = dict[int, int]
"""Each column's coefficient."""

_LARGEST, _MOST_IN_ALL, _BASE = 10**12, 2**61, 10**4
"""A row with a larger coefficient, or a larger total, is written in digits of this base."""


def added(sums: Iterable[Mapping[int, Any]]) -> dict[int, Any]:
    """The total of several sums."""
    total: dict[int, Any] = {}
    for terms in sums:
        for column, factor in terms.items():
            total[column] = total[column] + factor if column in total else factor
    return total


def scaled(terms: Mapping[int, Any], factor: Any) -> dict[int, Any]:
    """A multiple of a sum."""
    return {column: each * factor for column, each in terms.items()}


def value_at(terms: Mapping[int, int], point: Any) -> int:
    """What a sum comes to at a point."""
    return sum(factor * int(point[column]) for column, factor in terms.items())


class Rows:
    """Whole columns from 0 to `upper`, each of a bidder or of no one (-1), and limits on sums.

    `derived` has the columns that follow from earlier ones, each with the way to work it out.
    """

    def __init__(self) -> None:
        self.upper: list[int] = []
        self.owners: list[int] = []
        self.rows: list[tuple[Mapping[int, int], int]] = []
        self.derived: list[tuple[int, Callable[[Any], int]]] = []

    def column(self, most: int, owner: int = -1, rule: Callable[[Any], int] | None = None) -> int:
        """Add a column."""
        if rule:
            self.derived.append((len(self.upper), rule))
        self.upper.append(most)
        self.owners.append(owner)
        return len(self.upper) - 1

    def cap(self, terms: Mapping[int, int], most: int) -> None:
        """Hold a sum at or below `most`."""
        self.rows.append((terms, most))

    def floor(self, terms: Mapping[int, int], least: int) -> None:
        """Hold a sum at or above `least`."""
        self.rows.append((scaled(terms, -1), -least))

    def reach(self, terms: Mapping[int, Any]) -> Any:
        """The most that a sum can come to."""
        return sum(factor * self.upper[column] for column, factor in terms.items() if factor > 0)

    def cap_money(self, amounts: Mapping[int, Fraction], limit: Fraction) -> None:
        """Hold a sum of amounts to a limit, with no rounding however many digits they have."""
        if self.reach(amounts) <= limit:
            return
        common = math.lcm(*(amount.denominator for amount in amounts.values()))
        terms = {column: int(amount * common) for column, amount in amounts.items() if amount}
        step = math.gcd(*terms.values()) or 1
        terms, most = {column: n // step for column, n in terms.items()}, limit * common // step
        while max(map(abs, terms.values()), default=0) > _LARGEST or (
            self.reach({column: abs(n) for column, n in terms.items()}) > _MOST_IN_ALL
        ):
            terms, most = self._carry(terms, most), most // _BASE
        self.cap(terms, most)

    def _carry(self, terms: Sum, most: int) -> Sum:
        """Write the row of the last digit, as in long addition, and give the rest of the sum."""
        digits, room = {column: n % _BASE for column, n in terms.items() if n % _BASE}, most % _BASE
        carry = self.column(
            self.reach(digits) // _BASE + 1, rule=lambda x: -((room - value_at(digits, x)) // _BASE)
        )
        self.cap(digits | {carry: -_BASE}, room)
        return {column: n // _BASE for column, n in terms.items() if n // _BASE} | {carry: 1}
