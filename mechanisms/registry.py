"""The mechanisms by name, and the one way to run them."""

import inspect
import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from auction import Auction, InputError, Outcome
from auction.base.text import quoted, suggestion
from auction.workers.work import Progress, Work
from mechanisms.built_in import BUILT_IN

Function = Callable[..., Outcome]


@dataclass(frozen=True)
class Mechanism:
    """A named mechanism. Each callable may be given as `module:function`, to load on first use.

    `function(market, seed, **options)` gives the outcome; its keyword-only parameters are the
    options. `check(market, outcome)` yields a line for each wrong odds or price, for the
    verifier. A `cautionary` mechanism shows a mistake, and is left out of default lists.
    `time_limit` is the seconds that a run may take unless the caller says otherwise.
    """

    name: str
    function: Function | str
    summary: str = ""
    check: Callable[..., Any] | str | None = None
    cautionary: bool = False
    time_limit: float | None = None
    _shortcut: str | None = None
    """A faster way to one bidder's own result, which the audit checks against `function`."""

    @cached_property
    def _loaded(self) -> Function:
        return loaded(self.function)

    @cached_property
    def _parameters(self) -> dict[str, inspect.Parameter]:
        try:
            return dict(inspect.signature(self._loaded).parameters)
        except ValueError:
            return {}

    @property
    def options(self) -> dict[str, Any]:
        """The options that it takes, with their defaults."""
        given = self._parameters.items()
        return {name: p.default for name, p in given if p.kind is p.KEYWORD_ONLY and name != "work"}

    def _run(self, market: Auction, seed: int, work: Work, options: dict[str, Any]) -> Outcome:
        for option in options.keys() - self.options.keys() if options else ():
            known = ", ".join(self.options) or "none"
            raise InputError(f"{self.name} has no option {quoted(option)}; it takes {known}")
        extra = {"work": work} if "work" in self._parameters else {}
        outcome = self._loaded(market, seed, **extra, **options)
        if not isinstance(outcome, Outcome):
            raise InputError(f"returned a {type(outcome).__name__}, not an Outcome", self.name)
        return outcome


def loaded(target: Any) -> Any:
    """The callable itself, or the one that `module:function` names."""
    return resolve_name(target) if isinstance(target, str) else target


_REGISTRY = {entry["name"]: Mechanism(**entry) for entry in BUILT_IN}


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
    return chosen._run(checked_market(market), checked_seed(seed), work, options)
