"""What every way of searching one component of a program can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work


class Engine(ABC):
    """Searches of one program. Each may start from what the earlier ones have learnt."""

    def __init__(self, program: Program, work: Work) -> None:
        self.program, self.work = program, work
        self.found: Ints | None = None
        """The best point so far under the program's own weights, which a time-out leaves."""
        self.ceiling: Fraction | None = None
        """What no point weighs more than, once something is proven."""

    @abstractmethod
    def best(self) -> Ints | None:
        """A proven optimum, or None if no point fits."""

    @abstractmethod
    def best_under(self, weights: Amounts, start: Ints) -> Ints:
        """A proven optimum under other weights. `start` is a point that fits."""

    @abstractmethod
    def without_each(self, best: Ints) -> Iterator[tuple[int, Ints | None]]:
        """Each owner in the `best` point, with the best point that has none of its columns."""

    def requiring(self, sets: Ints) -> "Engine":
        """An engine that need only look at points with something in each of these sets of columns.

        `sets` has a number from 0 for each column that is in one, and otherwise -1.
        """
        return self

    def optima(self) -> Ints | None:
        """Every optimum, in rows, if they are at hand."""
        return None

    @property
    def can_guess(self) -> bool:
        """Whether `likely` is worth asking."""
        return False

    def likely(self, weights: Floats, start: Ints, noise: float) -> list[Ints]:
        """Points that seem to beat `start` by more than `noise`, from a short search in floats."""
        return []

    def winners(self, best: Ints) -> list[int]:
        """The owners that have a part in a point."""
        owners = self.program.owners
        return np.unique(owners[(best > 0) & (owners >= 0)]).tolist()

    def proven(self, best: Ints | None) -> Ints | None:
        """Record an optimum."""
        if best is not None:
            self.found, self.ceiling = best, self.program.total(best)
        return best
