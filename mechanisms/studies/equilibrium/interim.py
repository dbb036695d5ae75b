"""What one bidder of a textbook game can expect from a bid, given the others' strategies."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from auction.base.arrays import Floats, Ints
from auction.workers.work import Work
from mechanisms.studies.equilibrium.arrays import Rule
from mechanisms.studies.equilibrium.games import Game, RivalSample

TOKEN = 1e-9
"""The least bid. It stands for 0, which would win nothing even where an item is free."""

_BATCH = 160

Strategies = dict[str, Floats]
"""Each kind's bids at evenly spaced values from 0 to its top, joined by straight lines."""


class Resolution(NamedTuple):
    """Lines of rivals, halvings to find where a bid stops winning, and panels along a line."""

    lines: int
    halvings: int
    panels: int


def bids_at(strategy: Floats, shares: Floats) -> Floats:
    """A strategy's bids at values that are these shares of the top."""
    places = shares * (len(strategy) - 1)
    below = np.minimum(places.astype(np.intp), len(strategy) - 2)
    return strategy.take(below) + (places - below) * np.diff(strategy).take(below)


def profile(game: Game, strategies: Strategies, values: Floats) -> Floats:
    """Everyone's bids, for a row of values for each bidder."""
    rows = zip(game.kinds, values, strict=True)
    return np.array([bids_at(strategies[kind], row / game.tops[kind]) for kind, row in rows])


@dataclass
class Interim:
    """The bidder at `seat`, against one sample of its rivals.

    Plain sampling would make utility a staircase in the bid, whose steps hide the best one. So
    each line of rivals is cut into panels, and again where the bidder stops winning, and each piece
    is integrated by Gauss's rule. Any cut is valid, so the mechanism need not be monotone.
    """

    game: Game
    rule: Rule
    strategies: Strategies
    seat: int
    effort: Resolution
    rng: np.random.Generator
    work: Work

    def __post_init__(self) -> None:
        pairs = self.effort.lines // 2
        shifts = self.rng.uniform(0, 0.5, (pairs, 1)) * [-1, 1] + 0.5
        spots = (np.arange(pairs)[:, None] + shifts).ravel() / pairs
        self._cases = self.game.rivals(self.seat, spots, self.rng)
        self._seeds = self.rng.integers(2**32, size=len(spots))
        panels = np.arange(-1, self.effort.panels + 1) + self.rng.permutation(spots)[:, None]
        self._edges = np.clip(panels / max(self.effort.panels, 1), 0, 1)
        self._known: dict[tuple[int, float], Floats] = {}

    def utilities(self, values: Floats, bids: Floats) -> Floats:
        """The expected utility of each of `bids[v]` at `values[v]`."""
        own = np.broadcast_to(values[:, None], bids.shape)
        total = np.zeros(bids.shape)
        for case, lines in enumerate(self._cases):
            if lines.twin is None:
                won, paid = self._whatever_the_value(case, bids.ravel())
            else:
                won, paid = self._expected(lines, own.ravel(), bids.ravel())
            total += own * won.reshape(bids.shape) - paid.reshape(bids.shape)
        return total

    def _whatever_the_value(self, case: int, bids: Floats) -> Floats:
        if new := sorted({bid for bid in bids.tolist() if (case, bid) not in self._known}):
            found = self._expected(self._cases[case], np.zeros(len(new)), np.array(new))
            self._known.update(zip([(case, bid) for bid in new], found.T, strict=True))
        return np.array([self._known[case, bid] for bid in bids.tolist()]).T

    def _expected(self, lines: RivalSample, values: Floats, bids: Floats) -> Floats:
        """The odds of winning and the expected payment of each bid."""
        if len(bids) > _BATCH:
            parts = (slice(start, start + _BATCH) for start in range(0, len(bids), _BATCH))
            return np.hstack([self._expected(lines, values[part], bids[part]) for part in parts])
        count, seat = len(lines.weights), self.seat
        origins, directions = (np.tile(each, len(bids)) for each in lines[:2])
        if lines.twin is not None:
            origins[lines.twin] = values.repeat(count)
        own, seeds = bids.repeat(count), np.tile(self._seeds[:count], len(bids))

        def at(rows: Ints, t: Floats) -> tuple[Floats, Ints, Work]:
            rivals = origins.take(rows, axis=1) + t * directions.take(rows, axis=1)
            levels = profile(self.game, self.strategies, rivals)
            levels[seat] = own[rows]
            return levels, seeds[rows], self.work

        every = np.arange(len(own))
        first, last = (self.rule.won(*at(every, np.full(len(own), t)))[seat] for t in (0.0, 1.0))
        cut = np.flatnonzero(first != last)
        first, last, ends = first[cut], last[cut], np.ones(len(own))
        ends[cut] = 0.5
        for halving in range(self.effort.halvings if len(cut) else 0):
            won = self.rule.won(*at(cut, ends[cut]))[seat]
            ends[cut] += np.where(abs(won - first) < abs(won - last), 0.25, -0.25) / 2**halving

        edges = np.sort(np.column_stack([np.tile(self._edges[:count], (len(bids), 1)), ends]))
        nodes, weights = leggauss(2 + lines.power // 4)
        widths = np.diff(edges)[..., None]
        t = edges[:, :-1, None] + widths * (nodes + 1) / 2
        mass = (widths * weights / 2 * lines.power * t ** (lines.power - 1)).reshape(len(own), -1)
        mass *= np.tile(lines.weights, len(bids))[:, None]
        rows, mass = np.nonzero(mass)[0], mass.ravel()
        played = self.rule.play(*at(rows, t.ravel()[mass > 0]))
        weighted = (mass[mass > 0] * each[seat] for each in played[:2])
        return np.array([np.bincount(rows // count, each) for each in weighted])

    def gains(self, values: Floats, bids: int, halvings: int) -> Floats:
        """What the best bid at each value gains over the bidder's strategy.

        It tries a grid of `bids` up to twice the top value, then ever closer around the best.
        """
        kind = self.game.kinds[self.seat]
        top, rows = self.game.tops[kind], np.arange(len(values))
        best = bids_at(self.strategies[kind], values / top)
        most = now = self.utilities(values, best[:, None])[:, 0]
        step = top / bids
        grid = np.append(np.arange(bids + 1) * step, top * np.array([1.1, 1.25, 1.5, 2]))
        tried = np.tile(grid, (len(values), 1))
        for _ in range(halvings + 1):
            tried = np.maximum(tried, TOKEN)
            found = self.utilities(values, tried)
            pick = found.argmax(axis=1)
            best = np.where(found[rows, pick] > most + 1e-12, tried[rows, pick], best)
            most, step = np.maximum(most, found[rows, pick]), step / 2
            tried = (np.round(best / step)[:, None] + [-1, 1]) * step
        return most - now
