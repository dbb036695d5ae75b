"""Run one cell of a sweep, and measure it."""

import hashlib
import json
import platform
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from auction import Auction, AuctionError, Outcome, SolverError, TimeLimitError
from auction.base.text import printable
from auction.lp.relaxation import solve_lp
from auction.model.eligible import eligible_bids
from auction.model.fingerprint import fingerprint
from auction.workers.ctrl_c import heeding_ctrl_c
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.registry import checked_market, run
from mechanisms.studies.costs import Costs, costs_of
from mechanisms.studies.shares import is_packing, is_sampled, packing_optimum, share, true_optimum
from mechanisms.studies.sweeping.sources import Source

_COLD_SECONDS = 10.0
"""In a run shorter than this, first imports would distort the time."""

_GRACE_SECONDS = 1.0
"""A mechanism that watches the clock gets this long to stop in its own words."""

_OPTIMUM_SECONDS = 8.0
"""For an optimum that no mechanism of the sweep needs, where the LP bound can stand in."""

_TEXT_LIMIT = 2000
_PACKAGES = ("truthful-auctions", "numpy", "scipy", "highspy", "numba")


class Cell(NamedTuple):
    """One run. `key` is a digest of the other fields."""

    market: str
    setting: dict[str, Any]
    seed: int
    mechanism: str
    options: dict[str, Any]
    key: str


class Measures(NamedTuple):
    """What the table holds of one run. Welfare and revenue are expected values.

    `efficiency` is the share of `optimum`. `welfare_share` is that of `lp_bound`, in a market
    that has one, and otherwise the same.
    """

    status: str
    truthful: str | None = None
    welfare_share: float | None = None
    welfare: float | None = None
    revenue: float | None = None
    seconds: float | None = None
    lp_bound: float | None = None
    item_count: int | None = None
    bidder_count: int | None = None
    bid_count: int | None = None
    error: str | None = None
    warnings: str | None = None
    fingerprint: str | None = None
    optimum: float | None = None
    side: str | None = None
    total_cost: float | None = None
    total_paid: float | None = None
    savings: float | None = None
    efficiency: float | None = None
    sampled: bool | None = None
    value_queries: int | None = None
    demand_queries: int | None = None
    settings: str | None = None
    versions: str | None = None

    def against(self, optimum: float | None) -> "Measures":
        """The row of a sale that has an LP bound, with its share of this optimum."""
        if optimum is None or self.welfare is None:
            return self._replace(optimum=optimum, efficiency=None)
        return self._replace(optimum=optimum, efficiency=self.welfare / optimum if optimum else 1.0)


TENDER = ("side", *Costs._fields)
QUERIES = ("value_queries", "demand_queries")
OCCASIONAL = ("optimum", *TENDER, "efficiency", "sampled", *QUERIES, "settings", "versions")
"""The columns that a saved table may lack, since it has no use for them or is older than they."""


class CellRunner:
    """Where cells run. It keeps the latest market, since the next cell is likely to share it."""

    def __init__(
        self,
        sources: dict[str, Source],
        mechanisms: dict[str, Mechanism],
        time_limit: float | None,
        optimum_limit: float | None,
    ) -> None:
        self._sources, self._mechanisms, self._time_limit = sources, mechanisms, time_limit
        self._optimum_limit = optimum_limit
        self._too_hard: set[str] = set()
        self._latest: tuple[Any, Auction, Measures] | None = None

    @heeding_ctrl_c()
    def measure(self, cell: Cell) -> Measures:
        """Run a cell. Whatever goes wrong is in the result."""
        facts = Measures("ok", versions=_versions())
        try:
            facts = facts._replace(settings=self._settings(cell))
            market, known = self._prepared(cell)
            facts = known._replace(settings=facts.settings, versions=facts.versions)
            outcome, seconds = self._timed(market, cell)
            if facts.side:
                facts = facts._replace(**costs_of(market, outcome)._asdict())
            best = facts.optimum if facts.lp_bound is None else facts.lp_bound
            return facts._replace(
                truthful=outcome.guarantee.truthful,
                efficiency=share(market, outcome, facts.optimum),
                welfare_share=share(market, outcome, best),
                welfare=float(outcome.expected_welfare),
                revenue=float(outcome.expected_revenue),
                seconds=seconds,
                warnings=_one_line(" ".join(outcome.warnings)) or None,
                sampled=outcome.reasons["sampled"] if market.value_functions else None,
                value_queries=outcome.reasons["queries"]["value"],
                demand_queries=outcome.reasons["queries"]["demand"],
            )
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, AuctionError) else f"{type(error).__name__}: "
            status = "timeout" if isinstance(error, TimeLimitError) else "failed"
            return facts._replace(status=status, error=_one_line(f"{kind}{error}"))

    def _prepared(self, cell: Cell) -> tuple[Auction, Measures]:
        which = (cell.market, cell.setting, cell.seed)
        if self._latest is None or self._latest[0] != which:
            self._latest = None  # frees the old market before the next is made
            market = checked_market(self._sources[cell.market](cell.seed, **cell.setting))
            by_lp = is_packing(market) and not is_sampled(market)
            facts = Measures(
                "ok",
                lp_bound=_lp_bound(market, self._time_limit) if by_lp else None,
                optimum=self._optimum(cell, market, by_lp),
                side="buy" if market.rules.side == "buy" else None,
                item_count=len(market.items),
                bidder_count=len(market.bidders),
                bid_count=market.bid_count,
                fingerprint=digest(market),
            )
            self._latest = (which, market, facts)
        return self._latest[1:]

    def _optimum(self, cell: Cell, market: Auction, by_lp: bool) -> float | None:
        """A mean needs the optimum of every seed, so one miss ends the tries for the others.

        A market with no LP bound has no other measure, and by default is always tried.
        """
        kind, limit = repr(cell[:2]), self._optimum_limit
        if limit == 0 or kind in self._too_hard:
            return None
        best, seconds = None, self._time_limit or EXACT_SECONDS
        if by_lp:
            if not any(each.exact for each in self._mechanisms.values()):
                seconds = min(seconds, _OPTIMUM_SECONDS)
            with suppress(SolverError):
                work = Work(time_limit=limit or seconds, workers=1)
                best = packing_optimum(eligible_bids(market), work)
        else:
            best = optimum_in_time(market, limit or seconds)
        if best is None and (by_lp or limit):
            self._too_hard.add(kind)
        return best

    def _settings(self, cell: Cell) -> str:
        """What repeats the run, besides its market and seed. Options include their defaults."""
        mechanism = self._mechanisms[cell.mechanism]
        settings = {
            "mechanism": mechanism.name,
            "options": mechanism.options | cell.options,
            "time_limit": self._time_limit or mechanism.time_limit,
        }
        return json.dumps(settings, skipkeys=True, default=lambda each: type(each).__name__)

    def _timed(self, market: Auction, cell: Cell) -> tuple[Outcome, float]:
        """A built-in mechanism that had modules to load is timed on a second run."""
        mechanism = self._mechanisms[cell.mechanism]

        def timed_run() -> tuple[Outcome, float]:
            began = time.perf_counter()
            outcome = run(
                market, mechanism, cell.seed, time_limit=self._time_limit, workers=1, **cell.options
            )
            return outcome, time.perf_counter() - began

        for _ in range(2):
            modules, work = len(sys.modules), Work(time_limit=self._time_limit)
            outcome, seconds = within_limit(timed_run, work, _GRACE_SECONDS)
            cold = len(sys.modules) > modules and seconds < _COLD_SECONDS
            if not (cold and mechanism.built_in):
                break
        return outcome, seconds


def digest(market: Auction) -> str:
    """A short digest of a market's bids, supplies and rules."""
    text = fingerprint(market) + json.dumps(market.rules.to_dict(), sort_keys=True)
    return "m" + hashlib.sha256(text.encode()).hexdigest()[:15]


def _lp_bound(market: Auction, time_limit: float | None) -> float | None:
    """The LP's value in bid values, reserves included, or None if it was not found in time."""
    eligible = eligible_bids(market)
    with suppress(SolverError):
        graph = eligible.graph.with_weights(market.values[eligible.bids])
        return solve_lp(graph, Work(time_limit=time_limit)).value
    return None


def optimum_in_time(market: Auction, time_limit: float | None) -> float | None:
    """The optimum of a market that has no LP bound."""
    with suppress(AuctionError):
        return true_optimum(market, Work(time_limit=time_limit or EXACT_SECONDS, workers=1))
    return None


@cache
def _versions() -> str:
    """Of the process that runs the cell, which may be on another machine."""
    found = [f"python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found.append(f"{package} {metadata.version(package)}")
    return ", ".join(found)


def _one_line(text: str) -> str:
    return printable(" ".join(text[:_TEXT_LIMIT].split()))
