"""The mechanisms by name, and the one way to run them."""

import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from auction import Auction, InputError, Outcome
from auction.base.text import quoted, series, suggestion
from auction.model.market import counting_queries
from auction.workers.work import Progress, Work
from mechanisms.common.itemising import itemised
from mechanisms.common.mechanism import Function, Mechanism, loaded
from mechanisms.common.outcome_check import check_outcome
from mechanisms.common.queries import with_queries

_FOLDERS = (
    "lavi_swamy",
    "greedy",
    "best_range",
    "large_supply",
    "posted_price",
    "serial_dictatorship",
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

# The tools name no mechanism. Where one needs a default, it is stated here.
DEFAULT = "lavi-swamy"
DEFAULT_EXACT = "vcg"
"""It takes every market, and so runs whatever `DEFAULT` does not support."""
DEFAULT_FIRST_PRICE = "pay-as-bid"
"""The quickest way to the best allocation, and the plainest case of a lie that pays."""
DEFAULT_FAST = "greedy"
DEFAULT_FAST_TRUTHFUL = "posted-price"
DEFAULT_SWEEP = ("lavi-swamy", "best-range", "posted-price", "greedy")

_BUILT_IN = (loaded(f"mechanisms.{folder}:MECHANISM") for folder in _FOLDERS)
_REGISTRY: dict[str, Mechanism] = {each.name: each for each in _BUILT_IN}


def register(
    name: str,
    function: Function,
    *,
    summary: str = "",
    check: Callable[..., Any] | None = None,
    cautionary: bool = False,
    **tags: Any,
) -> None:
    """Add a mechanism, so that every tool and page knows it by name.

    A name can be registered again, as when a notebook cell is re-run, unless it is built in.

    Parameters
    ----------
    name : str
        What to call it.
    function : callable
        `(market, seed, **options) -> Outcome`.
    summary : str
        One line for lists of mechanisms.
    check : callable, optional
        `(market, outcome)`, yielding a line for each wrong odds or price, for `verify`.
    cautionary : bool
        Whether it shows a mistake, and so is left out of default lists.
    **tags
        What it supports and promises, and its words, as `Mechanism` lists them. With none, it is
        given only sales that have no constraint.
    """
    known_tags = [each.name for each in fields(Mechanism)]
    for tag in tags.keys() - known_tags:
        raise InputError(f"unknown tag {quoted(tag)}{suggestion(tag, known_tags)}")
    add(Mechanism(name, function, summary, check, cautionary, **tags))


def add(mechanism: Mechanism) -> None:
    """Register a mechanism that is already described."""
    if (name := mechanism.name) in _REGISTRY and _REGISTRY[name].built_in:
        raise InputError(f"{quoted(name)} is a built-in mechanism; choose another name")
    _REGISTRY[name] = mechanism


def registered(*, cautionary: bool = False) -> list[Mechanism]:
    """The registered mechanisms, with the cautionary ones only on request."""
    return [each for each in _REGISTRY.values() if cautionary or not each.cautionary]


def supporting(market: Auction) -> list[Mechanism]:
    """The mechanisms that list all that a market needs, other than the cautionary ones."""
    return [each for each in registered() if not each.refusal(market)]


def default_for(market: Auction) -> str:
    """The mechanism to run when none is named. Announced rules choose it, and no bid does."""
    return DEFAULT_EXACT if get(DEFAULT).refusal(market) else DEFAULT


def refusal(mechanism: Mechanism, market: Auction) -> str | None:
    """Why a mechanism is not given a market, and which ones take it. None if it is given it."""
    if not (why := mechanism.refusal(market)):
        return None
    others = series((each.name for each in supporting(market)), "or")
    instead = f"use {others}" if others else "no mechanism supports this market"
    return f"{mechanism.name} {why}; {instead}"


def names(*, cautionary: bool = False) -> list[str]:
    """The names of the registered mechanisms.

    Parameters
    ----------
    cautionary : bool
        Whether to include those that are broken on purpose.

    Returns
    -------
    list of str
        The built-in names, and then your own.
    """
    return [each.name for each in registered(cautionary=cautionary)]


def known(name: str) -> Mechanism | None:
    """The mechanism of that name, if there is one."""
    return _REGISTRY.get(name)


def get(mechanism: "str | Function | Mechanism") -> Mechanism:
    """Look up a mechanism, to read its tags.

    Parameters
    ----------
    mechanism : str, callable or Mechanism
        A registered name, a `Mechanism`, or a function `(market, seed) -> Outcome`, which has no
        tags and so takes only sales with no constraint.

    Returns
    -------
    Mechanism
        The one of that name, or one around the function.
    """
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
    """Run an auction.

    None of `progress`, `time_limit`, `executor` and `workers` changes the result.

    Parameters
    ----------
    market : Auction
        The items, the announced rules and the bids.
    mechanism : str, callable or Mechanism
        A registered name, a `Mechanism`, or a function `(market, seed) -> Outcome`, which has no
        tags and so takes only sales with no constraint.
    seed : int, optional
        It fixes any draw. By default a secret one is drawn, and recorded in the outcome.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    time_limit : float, optional
        The seconds that the run may take. By default it is the mechanism's own limit.
    executor : Executor or distributed.Client, optional
        Where to run the work that can be spread.
    workers : int, optional
        The most local cores to use, where there is no executor. By default all are used.
    **options
        The mechanism's own options, such as `rule=3` for greedy.

    Returns
    -------
    Outcome
        The winners, their payments, the guarantee and the reasons.

    Raises
    ------
    InputError
        An argument is wrong, or the market needs something that the mechanism does not support.
    TimeLimitError
        The time limit passed.

    Examples
    --------
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> run(market, "greedy")
    <Outcome of greedy: 1 winner, welfare 10, revenue 7>
    """
    chosen = get(mechanism)
    work = Work(
        progress, chosen.time_limit if time_limit is None else time_limit, executor, workers
    )
    outcome = execute(chosen, checked_market(market), checked_seed(seed), work, options)
    return itemised(market, outcome, work).with_fields(explainer=partial(_explained, market))


def check_options(mechanism: Mechanism, options: Mapping[str, Any]) -> None:
    """Refuse an option that the mechanism does not take."""
    for option in options.keys() - mechanism.options.keys() if options else ():
        takes = ", ".join(mechanism.options) or "none"
        raise InputError(f"{mechanism.name} has no option {quoted(option)}; it takes {takes}")


def execute(
    mechanism: Mechanism, market: Auction, seed: int, work: Work, options: Mapping[str, Any]
) -> Outcome:
    """`run` for a tool, whose arguments are checked already and whose `work` is under way."""
    check_options(mechanism, options)
    if refused := refusal(mechanism, market):
        raise InputError(refused)
    extra = {"work": work} if mechanism.keeps_time else {}
    function = loaded(mechanism.function)
    with work.under_way():
        outcome: Outcome = with_queries(
            market, lambda given: function(given, seed, **extra, **options), mechanism.built_in
        )
    if not mechanism.built_in:
        check_outcome(counting_queries(market, None), outcome, mechanism.name)
    return outcome


def _explained(market: Auction, outcome: Outcome, bidder: str | None) -> Any:
    from mechanisms.explaining.explanation import Explanation

    return Explanation(known(outcome.mechanism), market, outcome, bidder)
