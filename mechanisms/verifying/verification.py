"""Check a saved outcome without trusting the seller."""

import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from auction import Auction, InputError, Outcome, SolverError, read_outcome
from auction.base.errors import LotteryError
from auction.base.text import printable, quoted
from auction.workers.work import Progress, Work
from mechanisms.common.itemising import wrong_by_item
from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.common.outcome_check import broken_constraints
from mechanisms.common.queries import WHOLE
from mechanisms.common.whole_values import as_priced, with_what_is_won
from mechanisms.registry import checked_market, known, refusal
from mechanisms.verifying import entries, general
from mechanisms.verifying.announced import settled_rules
from mechanisms.verifying.promises import overclaims
from mechanisms.verifying.record import Record

_LINES_SHOWN = 20
_ENTRIES, _PRICES = "entries are bids", "odds and prices"


@dataclass(frozen=True)
class Check:
    """One test of an outcome. `lines` are its faults, or what to know although it passed.

    A `skipped` check was not made. It counts as passed only if the verdict can do without it.
    """

    name: str
    passed: bool
    lines: tuple[str, ...] = ()
    skipped: bool = False

    @property
    def status(self) -> str:
        """The result in a word or two."""
        if self.skipped:
            return "skipped" if self.passed else "NOT CHECKED"
        return "passed" if self.passed else "FAILED"

    @property
    def first_lines(self) -> list[str]:
        more = len(self.lines) - _LINES_SHOWN
        return [*self.lines[:_LINES_SHOWN], *[f"and {more:,} more"] * (more > 0)]


@dataclass(frozen=True)
class Verification:
    """The checks of one outcome. It is true, like `ok`, only if they all passed.

    Attributes
    ----------
    checks : tuple of Check
        Each check's name, whether it passed, and what it found.
    mechanism : str or None
        The mechanism that the outcome names.
    seed : int or None
        The seed that the outcome records.
    adopted_rules : tuple of str
        The rules that the bids' file does not state, and that were taken from the outcome alone.
    """

    checks: tuple[Check, ...]
    mechanism: str | None = None
    seed: int | None = None
    adopted_rules: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the outcome is the mechanism's on these bids."""
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The verification as JSON data.

        Returns
        -------
        dict
            What `--json` prints for `auction verify`.
        """
        checks = [vars(check) | {"lines": list(check.lines)} for check in self.checks]
        adopted = {"adopted_rules": list(self.adopted_rules)} if self.adopted_rules else {}
        about = {"ok": self.ok, "mechanism": self.mechanism, "seed": self.seed}
        return {**about, **adopted, "checks": checks}

    def __repr__(self) -> str:
        failed = ", ".join(check.name for check in self.checks if not check.passed)
        return f"<Verification: {f'not ok ({failed})' if failed else 'ok'}>"

    def __str__(self) -> str:
        report = []
        for check in self.checks:
            lines = check.first_lines
            report += [f"{check.status:12}{check.name}", *(f"{'':14}{line}" for line in lines)]
        return "\n".join(map(printable, [*report, "", self._verdict]))

    def _repr_html_(self) -> str:
        from auction.base.html import page

        rows = ([check.name, check.status, "; ".join(check.first_lines)] for check in self.checks)
        return page(self._verdict.replace("above", "below"), ("Check", "Result", ""), rows)

    @property
    def _verdict(self) -> str:
        if self.ok:
            seed = "" if self.seed is None else f" and seed {self.seed}"
            verdict = f"Verified: this is an outcome of {self.mechanism} for these bids{seed}"
            if self.adopted_rules:
                rules = "; ".join(self.adopted_rules)
                verdict += f", under rules that only the outcome states: {rules}"
            verdict += "."
        elif all(check.passed or check.skipped for check in self.checks):
            verdict = "Not verified: no fault was found, but the odds and prices are unchecked."
        else:
            verdict = "Not verified: the outcome fails the checks above."
        return verdict


def verify(
    market: Auction,
    outcome: Outcome | Mapping[str, Any] | str | os.PathLike[str],
    *,
    history: Auction | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
) -> Verification:
    """Check an outcome against the bids, with checks of its own.

    Any optimal solution passes, unless the outcome says that it settled ties by the rule.

    Parameters
    ----------
    market : Auction
        The bids, and the rules that were announced.
    outcome : Outcome, mapping, str or path
        The outcome, its JSON data or its file.
    history : Auction, optional
        The past bids that the run was given as its option `history`.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    time_limit : float, optional
        By default, ten times the mechanism's own limit, if it has one.

    Returns
    -------
    Verification
        Every check, and whether all passed.

    Raises
    ------
    TimeLimitError
        The time limit passed with no fault and no verdict.

    Examples
    --------
    >>> from mechanisms import run
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> data = run(market, "vcg").to_dict()
    >>> verify(market, data).ok
    True
    >>> data["lottery"]["entries"][0]["payment"] = 8
    >>> verify(market, data)
    <Verification: not ok (winners and totals, odds and prices)>
    """
    checked_market(market)
    try:
        outcome = as_outcome(outcome)
    except LotteryError as error:
        return Verification((_check("timeline", map(": ".join, error.problems)),))
    mechanism = known(outcome.mechanism)
    if time_limit is None and mechanism and mechanism.time_limit:
        time_limit = 10 * mechanism.time_limit
    work = Work(progress, time_limit)
    with work.under_way():
        work.step("Checking the lottery")
        market, conflicts, adopted = settled_rules(market, outcome)
        trusted = [
            f"the bids file does not announce {name}, so {words} is taken from the outcome: "
            "confirm that the auctioneer announced it"
            for name, words in adopted.items()
        ]
        checks = [_fingerprint(market, outcome), _check("rules", conflicts, trusted)]
        checks += _general_checks(mechanism, market, outcome)
        checks.append(_prices(mechanism, market, outcome, work, history, checks))
    return Verification(tuple(checks), outcome.mechanism, outcome.seed, tuple(adopted.values()))


def _general_checks(mechanism: Mechanism | None, market: Auction, outcome: Outcome) -> list[Check]:
    ignores_cap = mechanism is not None and mechanism.ignores_cap
    bids = market.with_rules(max_bundle_size=None) if ignores_cap else market
    in_full = _as_seen(mechanism, bids, outcome)
    # A user's mechanism may mean something else by the reason "lines".
    by_lines = mechanism is not None and mechanism.built_in
    constraints = []
    if market.rules.constraints:
        wins, strays = entries.read_wins(in_full, outcome, by_lines=by_lines)
        if not strays:
            broken = broken_constraints(market, outcome.lottery, [win.won for win in wins])
            constraints.append(_check("constraints", broken))
    else:
        strays = list(entries.strays(in_full, outcome, by_lines=by_lines))
    totals = list(general.wrong_totals(outcome))
    if by_lines and not strays:
        totals += wrong_by_item(
            in_full if {WHOLE, "lines"} <= {*outcome.reasons} else market, outcome
        )
    return [
        _check(_ENTRIES, strays),
        _check("every tick is feasible", general.oversold_ticks(market, outcome)),
        *constraints,
        _check("draw", general.wrong_draw(outcome)),
        _check("winners and totals", totals),
        _guarantee(mechanism, bids, outcome),
    ]


def _as_seen(mechanism: Mechanism | None, market: Auction, outcome: Outcome) -> Auction:
    """The market with any bundles that the mechanism may have had from whole value functions."""
    if mechanism is None or not mechanism.built_in:
        return with_what_is_won(market, outcome)
    if mechanism.by_proxy:
        return with_what_is_won(market.in_full, outcome)
    return as_priced(market, outcome)


def _prices(
    mechanism: Mechanism | None,
    market: Auction,
    outcome: Outcome,
    work: Work,
    history: Auction | None,
    earlier: list[Check],
) -> Check:
    if mechanism is None or mechanism.check is None:
        return _unchecked(f"no check is registered for {quoted(outcome.mechanism)}")
    if refused := refusal(mechanism, market):
        return _check(_PRICES, [refused])
    if any(check.name == _ENTRIES and not check.passed for check in earlier):
        return _unchecked("that needs every entry to be a bid that can win")
    bounded = mechanism.truthful is not None and mechanism.within_bids
    beyond = list(general.payments_out_of_bounds(market, outcome)) if bounded else []
    faults: list[str] = []
    remarks: list[str] = []
    try:
        extras = {"work": work, "history": history, "remarks": remarks}
        faults.extend(_own_faults(mechanism, market, outcome, extras))
    except SolverError as error:
        faults = faults or beyond
        if not faults and all(check.passed for check in earlier):
            raise
        return Check(_PRICES, False, (*faults, str(error)), skipped=not faults)
    return _check(_PRICES, faults or beyond, () if beyond else remarks)


def as_outcome(given: object) -> Outcome:
    """An outcome from itself, its data or its path."""
    if isinstance(given, Outcome):
        return given
    if isinstance(given, Mapping):
        return Outcome.from_dict(given)
    if isinstance(given, str | os.PathLike):
        return read_outcome(given)
    raise InputError(f"expected an Outcome, its data or its path, but got a {type(given).__name__}")


def _check(name: str, faults: Iterable[str], remarks: Iterable[str] = ()) -> Check:
    found = tuple(faults)
    return Check(name, not found, (*found, *remarks))


def _unchecked(why: str) -> Check:
    return Check(_PRICES, False, (why,), skipped=True)


def _fingerprint(market: Auction, outcome: Outcome) -> Check:
    if outcome.fingerprint is None:
        remark = "the outcome has none; the other checks do not need it"
        return Check("fingerprint", True, (remark,), skipped=True)
    return _check("fingerprint", general.wrong_fingerprint(market, outcome))


class _LazyRecord:
    """A `Record` that is made only if a promise reads more than its `market`, since it expands."""

    def __init__(self, market: Auction, outcome: Outcome) -> None:
        self.market = market
        self._record = cache(lambda: Record(market, outcome))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record(), name)


def _guarantee(mechanism: Mechanism | None, market: Auction, outcome: Outcome) -> Check:
    if mechanism and (promise := loaded(mechanism.promise) or mechanism.guarantee(market)):
        earned = promise(_LazyRecord(market, outcome), outcome) if callable(promise) else promise
        check = _check("guarantee", overclaims(outcome.guarantee, earned), earned.notes)
        if mechanism.built_in or not check.passed:
            return check
    remark = "it is the mechanism's own claim, which only an audit can test"
    return Check("guarantee", True, (remark,), skipped=True)


def _own_faults(
    mechanism: Mechanism, market: Auction, outcome: Outcome, extras: Mapping[str, Any]
) -> Iterator[str]:
    """The lines of the mechanism's own check, which gets only the extras that it asks for."""
    check = loaded(mechanism.check)
    takes = inspect.signature(check).parameters
    if extras["history"] is not None and "history" not in takes:
        raise InputError(f"{mechanism.name} learns from no past bids", "history")
    lines = check(market, outcome, **{name: each for name, each in extras.items() if name in takes})
    # A check that answers False, or None, must not read as one that found no fault.
    if isinstance(lines, str) or not isinstance(lines, Iterable):
        cause = f"its check must yield a line for each fault, but returned {quoted(lines)}"
        raise InputError(cause, mechanism.name)
    return map(str, lines)
