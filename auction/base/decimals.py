"""Amounts of money without rounding. A float means its shortest decimal: 3.3 is 3 × 1.1."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import Floats, Ints

Wholes = NDArray[Any]
"""Python integers, which never overflow."""

_DIGITS = 15
"""A decimal of up to this many digits is the shortest decimal of its float."""


def exact(value: float) -> Fraction:
    """The shortest decimal that reads as this float.

    >>> exact(3.3) == 3 * exact(1.1)
    True
    """
    return Fraction(repr(float(value)))


@dataclass(frozen=True, eq=False)
class Amounts:
    """The amounts `whole` × `unit`.

    >>> amounts = Amounts.of(np.array([1e23, 0.1, 0.2]))
    >>> amounts.total([1, 2]), amounts.total([0, 1]) - amounts[0]
    (Fraction(3, 10), Fraction(1, 10))

    `tolerance` is 0 unless some amount came with 16 digits or more, as only a computed float does.
    It is then a difference that such floats cannot be trusted to show, and far below every amount.
    """

    whole: Wholes
    unit: Fraction
    tolerance: float = 0.0

    @classmethod
    def of(cls, values: Floats) -> "Amounts":
        """Floats of 0 or more, as their shortest decimals."""
        if short := short_decimals(values):
            whole, scale = short
            step = int(np.gcd.reduce(whole)) or 1
            return cls((whole // step).astype(object), Fraction(step, scale))
        parts = [_digits(value) for value in values.tolist()]
        least = min(power for digits, power in parts if digits)
        scaled = wholes(digits and digits * 10 ** (power - least) for digits, power in parts)
        long = values[np.array([digits >= 10**_DIGITS for digits, _ in parts])]
        tolerance = min(2e-12 * long.max(initial=0), 1e-6 * values[values > 0].min())
        return cls(scaled, Fraction(10) ** least, float(tolerance))

    @classmethod
    def of_fractions(cls, values: Iterable[Fraction], tolerance: float = 0.0) -> "Amounts":
        """Fractions over their common denominator."""
        values = list(values)
        common = math.lcm(*{value.denominator for value in values})
        whole = wholes(value.numerator * (common // value.denominator) for value in values)
        return cls(whole, Fraction(1, common), tolerance)

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, position: Any) -> Fraction:
        return self.whole[position] * self.unit

    def take(self, positions: Any) -> "Amounts":
        """The chosen amounts."""
        return replace(self, whole=self.whole[positions])

    def zeroed(self, positions: Any) -> "Amounts":
        """The same amounts, with 0 at these positions."""
        whole = self.whole.copy()
        whole[positions] = 0
        return replace(self, whole=whole)

    def over(self, divisors: Ints | int) -> "Amounts":
        """Each amount divided by a whole number."""
        common = math.lcm(*np.unique(divisors).tolist())
        factors = common // np.asarray(divisors).astype(object)
        return Amounts(self.whole * factors, self.unit / common, self.tolerance / np.max(divisors))

    def less(self, other: "Amounts") -> "Amounts":
        """Each amount less the other's.

        The other's may be fractions of these, which leave totals closer together than the
        resolution of the data. A hundredth of that resolution then counts as the tolerance.
        """
        units = Amounts.of_fractions([self.unit, other.unit])
        largest = float(self.span * self.step * self.unit)
        tolerance = max(self.tolerance, min(2e-12 * largest, self.resolution / 100))
        return Amounts(
            self.whole * units.whole[0] - other.whole * units.whole[1], units.unit, tolerance
        )

    def total(self, positions: Any = slice(None)) -> Fraction:
        """The sum of the chosen amounts."""
        return sum(self.whole[positions].tolist()) * self.unit

    def floats(self) -> Floats:
        """The nearest floats."""
        return (self.whole * self.unit.numerator / self.unit.denominator).astype(float)

    @cached_property
    def step(self) -> int:
        """The largest whole number that divides all of `whole`, and so every total."""
        return math.gcd(*self.whole.tolist()) or 1

    @property
    def resolution(self) -> float:
        """The least by which two totals can differ."""
        return float(self.step * self.unit)

    @property
    def negligible(self) -> float:
        """An error that is far below the last digit that counts, in every amount."""
        return max(self.tolerance, self.resolution / 10**4)

    @cached_property
    def span(self) -> int:
        """The largest amount, counted in units of their resolution."""
        return max(map(abs, self.whole.tolist()), default=0) // self.step


def short_decimals(values: Floats) -> tuple[Ints, int] | None:
    """The values × a power of ten, and that power, if they are then integers of 15 digits."""
    places = _DIGITS - 1 - math.floor(math.log10(float(values.max(initial=0)) or 1))
    if not 0 <= places <= 22:  # only these powers of ten are floats
        return None
    scaled = np.rint(values * 10.0**places)
    return (
        (scaled.astype(np.int64), 10**places) if (scaled / 10.0**places == values).all() else None
    )


def wholes(numbers: Iterable[int]) -> Wholes:
    """An array of Python integers."""
    return np.fromiter(numbers, dtype=object)


def _digits(value: float) -> tuple[int, int]:
    """The shortest decimal, as its digits and a power of ten."""
    number, _, power = repr(value).partition("e")
    before, _, after = number.partition(".")
    digits = (before + after).rstrip("0")
    return int(digits or 0), int(power or 0) + len(before) - len(digits)
