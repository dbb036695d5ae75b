"""Mechanisms side by side on the same bids."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from markupsafe import escape

from auction import (
    Auction,
    AuctionError,
    Guarantee,
    InputError,
    Outcome,
    SolverError,
    TimeLimitError,
)
from auction.base.text import number
from auction.model.eligible import Eligible, eligible_bids
from auction.solving.exact.search import best_packing
from auction.solving.lp import solve_lp
from auction.workers.time_limit import within_limit
from auction.workers.work import Progress, Work
from mechanisms.common.exact_allocation import optimum
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_market, checked_seed, get, names
from mechanisms.studies.costs import Costs, costs_of
from mechanisms.studies.shares import is_packing, share

if TYPE_CHECKING:
    from pandas import DataFrame

_EXACT_SECONDS = 8.0
_OTHER_SECONDS = 60.0
_TRUTHFUL = {"dominant-strategy": "yes", "in-expectation": "in expectation", "no": "no"}


class Benchmark(NamedTuple):
    """What shares are of: the optimum or a tender's least cost, or else the LP bound.

    The value is None if it did not come in time.
    """

    kind: Literal["optimum", "least cost", "LP bound"]
    value: float | None


@dataclass(frozen=True)
class Row:
    """One mechanism's `outcome`, or else its `error`. Without an outcome, the figures are None.

    One that `refused` cannot run this market, and `error` says why. A tender has `costs`, and its
    `share` is the least cost over this one's.
    """

    mechanism: str
    seconds: float
    outcome: Outcome | None = None
    share: float | None = None
    error: str | None = None
    timed_out: bool = False
    refused: bool = False
    costs: Costs | None = None

    @property
    def expected_welfare(self) -> float | None:
        """Welfare in bid values, averaged over the lottery."""
        return None if self.outcome is None else self.outcome.expected_welfare

    @property
    def expected_revenue(self) -> float | None:
        """Revenue, averaged over the lottery."""
        return None if self.outcome is None else self.outcome.expected_revenue

    @property
    def winners(self) -> int | None:
        """The number of winners in the draw."""
        return None if self.outcome is None else len(self.outcome.winners)

    @property
    def guarantee(self) -> Guarantee | None:
        """What the mechanism promises on these bids."""
        return None if self.outcome is None else self.outcome.guarantee

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON data, without the whole outcome."""
        return {
            "mechanism": self.mechanism,
            "expected_welfare": self.expected_welfare,
            "share": self.share,
            "expected_revenue": self.expected_revenue,
            "winners": self.winners,
            "seconds": self.seconds,
            "guarantee": self.guarantee and self.guarantee.to_dict(),
            "error": self.error,
            "timed_out": self.timed_out,
            "refused": self.refused,
            **(self.costs._asdict() if self.costs else {}),
        }

    def _cells(self) -> list[str]:
        if (outcome := self.outcome) is None:
            status = "out of time" if self.timed_out else "refuses" if self.refused else "failed"
            return [self.mechanism, status, *"-" * 5, f"{self.seconds:.2f}"]
        promise, part = outcome.guarantee, "-" if self.share is None else f"{self.share:.1%}"
        if self.costs:
            cost, paid, savings = ("-" if total is None else number(total) for total in self.costs)
            figures = [cost, part, paid, savings]
        else:
            proven = f"{1 / promise.ratio:.1%}" if promise.ratio else "none"
            welfare, revenue = number(outcome.expected_welfare), number(outcome.expected_revenue)
            figures = [proven, welfare, part, revenue]
        return [
            self.mechanism,
            _TRUTHFUL[promise.truthful],
            *figures,
            f"{self.winners:,}",
            f"{self.seconds:.2f}",
        ]


@dataclass(frozen=True)
class Comparison:
    """A row for each mechanism, all run with one `seed`. `comparison["vcg"]` is a row by name."""

    benchmark: Benchmark
    rows: tuple[Row, ...]
    seed: int
    notes: tuple[str, ...]
    """How to read the shares."""
    warnings: tuple[str, ...]

    def __getitem__(self, mechanism: str) -> Row:
        return {row.mechanism: row for row in self.rows}[mechanism]

    def __iter__(self) -> Any:
        return iter(self.rows)

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON data."""
        return {
            "seed": self.seed,
            "benchmark": self.benchmark._asdict(),
            "rows": [row.to_dict() for row in self.rows],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas data frame, indexed by mechanism."""
        from pandas import DataFrame

        figures = ["expected_welfare", "share", "expected_revenue", "winners", "seconds"]
        if self._buying:
            figures = ["total_cost", "share", "total_paid", "savings", "suppliers", "seconds"]
        records = [data | (data["guarantee"] or {}) for data in map(Row.to_dict, self.rows)]
        records = [data | {"suppliers": data["winners"]} for data in records]
        columns = ["mechanism", *figures, "truthful", "ratio", "error"]
        return DataFrame(records, columns=columns).set_index("mechanism")

    @property
    def _buying(self) -> bool:
        return self.benchmark.kind == "least cost"

    def _table(self) -> list[list[str]]:
        """The headings, then the rows, as text."""
        figures = ["Proven share", "Welfare", "Share", "Revenue", "Winners"]
        if self._buying:
            figures = ["Total cost", "Share", "Total paid", "Savings", "Suppliers"]
        return [
            ["Mechanism", "Truthful", *figures, "Seconds"],
            *(row._cells() for row in self.rows),
        ]

    def _errors(self) -> list[str]:
        errors = ((row.mechanism, row.error) for row in self.rows if row.error)
        return [text if text.startswith(f"{name} ") else f"{name}: {text}" for name, text in errors]

    def __repr__(self) -> str:
        headings, *rows = self._table()
        shares = ", ".join(f"{cells[0]} {cells[headings.index('Share')]}" for cells in rows)
        return f"<Comparison with the {self.benchmark.kind}: {shares}>"

    def _repr_html_(self) -> str:
        table = "".join(
            "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in cells) + "</tr>"
            for cells in self._table()
        )
        prose = (*self.notes, *self._errors(), *(f"Warning: {text}" for text in self.warnings))
        notes = "".join(f"<p>{escape(text)}</p>" for text in prose)
        return f'<div class="tex2jax_ignore mathjax_ignore"><table>{table}</table>{notes}</div>'


def compare(
    market: Auction,
    mechanisms: Iterable[str | Function | Mechanism] | None = None,
    seed: int | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
    executor: Any = None,
    workers: int | None = None,
) -> Comparison:
    """Run mechanisms on the same bids and seed: by default all but the cautionary ones.

    One that refuses, fails or runs out of time gets a row with its error. `time_limit` is the
    seconds for each; by default the optimum, vcg, core and pay-as-bid get 8, and the others 60.

    >>> market = Auction(["a", "b"], {"ann": [("a", 8)], "bo": [(["a", "b"], 10)]})
    >>> compare(market, ["greedy", "vcg"])
    <Comparison with the optimum: greedy 80.0%, vcg 100.0%>

    Compare on past or made-up bids. Choosing a mechanism after seeing the live ones lets
    bidders steer the choice, and then none of them is truthful.
    """
    if isinstance(mechanisms, str | Mechanism) or callable(mechanisms):
        mechanisms = [mechanisms]
    chosen = [get(each) for each in (names() if mechanisms is None else mechanisms)]
    eligible = eligible_bids(market) if is_packing(checked_market(market)) else None
    seed = checked_seed(seed)

    def work_for(task: str, exact: bool) -> Work:
        def report(stage: str, done: int, total: int) -> None:
            if progress:
                progress(f"{task}: {stage}", done, total)

        default = _EXACT_SECONDS if exact else _OTHER_SECONDS
        work = Work(report, default if time_limit is None else time_limit, executor, workers)
        report("Starting", 0, 0)
        return work

    if eligible:
        benchmark, timed_out = _benchmark(eligible, work_for)
    else:
        benchmark, timed_out = _optimum(market, work_for("optimum", True))
    # But for a packing's reserves, the exact mechanisms open with the search that has just run out.
    hopeless = timed_out and not (eligible and eligible.reserves.any())
    rows = []
    for each in chosen:
        if hopeless and each._exact:
            error = "not run, since it needs the optimum"
            rows.append(Row(each.name, 0.0, error=error, timed_out=True, costs=_unknown(market)))
        else:
            rows.append(_row(market, each, seed, benchmark, work_for(each.name, each._exact)))
    warnings = [text for row in rows if row.outcome for text in row.outcome.warnings]
    unique = tuple(dict.fromkeys([*(eligible or market).warnings, *warnings]))
    notes = (
        _tender_notes(benchmark, rows)
        if benchmark.kind == "least cost"
        else _notes(market, eligible, benchmark, rows)
    )
    return Comparison(benchmark, tuple(rows), seed, tuple(notes), unique)


def _unknown(market: Auction) -> Costs | None:
    return Costs() if market.rules.side == "buy" else None


def _optimum(market: Auction, work: Work) -> tuple[Benchmark, bool]:
    """The best that the rules allow, and whether its search timed out."""
    best = Benchmark("least cost" if market.rules.side == "buy" else "optimum", None)
    try:
        return best._replace(value=optimum(market, work)), False
    except AuctionError as error:  # where no offers cover the need, each row says so
        return best, isinstance(error, TimeLimitError)


def _benchmark(eligible: Eligible, work_for: Any) -> tuple[Benchmark, bool]:
    """The most welfare, in bid values, that the rules allow, and whether its search timed out."""
    graph = eligible.graph.with_weights(eligible.market.values[eligible.bids])
    try:
        best = best_packing(graph, work_for("optimum", True))
        return Benchmark("optimum", math.fsum(graph.weights[best])), False
    except SolverError as error:
        timed_out = isinstance(error, TimeLimitError)
    try:
        return Benchmark("LP bound", solve_lp(graph, work_for("LP bound", False)).value), timed_out
    except SolverError:
        return Benchmark("LP bound", None), timed_out


def _row(market: Auction, chosen: Mechanism, seed: int, best: Benchmark, work: Work) -> Row:
    began = time.perf_counter()
    try:
        # Reading the parameters imports the mechanism, which is no part of its time.
        watches_clock = "work" in chosen._parameters
        began = time.perf_counter()
        if watches_clock:
            outcome = chosen._run(market, seed, work, {})
        else:
            outcome = within_limit(lambda: chosen._run(market, seed, work, {}), work)
    except Exception as error:
        seconds, timed_out = time.perf_counter() - began, isinstance(error, TimeLimitError)
        kind = "" if isinstance(error, AuctionError) else f"{type(error).__name__}: "
        cause = f"{kind}{work.out_of_time() if timed_out else error}"
        refused = isinstance(error, InputError) and isinstance(chosen.function, str)
        return Row(chosen.name, seconds, None, None, cause, timed_out, refused, _unknown(market))
    seconds = time.perf_counter() - began
    costs = costs_of(market, outcome) if market.rules.side == "buy" else None
    return Row(chosen.name, seconds, outcome, share(market, outcome, best.value), costs=costs)


def _tender_notes(benchmark: Benchmark, rows: list[Row]) -> list[str]:
    if benchmark.value is None:
        notes = ["There are no shares: no least-cost award was found."]
    else:
        notes = [f"A share is the least total cost, {number(benchmark.value)}, over the row's."]
    if any(row.costs and row.costs.savings is not None for row in rows):
        notes.append(
            "Totals include what is bought elsewhere. Savings are against buying it all so."
        )
    if any(row.outcome and row.costs and row.costs.total_cost is None for row in rows):
        notes.append("An award that leaves a need unmet, with no reserve price, has no total.")
    if any((row.share or 0) > 1 + 1e-9 for row in rows):
        notes.append("A share above 100% comes from an award that breaks the rules or the offers.")
    return notes


def _notes(
    market: Auction, eligible: Eligible | None, benchmark: Benchmark, rows: list[Row]
) -> list[str]:
    if benchmark.value is None and not eligible:
        notes = ["There are no shares: the optimum was not found in time."]
    elif benchmark.value is None:
        notes = ["There are no shares: neither the optimum nor the LP bound was found in time."]
    elif benchmark.kind == "optimum":
        notes = [f"Shares are of the optimum, {number(benchmark.value)}."]
    else:
        notes = [
            f"Shares are of the LP bound, {number(benchmark.value)}, since the optimum was not "
            "found in time. The share of the optimum is at least as high."
        ]
    if any(row.outcome and row.outcome.lottery.length > 1 for row in rows):
        notes.append("For a lottery, welfare and revenue are expected, and winners are one draw's.")
    if not eligible and any(market.rules.reserve_prices.values()):
        notes.append("The optimum and the shares count value above the reserve prices.")
    if eligible and eligible.reserves.any():
        notes.append(
            "Welfare counts whole bids, but mechanisms and their proven shares count value above "
            "the reserve prices, so even vcg can fall short of 100%."
        )
    if any((row.share or 0) > 1 + 1e-9 for row in rows):
        notes.append("A share above 100% comes from an outcome that breaks the rules or supplies.")
    return notes
