"""From a model and a mechanism to an equilibrium, with its revenue and efficiency."""

from collections.abc import Callable
from typing import Any

import numpy as np

from auction import Auction, InputError, TimeLimitError
from auction.base.frozen import FrozenDict
from auction.base.text import quoted, suggestion
from auction.base.validation import within
from auction.workers.work import Progress, Work
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_market, checked_seed, get
from mechanisms.studies.equilibrium.arrays import Arrays, rule_for
from mechanisms.studies.equilibrium.bid_functions import BidSearch
from mechanisms.studies.equilibrium.figures import figures
from mechanisms.studies.equilibrium.games import Game, LocalLocalGlobal, SingleItem
from mechanisms.studies.equilibrium.interim import profile
from mechanisms.studies.equilibrium.markets import SECONDS, OutOfReach, of_market
from mechanisms.studies.equilibrium.result import Equilibrium
from mechanisms.studies.equilibrium.runs import Runs
from mechanisms.studies.equilibrium.shading import cube_points

GAMES = ("llg", "single-item")

_SETTLED = 1e-3
"""A textbook game has settled if epsilon is within this share of the highest value."""


def equilibrium(
    model: str | Auction | Callable[[int], Auction],
    mechanism: str | Function | Mechanism,
    seed: int = 0,
    *,
    correlation: float | None = None,
    bidders: int | None = None,
    spread: float | None = None,
    samples: int | None = None,
    progress: Progress | None = None,
    time_limit: float | None = SECONDS,
    executor: Any = None,
    workers: int | None = None,
    **options: Any,
) -> Equilibrium:
    """How bidders who know only their own values would bid, by iterated best response.

    Parameters
    ----------
    model : str, Auction or callable
        "llg", "single-item", a market, or a function that draws a market from the seed. In a
        market, each bidder bids one factor times its values.
    mechanism : str, callable or Mechanism
        A registered name, a `Mechanism`, or a function `(market, seed) -> Outcome`, which has no
        tags and so takes only sales with no constraint.
    seed : int
        It fixes the samples.
    correlation : float, optional
        In "llg", the odds that the two locals have equal values.
    bidders : int, optional
        In "single-item", the number of bidders.
    spread : float, optional
        In a market, the share by which a bidder's values may differ from those given.
    samples : int, optional
        In a market, the draws of values that one round uses.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    time_limit : float, optional
        The seconds after which `TimeLimitError` is raised.
    executor : Executor or distributed.Client, optional
        Where to run the work that can be spread.
    workers : int, optional
        The most local cores to use, where there is no executor. By default all are used.
    **options
        The mechanism's own options.

    Returns
    -------
    Equilibrium
        Where the search stopped. It is an equilibrium only if it `settled`.

    Examples
    --------
    >>> found = equilibrium("single-item", "pay-as-bid", bidders=2)
    >>> value, bid = found.strategies["bidder"][-1]
    >>> found.settled, value, round(bid, 2), round(found.revenue, 2)
    (True, 1.0, 0.5, 0.33)
    """
    chosen, seed = get(mechanism), checked_seed(seed)
    work = Work(progress, time_limit, executor, workers)
    given = {"correlation": correlation, "bidders": bidders, "spread": spread, "samples": samples}
    try:
        if isinstance(model, str):
            return _of_game(_game(model, given), chosen, options, seed, work)
        market = checked_market(model(seed) if callable(model) else model)
        _only(given, "a market", "spread", "samples")
        with work.under_way():
            return of_market(market, chosen, options, seed, work, spread, samples)
    except TimeLimitError as error:
        if time_limit is None or isinstance(error, OutOfReach):
            raise
        raise TimeLimitError(
            f"no equilibrium was found within the time limit of {time_limit:g} s. Raise the limit, "
            "or take fewer samples or a smaller market."
        ) from None


def _game(name: str, given: dict[str, Any]) -> Game:
    if name.casefold() == "llg":
        _only(given, "llg", "correlation")
        return LocalLocalGlobal(float(within(given["correlation"], "correlation", 0.0, 0, 1)))
    if name.casefold() == "single-item":
        _only(given, "single-item", "bidders")
        return SingleItem(int(within(given["bidders"], "bidders", 2, 2, 50)))
    raise InputError(
        f"unknown model {quoted(name)}{suggestion(name, GAMES) or '.'} Give 'llg', 'single-item', "
        "or an Auction, as from auction.read, scenarios.load or scenarios.generate."
    )


def _only(given: dict[str, Any], model: str, *taken: str) -> None:
    for name, value in given.items():
        if value is not None and name not in taken:
            raise InputError(f"does not apply to {model}", name)


def _of_game(
    game: Game, mechanism: Mechanism, options: dict[str, Any], seed: int, work: Work
) -> Equilibrium:
    Runs(game.market, mechanism, options).outcome(game.market, 0, work)  # refuses bad options
    rule, rng = rule_for(game.market, mechanism, options, work), np.random.default_rng(seed)
    search = BidSearch(game, rule, rng, work)
    found = search.strategies()
    gains = search.gains(found)
    count = 2**16 if isinstance(rule, Arrays) else 2**11
    cases = game.values(cube_points(len(game.kinds), count, rng))
    draws = [(odds, values, profile(game, found, values)) for odds, values in cases]
    points = {
        kind: zip(np.linspace(0, game.tops[kind], len(bids)).tolist(), bids.tolist(), strict=True)
        for kind, bids in found.items()
    }
    return Equilibrium(
        game.title,
        mechanism.name,
        FrozenDict(options),
        seed,
        "sell",
        settled=max(gains.values()) <= _SETTLED * max(game.tops.values()),
        epsilon=max(gains.values()),
        **figures(game.market, rule, draws, rng, work),
        strategies=FrozenDict({kind: tuple(each) for kind, each in points.items()}),
        factors=None,
        gains=FrozenDict(gains),
        rounds=search.rounds,
        notes=("Epsilon is the most gained at any value, on fresh samples and a finer grid.",),
    )
