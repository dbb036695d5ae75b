"""Mechanisms side by side on the same bids."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from markupsafe import escape

from auction import Auction, AuctionError, Guarantee, Outcome, SolverError, TimeLimitError
from auction.base.text import number
from auction.model.eligible import Eligible, eligible_bids
from auction.solving.exact.search import best_packing
from auction.solving.lp import solve_lp
from auction.workers.time_limit import within_limit
from auction.workers.work import Progress, Work
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_market, checked_seed, get, names

if TYPE_CHECKING:
    from pandas import DataFrame

_EXACT_SECONDS = 8.0
_OTHER_SECONDS = 60.0
_TRUTHFUL = {"dominant-strategy": "yes", "in-expectation": "in expectation", "no": "no"}


class Benchmark(NamedTuple):
    """What shares are of: the optimum, or else the LP bound. None if neither came in time."""

    kind: Literal["optimum", "LP bound"]
    value: float | None


@dataclass(frozen=True)
class Row:
    """One mechanism's `outcome`, or else its `error`. Without an outcome, the figures are None."""

    mechanism: str
    seconds: float
    outcome: Outcome | None = None
    share: float | None = None
    error: str | None = None
    timed_out: bool = False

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
        }

    def _cells(self) -> list[str]:
        if (outcome := self.outcome) is None:
            status = "out of time" if self.timed_out else "failed"
            return [self.mechanism, status, *"-" * 5, f"{self.seconds:.2f}"]
        promise = outcome.guarantee
        return [
            self.mechanism,
            _TRUTHFUL[promise.truthful],
            f"{1 / promise.ratio:.1%}" if promise.ratio else "none",
            number(outcome.expected_welfare),
            "-" if self.share is None else f"{self.share:.1%}",
            number(outcome.expected_revenue),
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
        records = [data | (data["guarantee"] or {}) for data in map(Row.to_dict, self.rows)]
        columns = ["mechanism", *figures, "truthful", "ratio", "error"]
        return DataFrame(records, columns=columns).set_index("mechanism")

    def _table(self) -> list[list[str]]:
        """The headings, then the rows, as text."""
        headings = ["Mechanism", "Truthful", "Proven share", "Welfare", "Share", "Revenue"]
        return [[*headings, "Winners", "Seconds"], *(row._cells() for row in self.rows)]

    def _errors(self) -> list[str]:
        return [f"{row.mechanism}: {row.error}" for row in self.rows if row.error]

    def __repr__(self) -> str:
        shares = ", ".join(f"{row.mechanism} {row._cells()[4]}" for row in self.rows)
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

    One that fails or runs out of time gets a row with its error. `time_limit` is the seconds that
    each may take; by default the optimum, vcg, core and pay-as-bid get 8, and the others 60.

    >>> market = Auction(["a", "b"], {"ann": [("a", 8)], "bo": [(["a", "b"], 10)]})
    >>> compare(market, ["greedy", "vcg"])
    <Comparison with the optimum: greedy 80.0%, vcg 100.0%>

    Compare on past or made-up bids. Choosing a mechanism after seeing the live ones lets
    bidders steer the choice, and then none of them is truthful.
    """
    if isinstance(mechanisms, str | Mechanism) or callable(mechanisms):
        mechanisms = [mechanisms]
    chosen = [get(each) for each in (names() if mechanisms is None else mechanisms)]
    eligible, seed = eligible_bids(checked_market(market)), checked_seed(seed)

    def work_for(task: str, exact: bool) -> Work:
        def report(stage: str, done: int, total: int) -> None:
            if progress:
                progress(f"{task}: {stage}", done, total)

        default = _EXACT_SECONDS if exact else _OTHER_SECONDS
        work = Work(report, default if time_limit is None else time_limit, executor, workers)
        report("Starting", 0, 0)
        return work

    benchmark, timed_out = _benchmark(eligible, work_for)
    # Without reserves, the exact mechanisms open with the very search that has just run out.
    hopeless = timed_out and not eligible.reserves.any()
    rows = []
    for each in chosen:
        if hopeless and each._exact:
            error = "not run, since it needs the optimum"
            rows.append(Row(each.name, 0.0, error=error, timed_out=True))
        else:
            rows.append(_row(market, each, seed, benchmark, work_for(each.name, each._exact)))
    warnings = [text for row in rows if row.outcome for text in row.outcome.warnings]
    unique = tuple(dict.fromkeys([*eligible.warnings, *warnings]))
    return Comparison(benchmark, tuple(rows), seed, _notes(eligible, benchmark, rows), unique)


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
        return Row(chosen.name, seconds, error=cause, timed_out=timed_out)
    seconds, share = time.perf_counter() - began, None
    if best.value is not None:
        share = outcome.expected_welfare / best.value if best.value else 1.0
    return Row(chosen.name, seconds, outcome, share)


def _notes(eligible: Eligible, benchmark: Benchmark, rows: list[Row]) -> tuple[str, ...]:
    if benchmark.value is None:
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
    if eligible.reserves.any():
        notes.append(
            "Welfare counts whole bids, but mechanisms and their proven shares count value above "
            "the reserve prices, so even vcg can fall short of 100%."
        )
    if any((row.share or 0) > 1 + 1e-9 for row in rows):
        notes.append("A share above 100% comes from an outcome that breaks the rules or supplies.")
    return tuple(notes)
