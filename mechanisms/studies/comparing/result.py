"""A comparison, as data, tables and a chart."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from auction.base.html import page
from mechanisms.studies.comparing.rows import Row
from mechanisms.studies.comparing.tables import Tables

if TYPE_CHECKING:
    from pandas import DataFrame


class Benchmark(NamedTuple):
    """What shares are of: the optimum or a tender's least cost, or else the LP bound.

    The value is None if it did not come in time.
    """

    kind: Literal["optimum", "least cost", "LP bound"]
    value: float | None


@dataclass(frozen=True)
class Comparison:
    """A row for each mechanism, all run with one `seed`. `comparison["vcg"]` is a row by name.

    Attributes
    ----------
    benchmark : Benchmark
        The `kind` and `value` of the figure that every share is measured against.
    rows : tuple of Row
        Each mechanism's outcome and figures, or else its error.
    seed : int
        The seed of each row's outcome.
    notes : tuple of str
        How to read the shares.
    warnings : tuple of str
        The warnings about the market and the outcomes.
    spread : float or None
        With strategic bidders, how far their values are drawn from those given.
    """

    benchmark: Benchmark
    rows: tuple[Row, ...]
    seed: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    spread: float | None = None
    _bidders: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __getitem__(self, mechanism: str) -> Row:
        return {row.mechanism: row for row in self.rows}[mechanism]

    def __iter__(self) -> Any:
        return iter(self.rows)

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON data.

        Returns
        -------
        dict
            What `--json` prints for `auction compare`.
        """
        return {
            "seed": self.seed,
            "benchmark": self.benchmark._asdict(),
            "rows": [row.to_dict() for row in self.rows],
            "spread": self.spread,
            "notes": [*self.notes, *self.tables.remarks(), *self.tables.strategic_notes()],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas data frame, indexed by mechanism.

        `benchmark` is the optimum, least cost or LP bound that every share is measured against.
        Where a seed matters, columns ending in `_mean`, `_low` and `_high` follow. With strategic
        bidders, so do columns beginning `strategic_`, and `honest_` for the same draws of values.

        Returns
        -------
        pandas.DataFrame
            A row for each mechanism.
        """
        from pandas import DataFrame

        figures = ["expected_welfare", "share", "expected_revenue", "winners", "seconds"]
        if self.tables.buying:
            figures = ["total_cost", "share", "total_paid", "savings", "suppliers", "seconds"]
        records = [data | (data["guarantee"] or {}) for data in map(Row.to_dict, self.rows)]
        more = [self._more_columns(row, figures) for row in self.rows]
        for data, extra in zip(records, more, strict=True):
            data.update(extra, suppliers=data["winners"], benchmark=self.benchmark.value)
        columns = ["mechanism", *figures, "truthful", "ratio", "error", "cautionary", "benchmark"]
        columns += ["sampled"] * any(row.sampled for row in self.rows)
        columns += dict.fromkeys(name for extra in more for name in extra)
        return DataFrame(records, columns=columns).set_index("mechanism")

    def _more_columns(self, row: Row, figures: list[str]) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        if found := row.strategic:
            paid, worth = (
                ("total_paid", "total_cost") if self.tables.buying else ("revenue", "welfare")
            )
            columns = {
                "strategic_status": found.status,
                f"honest_{paid}": found.honest_revenue,
                f"strategic_{paid}": found.revenue,
                f"honest_{worth}": found.honest_welfare,
                f"strategic_{worth}": found.welfare,
                "epsilon": found.epsilon,
            }
        if varied := row.over_seeds:
            columns["seeds"] = varied.seeds
            for name in filter(varied.figures.__contains__, figures):
                ends = (f"{name}_{end}" for end in ("mean", "low", "high"))
                columns.update(zip(ends, varied.figures[name], strict=False))
        return columns

    def chart(self, *, honest: bool = False) -> Any:
        """A chart of who gets what: honest bids, beside strategic ones if there are any.

        Parameters
        ----------
        honest : bool
            Whether to show only the honest bids, even if there are strategic ones.

        Returns
        -------
        altair.Chart
            A bar for each mechanism.
        """
        from mechanisms.studies.comparing.charting import honest_chart, strategic_chart

        if self.spread and not honest:
            return strategic_chart(self.rows, self.tables.buying)
        return honest_chart(self.rows, self._bidders, *self.benchmark)

    @property
    def tables(self) -> Tables:
        """The tables and their notes, as text."""
        return Tables(self.rows, self.benchmark.kind == "least cost", self.spread)

    def __repr__(self) -> str:
        shares = ", ".join(f"{row.mechanism} {row.cell('share')[0]}" for row in self.rows)
        return f"<Comparison with the {self.benchmark.kind}: {shares}>"

    def _repr_html_(self) -> str:
        warnings = (f"Warning: {text}" for text in self.warnings)
        notes = [*self.notes, *self.tables.remarks(), *self.tables.errors(), *warnings]
        strategic = self.tables.strategic_table(), self.tables.strategic_notes()
        parts = [(self.tables.honest_table(), notes), strategic]
        return "".join(
            page(title, headings, rows, prose, len(headings) - 2)
            for title, ((headings, *rows), prose) in zip(self.tables.titles, parts, strict=True)
            if rows
        )
