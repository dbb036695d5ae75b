"""What a mechanism is to the rest of the package."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from auction import Auction, Guarantee, InputError, Outcome
from auction.base.text import quoted
from auction.workers.work import Work, current_work
from mechanisms.common.outcome_check import check_outcome

Function = Callable[..., Outcome]
EXACT_SECONDS = 60.0
"""The default time limit of a mechanism that is NP-hard."""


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
    needs_draw: bool = True
    """Whether the seed can change who wins or what anyone pays."""
    fixes_lottery: bool = False
    """Whether its lottery is the same for every seed, which then only picks the tick."""
    _shortcut: str | None = None
    """A faster way to one bidder's own result, which the audit checks against `function`."""
    _words: str | None = None
    """Yields the sentences that explain one bidder's result."""
    _promise: Guarantee | str | None = None
    """The most that an outcome may claim, or a function `(record, outcome)` that gives it."""
    _exact: bool = False
    """Whether it needs the best allocation, and so cannot finish where that is out of reach."""
    _within_bids: bool = True
    """Whether that promise includes each payment lying between the reserve and the bid."""
    _ignores_cap: bool = False
    _any_rules: bool = False
    """Whether a built-in mechanism can buy, and keep to a limit on winners."""
    _limits_winners: bool = False
    """Whether one that cannot buy can still keep to a limit on winners."""
    _by_proxy: bool = False
    """Whether the bids are values that a proxy bids from, with any whole value functions."""
    _expands: bool = False
    """Whether it needs every bidder's bids as a list of XOR bids."""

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

    def _refuses_rules(self, market: Auction) -> bool:
        rules = market.rules
        beyond = rules.side == "buy" or (rules.max_winners and not self._limits_winners)
        return bool(beyond) and self._promise is not None and not self._any_rules

    def _values(self, market: Auction) -> Auction:
        """The market with every bundle that can win under this mechanism."""
        return market._in_full if self._by_proxy else market

    def _run(self, market: Auction, seed: int, work: Work, options: dict[str, Any]) -> Outcome:
        for option in options.keys() - self.options.keys() if options else ():
            known = ", ".join(self.options) or "none"
            raise InputError(f"{self.name} has no option {quoted(option)}; it takes {known}")
        if self._refuses_rules(market):
            _refuse_new_rules(self.name, market)
        extra = {"work": work} if "work" in self._parameters else {}
        token = current_work.set(work)
        try:
            outcome = self._loaded(market, seed, **extra, **options)
        finally:
            current_work.reset(token)
        if not (isinstance(self.function, str) and self.function.startswith("mechanisms.")):
            check_outcome(market, outcome, self.name)
        return outcome


def loaded(target: Any) -> Any:
    """The callable itself, or the one that `module:function` names."""
    return resolve_name(target) if isinstance(target, str) else target


def _refuse_new_rules(name: str, market: Auction) -> None:
    instead = "use vcg, core or pay-as-bid"
    if market.rules.side == "buy" and name == "clock":
        raise InputError(
            "clock cannot buy: its prices rise from below, and where suppliers leave a falling "
            f"clock their bids may not meet the need; {instead}"
        )
    if market.rules.side == "buy":
        raise InputError(
            f"{name} cannot buy: it may leave a need unmet, and a supplier could gain by offering "
            f"only part of its bundle; {instead}"
        )
    if market.rules.max_winners is not None:
        raise InputError(
            f"{name} cannot keep to a limit on winners, as its guarantee would not hold; {instead}"
        )
