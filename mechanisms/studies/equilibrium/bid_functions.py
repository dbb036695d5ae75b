"""An equilibrium of a textbook game, among all bids as functions of the value.

From honest bids, each kind of bidder moves part of the way to its best response, again and again,
as in Bosshard, Bünz, Lubin and Seuken (2017). The moves are first fitted by polynomials, which
averages out the sampling error. Where that leaves something to gain, as with pay-as-bid among
unlike bidders, each point of a grid then takes small steps of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from auction.base.arrays import Floats
from auction.workers.parallel import run_tasks
from auction.workers.work import Work
from mechanisms.studies.equilibrium.arrays import Arrays, Rule
from mechanisms.studies.equilibrium.games import Game
from mechanisms.studies.equilibrium.interim import TOKEN, Interim, Resolution, Strategies, bids_at

_SHARES = np.linspace(0, 1, 129)
_REACH = 0.05
"""The longest move in one round, as a share of the top value."""


class SearchPlan(NamedTuple):
    """How hard to search. `fits` are (degree, rounds, damping), and `walks` (points, rounds)."""

    fits: tuple[tuple[int, int, float], ...]
    walks: tuple[tuple[int, int], ...]
    values: int
    nudge: float
    fitting: Resolution
    walking: Resolution
    measuring: Resolution
    enough: float


_IN_ARRAYS = SearchPlan(
    fits=((1, 12, 0.5), (3, 16, 0.35), (6, 24, 0.2)),
    walks=((9, 60), (17, 150), (33, 300), (65, 500)),
    values=32,
    nudge=0.004,
    fitting=Resolution(16, 20, 8),
    walking=Resolution(16, 14, 0),
    measuring=Resolution(64, 20, 12),
    enough=3e-5,
)
_BY_RUNS = SearchPlan(
    fits=((1, 9, 0.5), (3, 6, 0.35)),
    walks=((9, 40),),
    values=8,
    nudge=0.02,
    fitting=Resolution(4, 10, 2),
    walking=Resolution(4, 9, 0),
    measuring=Resolution(12, 12, 2),
    enough=5e-4,
)


@dataclass
class BidSearch:
    """The search on one game. `rounds` counts the rounds of responses so far."""

    game: Game
    rule: Rule
    rng: np.random.Generator
    work: Work
    rounds: int = 0

    @property
    def _plan(self) -> SearchPlan:
        return _IN_ARRAYS if isinstance(self.rule, Arrays) else _BY_RUNS

    def strategies(self) -> Strategies:
        """The strategies that left the least to gain, of those that the search met."""
        enough = self._plan.enough
        best = {kind: np.maximum(_SHARES * top, TOKEN) for kind, top in self.game.tops.items()}
        gains = self._rough_gains(best)
        least, moving = max(gains.values()), [kind for kind in gains if gains[kind] > enough]
        if not moving:
            return best
        for stages in (self._fitted, self._walked):
            for found in stages(best, moving):
                gains = self._rough_gains(found)
                moving += [k for k in gains if gains[k] > 10 * enough and k not in moving]
                if (gain := max(gains.values())) < max(least, enough):
                    best, least = found, gain
                if least < enough / 20:
                    break
            if least <= 2 * enough:
                break
        return best

    def gains(self, strategies: Strategies) -> dict[str, float]:
        """The most that each kind gains at any value, on fresh samples and finer grids."""
        kinds, plan = self.game.kinds, self._plan
        seats = {kinds.index(kind) for kind in kinds}
        seats |= {len(kinds) - 1 - kinds[::-1].index(kind) for kind in kinds}
        count, grid = (160, (32, 9)) if plan is _IN_ARRAYS else (24, (16, 4))
        tasks = [(seat, int(self.rng.integers(2**32))) for seat in sorted(seats)]
        shares = np.concatenate([[0, 1], (np.arange(count) + self.rng.random(count)) / count])
        deadline = self.work.wall_deadline()
        shared = self.game, self.rule, strategies, plan.measuring, shares, grid, deadline
        found = run_tasks(_gain, shared, tasks, self.work, "Measuring what is left to gain")
        pairs = [(kinds[seat], gain) for (seat, _), gain in zip(tasks, found, strict=True)]
        return {kind: max(gain for each, gain in pairs if each == kind) for kind in self.game.tops}

    def _facing(self, kind: str, bids: Strategies, effort: Resolution) -> Interim:
        floored = {each: np.maximum(row, TOKEN) for each, row in bids.items()}
        seat = self.game.kinds.index(kind)
        return Interim(self.game, self.rule, floored, seat, effort, self.rng, self.work)

    def _rough_gains(self, strategies: Strategies) -> dict[str, float]:
        self.work.step("Looking for better bids", self.rounds)
        plan, gains = self._plan, {}
        effort = plan.measuring._replace(lines=plan.measuring.lines // 2)
        for kind, top in self.game.tops.items():
            values = np.linspace(0, top, plan.values + 1)
            grid = (16, 8) if plan is _IN_ARRAYS else (8, 3)
            gains[kind] = self._facing(kind, strategies, effort).gains(values, *grid).max()
        return gains

    def _rounds(self, count: int, moving: list[str]) -> Iterator[tuple[int, str]]:
        for number in range(count):
            self.work.step("Responding to the others' bids", self.rounds)
            self.rounds += 1
            yield from ((number, kind) for kind in moving)

    def _fitted(self, start: Strategies, moving: list[str]) -> Iterator[Strategies]:
        """Bids are polynomials of rising degree, cut off where they fall below 0."""
        plan, curves = self._plan, dict(start)
        even = (np.arange(plan.values) + 0.5) / plan.values
        shares = (even + (1 - np.cos(np.pi * even)) / 2) / 2
        for degree, rounds, damping in plan.fits:
            terms, everywhere = (chebvander(2 * each - 1, degree) for each in (shares, _SHARES))
            for _, kind in self._rounds(rounds, moving):
                now = bids_at(curves[kind], shares)
                facing = self._facing(kind, curves, plan.fitting)
                wanted = self._responses(facing, shares, now, 4 if degree == 1 else 1)
                weights = np.where((now <= 0) & (wanted <= 0), 0.01, 1)
                moves = np.where(weights < 1, 0, wanted - now)
                fit = np.linalg.lstsq(terms * weights[:, None], moves * weights)[0]
                curves[kind] = curves[kind] + damping * everywhere @ fit
            yield {kind: np.maximum(curve, TOKEN) for kind, curve in curves.items()}

    def _responses(self, facing: Interim, shares: Floats, bids: Floats, boldness: int) -> Floats:
        """The best bids within reach, by a parabola through the utilities of nearby ones."""
        top = self.game.tops[self.game.kinds[facing.seat]]
        inward = np.minimum(1, 0.1 + 4 * np.minimum(shares, 1 - shares))
        nudge, reach = top * self._plan.nudge * inward, top * _REACH
        middle = np.maximum(bids, nudge + TOKEN)
        tried = np.column_stack([middle - nudge, middle, middle + nudge, middle + reach])
        low, here, high, far = facing.utilities(shares * top, tried).T
        slope = (high - low) / (2 * nudge)
        bend = np.maximum((2 * here - high - low) / nudge**2, 1e-30)
        bend = np.maximum(bend, 2 * (here + slope * reach - far) / reach**2)
        return middle + np.clip(slope / bend, -boldness * reach, boldness * reach)

    def _walked(self, start: Strategies, moving: list[str]) -> Iterator[Strategies]:
        """Each point climbs its own utility, on ever finer grids. A stage gives its later mean.

        A bid's worth hangs on the slope of the rivals' bids, so a step is stable only if it is
        short against the grid's spacing, and if ripples are smoothed a little.
        """
        for points, rounds in self._plan.walks:
            shares, stride = np.linspace(0, 1, points), 0.22 / (points - 1)
            bids = {kind: np.sort(bids_at(row, shares)) for kind, row in start.items()}
            seen = {kind: [row] for kind, row in bids.items()}
            for number, kind in self._rounds(rounds, moving):
                facing, row = self._facing(kind, bids, self._plan.walking), bids[kind]
                tried = row[:, None] + np.outer(np.gradient(row) / 2 + 3e-4, [-1, 1])
                # The highest bid may just win for sure, and then only the slope below it counts.
                tried[-1] = min(tried[-1, 0], row[-1] - 2 * stride), max(row[-1], 2 * TOKEN)
                tried = np.maximum(tried, TOKEN)
                slope = np.diff(facing.utilities(shares * self.game.tops[kind], tried))
                row = row + stride * np.clip(slope / np.diff(tried), -1, 1)[:, 0]
                row[1:-1] += (0.03 if number < rounds / 3 else 0.012) * np.diff(row, 2)
                bids[kind] = np.sort(np.maximum(row, TOKEN))
                seen[kind] = [*(seen[kind] if number > 0.6 * rounds else []), bids[kind]]
            start = {kind: np.mean(rows, axis=0) for kind, rows in seen.items()}
            yield {kind: bids_at(row, _SHARES) for kind, row in start.items()}


def _gain(
    shared: tuple[Game, Rule, Strategies, Resolution, Floats, tuple[int, int], float],
    task: tuple[int, int],
) -> float:
    (game, rule, strategies, effort, shares, grid, deadline), (seat, seed) = shared, task
    rng, work = np.random.default_rng(seed), Work.until(deadline)
    facing = Interim(game, rule, strategies, seat, effort, rng, work)
    return float(facing.gains(shares * game.tops[game.kinds[seat]], *grid).max())
