"""An equilibrium of any market, among strategies that bid one factor times all of one's values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from auction import Auction
from auction.base.arrays import Floats, Ints
from auction.workers.parallel import run_tasks
from auction.workers.work import Work
from mechanisms.studies.equilibrium.arrays import Arrays, Rule

FRESH = 4
"""The samples that measure epsilon, for each one in a round of the search."""
_LEAST, _MOST = 1e-3, 8.0
"""The range of factors."""
_WIDTHS = (0.5, 0.5, 0.4, 0.3, 0.3, *[0.2] * 19)
"""For each round, how far from its factor a bidder looks."""


class ShadingGame(NamedTuple):
    """A bidder's values are its type, from 1 - `spread` to 1 + `spread`, times the market's."""

    rule: Rule
    spread: float
    sign: int
    factors: Floats
    samples: int
    deadline: float

    def draw(self, seed: int) -> tuple[Floats, Ints]:
        """A row of types for each bidder, and a seed for each column."""
        rng = np.random.default_rng(seed)
        points = cube_points(len(self.factors), self.samples, rng)
        return 1 + self.spread * (2 * points - 1), rng.integers(2**32, size=self.samples)

    def at_levels(self, bidder: int, levels: Floats, types: Floats, seeds: Ints) -> Floats:
        """What a bidder wins and pays with each row of `levels`, while the others keep theirs."""
        profiles = np.tile(types * self.factors[:, None], len(levels))
        profiles[bidder] = levels.ravel()
        played = self.rule.play(profiles, np.tile(seeds, len(levels)), Work.until(self.deadline))
        return np.array([each[bidder].reshape(levels.shape) for each in played[:2]])


def cube_points(dimensions: int, count: int, rng: np.random.Generator) -> Floats:
    """Random points that fill the unit cube evenly, as columns."""
    if dimensions > qmc.Sobol.MAXDIM:
        return rng.random((dimensions, count))
    sobol = qmc.Sobol(dimensions, seed=rng)
    return np.array(sobol.random_base2((count - 1).bit_length())[:count].T)


def default_samples(rule: Rule) -> int:
    """The profiles of values in a round. It goes by size alone, so that a seed repeats a search."""
    if not isinstance(rule, Arrays):
        return 8 if rule.mechanism.by_proxy else 16  # a clock's run is a whole series of rounds
    cost = rule.values.size * rule.prices.cost
    return int(2 ** np.clip(np.log2(1e5 / cost), 5, 9).round())


@dataclass
class ShadingSearch:
    """The search on one market. `rounds` counts the rounds of responses so far."""

    market: Auction
    rule: Rule
    spread: float
    samples: int
    rng: np.random.Generator
    work: Work
    rounds: int = 0

    def setting(self, factors: Floats, samples: int) -> ShadingGame:
        """What a task needs to know."""
        sign = -1 if self.market.rules.side == "buy" else 1
        return ShadingGame(
            self.rule, self.spread, sign, factors, samples, self.work.wall_deadline()
        )

    def factors(self) -> Floats:
        """From honest bids, each round moves the bidders part of the way to their best factors.

        A bidder stays honest until some sample shows that it gains by another factor.
        """
        factors = np.ones(len(self.market.bidders))
        honest, widths = np.ones(len(factors), bool), _WIDTHS
        if not isinstance(self.rule, Arrays):
            widths = widths[1:9]
        for number, width in enumerate(widths):
            self.rounds, stage = number + 1, f"Round {number + 1} of {len(widths)}"
            setting = self.setting(factors, self.samples)
            if number % 4 == 0:
                tasks = self._tasks(np.flatnonzero(honest))
                tempted = run_tasks(_tempted, setting, tasks, self.work, stage)
                honest[honest] = np.logical_not(tempted)
            if honest.all():
                break
            looks = [(*task, width) for task in self._tasks(np.flatnonzero(~honest))]
            best = run_tasks(_best_factor, setting, looks, self.work, stage)
            damping = 0.5 / (1 + max(0, number - len(widths) / 2) / 2)
            factors[~honest] += damping * (best - factors[~honest])
        return factors.round(4)

    def gains(self, factors: Floats) -> Floats:
        """The most that each bidder gains by another factor, on fresh samples and a finer grid."""
        setting, everyone = self.setting(factors, FRESH * self.samples), np.arange(len(factors))
        stage = "Measuring what is left to gain"
        return np.array(run_tasks(_gain, setting, self._tasks(everyone), self.work, stage))

    def _tasks(self, bidders: Ints) -> list[tuple[int, int]]:
        return [(bidder, int(self.rng.integers(2**32))) for bidder in bidders.tolist()]


def _utilities(setting: ShadingGame, bidder: int, factors: Floats, seed: int) -> Floats:
    """A row for each factor, and a column for each sample."""
    types, seeds = setting.draw(seed)
    won, paid = setting.at_levels(bidder, np.outer(factors, types[bidder]), types, seeds)
    return setting.sign * (types[bidder] * won - paid)


def _tempted(setting: ShadingGame, task: tuple[int, int]) -> bool:
    """Whether an honest bidder gains by another factor in any sample."""
    found = _utilities(setting, task[0], np.array([1, 0.5, 0.9, 0.99, 1.05, 1.5]), task[1])
    return bool((found - found[0] > 1e-6 * np.abs(found).max()).any())


def _best_factor(setting: ShadingGame, task: tuple[int, int, float]) -> float:
    """A bidder's best factor near its own.

    What it wins and pays hangs on its bid and not on its type. So one curve of each, against the
    level of its bids, gives the utility of every factor at every type.
    """
    (bidder, seed, width), spread = task, setting.spread
    now = setting.factors[bidder]
    factors = np.clip(now + width * max(now, 1) * np.linspace(-1, 1, 201), _LEAST, _MOST)
    count = 32 if isinstance(setting.rule, Arrays) else 10
    levels = np.linspace(factors[0] * (1 - spread), factors[-1] * (1 + spread), count)
    types, seeds = setting.draw(seed)
    grid = levels[:, None].repeat(len(seeds), axis=1)
    won, paid = setting.at_levels(bidder, grid, types, seeds).mean(axis=2)
    own = 1 + spread * np.linspace(-1, 1, 101)
    bids = np.outer(factors, own)
    utility = setting.sign * (own * np.interp(bids, levels, won) - np.interp(bids, levels, paid))
    means = utility.mean(axis=1)
    best = factors[means >= means.max() - 1e-9 * np.abs(utility).max()]
    # Of factors that do equally well, as for a bidder who never wins, take the most honest.
    return float(best[np.abs(best - 1).argmin()])


def _gain(setting: ShadingGame, task: tuple[int, int]) -> float:
    (bidder, seed), fine = task, isinstance(setting.rule, Arrays)
    now, step = setting.factors[bidder], 0.05 if fine else 0.2
    tried = np.concatenate([[now, _LEAST, 1.5, 2], np.arange(step, 1.21, step)])
    if setting.sign < 0:
        tried = np.append(now, 1 / np.maximum(tried[1:], 1 / (2 * _MOST)))
    means = _utilities(setting, bidder, tried, seed).mean(axis=1)
    best, most = tried[means.argmax()], means.max()
    for halving in range(1, 7 if fine else 5):
        tried = np.maximum(best + step * max(best, 1) / 2**halving * np.array([-1, 1]), _LEAST)
        found = _utilities(setting, bidder, tried, seed).mean(axis=1)
        if found.max() > most:
            best, most = tried[found.argmax()], found.max()
    return float(most - means[0])
