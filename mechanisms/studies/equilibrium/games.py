"""The textbook games, in which each bidder has one private value for one bundle."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from auction import Auction, Rules
from auction.base.arrays import Floats


class RivalSample(NamedTuple):
    """A sample of the rivals' values, as lines along which one bidder is outbid at most once.

    On line l, bidder i's value is `origins[i, l] + t * directions[i, l]`, where t runs from 0 to 1
    with the distribution t ** `power`. The line has probability `weights[l]`. The bidder at
    `twin`, if any, has the same value as the one whose rivals these are.
    """

    origins: Floats
    directions: Floats
    weights: Floats
    power: int = 1
    twin: int | None = None


class Game(ABC):
    """Bidder i of `market` is of the kind `kinds[i]`, with a value from 0 to `tops[kind]`.

    Every bid in `market` is 1. Bidders of a kind share a strategy.
    """

    title: str
    market: Auction
    kinds: tuple[str, ...]
    tops: dict[str, float]

    @abstractmethod
    def values(self, points: Floats) -> list[tuple[float, Floats]]:
        """The cases, each with its probability and its values at these points of the unit cube."""

    @abstractmethod
    def rivals(self, seat: int, spots: Floats, rng: np.random.Generator) -> list[RivalSample]:
        """The values that the bidder at `seat` faces, on a line for each of `spots` in (0, 1)."""


@dataclass
class LocalLocalGlobal(Game):
    """Two locals want an item each, at U[0, 1], and a global bidder wants both, at U[0, 2].

    The locals' values are equal with probability `correlation`, and otherwise independent.
    """

    correlation: float

    def __post_init__(self) -> None:
        self.title = f"llg with correlation {self.correlation:g}"
        bids = {"local 1": [("a", 1)], "local 2": [("b", 1)], "global": [(["a", "b"], 1)]}
        self.market = Auction(["a", "b"], bids, Rules(2, False, {}))
        self.kinds, self.tops = ("local", "local", "global"), {"local": 1.0, "global": 2.0}

    def values(self, points: Floats) -> list[tuple[float, Floats]]:
        apart = points * [[1], [1], [2]]
        cases = [(1 - self.correlation, apart), (self.correlation, apart[[0, 0, 2]])]
        return [case for case in cases if case[0]]

    def rivals(self, seat: int, spots: Floats, rng: np.random.Generator) -> list[RivalSample]:
        count = len(spots)
        weights, none = np.full(count, (1 - self.correlation) / count), np.zeros((3, count))
        if seat == 2:
            apart = RivalSample(none, _below_the_highest([0, 1], 3, spots, rng), weights, power=2)
        else:
            upward = np.outer([0.0, 0, 2], np.ones(count))
            apart = RivalSample(np.outer(np.eye(3)[1 - seat], spots), upward, weights)
        # Where the locals are equal, one value is left, whose range is cut into a few lines.
        cuts = np.concatenate([[0], spots[2::4], [1]])
        along = np.array([[1.0], [1], [0]] if seat == 2 else [[0.0], [0], [2]])
        lengths, twin = np.diff(cuts), None if seat == 2 else 1 - seat
        cases = [
            apart,
            RivalSample(along * cuts[:-1], along * lengths, self.correlation * lengths, twin=twin),
        ]
        return [lines for lines in cases if lines.weights.any()]


@dataclass
class SingleItem(Game):
    """One item, and `bidders` independent values of U[0, 1]."""

    bidders: int

    def __post_init__(self) -> None:
        self.title = f"one item with {self.bidders} bidders"
        bids = {f"bidder {number + 1}": [("item", 1)] for number in range(self.bidders)}
        self.market = Auction(["item"], bids, Rules(1, False, {}))
        self.kinds, self.tops = ("bidder",) * self.bidders, {"bidder": 1.0}

    def values(self, points: Floats) -> list[tuple[float, Floats]]:
        return [(1.0, points)]

    def rivals(self, seat: int, spots: Floats, rng: np.random.Generator) -> list[RivalSample]:
        others = [other for other in range(self.bidders) if other != seat]
        directions = _below_the_highest(others, self.bidders, spots, rng)
        return [
            RivalSample(
                0 * directions, directions, np.full(len(spots), 1 / len(spots)), len(others)
            )
        ]


def _below_the_highest(
    rivals: list[int], bidders: int, spots: Floats, rng: np.random.Generator
) -> Floats:
    """Directions for independent U[0, 1] values: the highest is t, and the rest are below it."""
    shares = np.array([np.ones(len(spots)), *(rng.permutation(spots) for _ in rivals[1:])])
    directions = np.zeros((bidders, len(spots)))
    for line, column in enumerate(shares.T):
        directions[rivals, line] = np.roll(column, line)
    return directions
