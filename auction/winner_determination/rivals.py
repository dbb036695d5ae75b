"""The groups of bidders that would outbid an award's winners at some prices."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.decimals import Amounts
from auction.base.errors import SolverError
from auction.winner_determination.awards import Award
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.programs.search import Change, Search
from auction.workers.work import Work


class Rival(NamedTuple):
    """Another award, in which `bidders` win more and the winners at the places `left_out` nothing.

    Its total is lower by `loss`, so it blocks if those winners keep more than that together.
    """

    bidders: list[int]
    left_out: tuple[int, ...]
    loss: Fraction


class Rivals:
    """Searches for the best award when each winner that stays must keep the surplus that it has.

    A change from the award is cut into parts that share no row. Each of those is an award too, and
    gives a stronger constraint on prices than the whole does.
    """

    def __init__(self, award: Award, work: Work) -> None:
        assert award.solution is not None
        formulation, search, point, self._others = award.solution
        owners = np.array([won.owner for won in award.winners], dtype=np.int64)
        tracked = Formulation(award.offers, tracked=owners)
        self._present, self._count = tracked.lines.presence(owners), tracked.count
        if len(tracked.program.upper) > len(point) or not formulation.program.fits(point):
            search, self._others = Search(tracked.program, work), []
            point = _completed(tracked, point[: tracked.count], work)
        self._program, self._search, self._point = tracked.program, search, point
        self._places = np.full(len(award.market.bidders) + 1, -1)
        self._places[owners] = np.arange(len(owners))
        self._kept = np.full(len(point), -1)
        """The winner whose surplus each column bears, or -1."""
        self._kept[self._present] = self._places[self._program.owners[self._present]]

    def best(self, surplus: Sequence[Fraction]) -> Iterator[Rival]:
        """The parts of the strongest rival. If none of them blocks, nothing does."""
        kept = Amounts.of_fractions([*surplus, Fraction(0)]).take(self._kept)
        found = self._search.best_under(self._program.weights.less(kept), self._point)
        return self._parts(Change.between(self._point, found))

    @property
    def can_guess(self) -> bool:
        """Whether `known` and `likely` are worth asking."""
        return any(engine.can_guess for _, engine in self._search.components)

    def known(self) -> Iterator[Rival]:
        """The parts of the marginal economies."""
        return (rival for change in self._others for rival in self._parts(change))

    def likely(self, surplus: Floats, noise: float) -> Iterator[Rival]:
        """Rivals that seem to block by more than `noise`, from a short search in floats."""
        weights = self._program.graph.weights - np.append(surplus, 0)[self._kept]
        for columns, engine in self._search.components:
            start = self._point[columns]
            for found in engine.likely(weights[columns], start, noise) if engine.can_guess else ():
                yield from self._parts(Change.between(start, found, columns))

    @cached_property
    def _rows(self) -> list[list[int]]:
        return self._program.graph.edge_lists()

    def _parts(self, change: Change) -> Iterator[Rival]:
        columns, amounts = change.columns.tolist(), change.amounts.tolist()
        parts: dict[int, list[int]] = {}
        leader: dict[int, int] = {}
        part_of = list(range(len(columns)))
        for place, column in enumerate(columns):
            parts[place] = [place]
            for row in self._rows[column]:
                mine, other = part_of[place], part_of[leader.setdefault(row, place)]
                if mine != other:
                    small, large = sorted((mine, other), key=lambda part: len(parts[part]))
                    for moved in parts[small]:
                        part_of[moved] = large
                    parts[large] += parts.pop(small)
        weights, owners, kept = self._program.weights, self._program.owners, self._kept
        for part in parts.values():
            moves, falls = [(columns[place], amounts[place]) for place in part], dict[int, int]()
            for column, amount in moves:
                falls[kept[column]] = falls.get(kept[column], 0) - amount
            left_out = tuple(sorted(int(n) for n, fall in falls.items() if n >= 0 and fall > 0))
            if left_out:
                rising = {int(owners[c]) for c, amount in moves if amount > 0 and c < self._count}
                loss = -sum(weights.whole[column] * amount for column, amount in moves)
                yield Rival(sorted(rising), left_out, loss * weights.unit)


def _completed(formulation: Formulation, steps: Ints, work: Work) -> Ints:
    """The best point with these steps of the offers."""
    program = formulation.program
    lower, upper = np.zeros_like(program.upper), program.upper.copy()
    lower[: len(steps)] = upper[: len(steps)] = steps
    lower, upper = program.propagated(lower, upper) or (lower, upper)
    free, rest = program.within(lower, upper)
    if (best := Search(rest, work).best()) is None:
        raise SolverError("an award that was found no longer fits its program")
    lower[free] += best
    return lower
