"""The mechanisms by name, and the one way to run them."""

import numbers
import os
from collections.abc import Callable
from functools import partial
from typing import Any

from auction import Auction, InputError, Outcome
from auction.base.text import quoted, suggestion
from auction.workers.work import Progress, Work
from mechanisms.common.mechanism import Function, Mechanism, loaded

_FOLDERS = (
    "lavi_swamy",
    "greedy",
    "best_range",
    "posted_price",
    "batch_vcg",
    "vcg",
    "core",
    "pay_as_bid",
    "clock",
    "cautionary.greedy_clarke",
    "cautionary.best_of_three",
    "cautionary.cap_from_bids",
)
"""The built-in mechanisms. Each folder describes its own, and loads the rest on first use."""

_BUILT_IN = (loaded(f"mechanisms.{folder}:MECHANISM") for folder in _FOLDERS)
_REGISTRY: dict[str, Mechanism] = {each.name: each for each in _BUILT_IN}


def register(
    name: str,
    function: Function,
    *,
    summary: str = "",
    check: Callable[..., Any] | None = None,
    cautionary: bool = False,
) -> None:
    """Add a mechanism, so that `run`, `audit`, `compare`, `verify` and the app know it by name.

    A name can be registered again, as when a notebook cell is re-run, unless it is built in.
    """
    if name in _REGISTRY and isinstance(_REGISTRY[name].function, str):
        raise InputError(f"{quoted(name)} is a built-in mechanism; choose another name")
    _REGISTRY[name] = Mechanism(name, function, summary, check, cautionary)


def names(*, cautionary: bool = False) -> list[str]:
    """The registered names, with the cautionary ones only on request."""
    return [name for name, entry in _REGISTRY.items() if cautionary or not entry.cautionary]


def known(name: str) -> Mechanism | None:
    """The mechanism of that name, if there is one."""
    return _REGISTRY.get(name)


def get(mechanism: "str | Function | Mechanism") -> Mechanism:
    """The mechanism of that name, or one around a callable `(market, seed) -> Outcome`."""
    if isinstance(mechanism, Mechanism):
        return mechanism
    if callable(mechanism):
        return Mechanism(getattr(mechanism, "__name__", type(mechanism).__name__), mechanism)
    if mechanism not in _REGISTRY:
        hint = suggestion(str(mechanism), _REGISTRY) or "."
        known = ", ".join(names())
        raise InputError(f"unknown mechanism {quoted(mechanism)}{hint} Choose from {known}.")
    return _REGISTRY[mechanism]


def checked_seed(seed: int | None) -> int:
    """The seed given, or a fresh one from the operating system that JSON can hold exactly."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 11
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"must be a whole number, 0 or more, but is {seed!r}", "seed")
    return int(seed)


def checked_market(market: Auction) -> Auction:
    """Refuse anything but an `Auction`, with a hint on how to make one."""
    if not isinstance(market, Auction):
        raise InputError(
            f"expected an Auction but got a {type(market).__name__}; "
            "make one with auction.read(path) or auction.Auction.from_dict(data)"
        )
    return market


def run(
    market: Auction,
    mechanism: str | Function | Mechanism,
    seed: int | None = None,
    *,
    progress: Progress | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    workers: int | None = None,
    **options: Any,
) -> Outcome:
    """Run an auction. Without a seed, a secret one is drawn and recorded in the outcome.

    `options` go to the mechanism, such as `rule=3` for greedy. `progress(stage, done, total)` is
    called during long work, and past `time_limit` seconds `TimeLimitError` is raised. Prices are
    computed on `executor` (a `concurrent.futures` executor or a Dask client), or else on up to
    `workers` local cores. None of these four changes the result.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> run(market, "greedy")
    <Outcome of greedy: 1 winner, welfare 10, revenue 7>
    """
    chosen = get(mechanism)
    work = Work(
        progress, chosen.time_limit if time_limit is None else time_limit, executor, workers
    )
    outcome = chosen._run(checked_market(market), checked_seed(seed), work, options)
    return outcome._replace(_explainer=partial(_explained, market))


def _explained(market: Auction, outcome: Outcome, bidder: str | None) -> Any:
    from mechanisms.explaining.explanation import Explanation

    return Explanation(known(outcome.mechanism), market, outcome, bidder)
