"""A comparison, as data, tables and a chart."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from auction.base.html import page
from auction.base.text import listed, percent
from mechanisms.studies.comparing.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

_SELLING = {
    "Proven share": "ratio",
    "Welfare": "expected_welfare",
    "Share": "share",
    "Revenue": "expected_revenue",
    "Winners": "winners",
    "Seconds": "seconds",
}
_BUYING = {
    "Total cost": "total_cost",
    "Share": "share",
    "Total paid": "total_paid",
    "Savings": "savings",
    "Suppliers": "winners",
    "Seconds": "seconds",
}


class Benchmark(NamedTuple):
    """What shares are of: the optimum or a tender's least cost, or else the LP bound.

    The value is None if it did not come in time.
    """

    kind: Literal["optimum", "least cost", "LP bound"]
    value: float | None


@dataclass(frozen=True)
class Comparison:
    """A row for each mechanism, all run with one `seed`. `comparison["vcg"]` is a row by name."""

    benchmark: Benchmark
    rows: tuple[Row, ...]
    seed: int
    notes: tuple[str, ...]
    """How to read the shares."""
    warnings: tuple[str, ...]
    spread: float | None = None
    """With strategic bidders, how far their values are drawn from those given."""
    _bidders: tuple[str, ...] = field(default=(), repr=False, compare=False)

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
            "spread": self.spread,
            "notes": [*self.notes, *self._remarks(), *self._strategic_notes()],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas data frame, indexed by mechanism.

        `benchmark` is the optimum, least cost or LP bound that every share is measured against.
        Where a seed matters, columns ending in `_mean`, `_low` and `_high` follow. With strategic
        bidders, so do columns beginning `strategic_`, and `honest_` for the same draws of values.
        """
        from pandas import DataFrame

        figures = ["expected_welfare", "share", "expected_revenue", "winners", "seconds"]
        if self._buying:
            figures = ["total_cost", "share", "total_paid", "savings", "suppliers", "seconds"]
        records = [data | (data["guarantee"] or {}) for data in map(Row.to_dict, self.rows)]
        more = [self._more_columns(row, figures) for row in self.rows]
        for data, extra in zip(records, more, strict=True):
            data.update(extra, suppliers=data["winners"], benchmark=self.benchmark.value)
        columns = ["mechanism", *figures, "truthful", "ratio", "error", "cautionary", "benchmark"]
        columns += dict.fromkeys(name for extra in more for name in extra)
        return DataFrame(records, columns=columns).set_index("mechanism")

    def _more_columns(self, row: Row, figures: list[str]) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        if found := row.strategic:
            paid, worth = ("total_paid", "total_cost") if self._buying else ("revenue", "welfare")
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

    def chart(self) -> Any:
        """An Altair chart of who gets what: honest bids, beside strategic ones if there are any."""
        from mechanisms.studies.comparing.charting import strategic_chart

        return strategic_chart(self.rows, self._buying) if self.spread else self._honest_chart()

    def _honest_chart(self) -> Any:
        from mechanisms.studies.comparing.charting import honest_chart

        return honest_chart(self.rows, self._bidders, *self.benchmark)

    @property
    def _buying(self) -> bool:
        return self.benchmark.kind == "least cost"

    @property
    def _columns(self) -> dict[str, str]:
        """Each heading, and the figure under it."""
        return _BUYING if self._buying else _SELLING

    @property
    def _titles(self) -> tuple[str, str]:
        """What the two tables show."""
        who, worth = ("suppliers", "costs") if self._buying else ("bidders", "values")
        drawn = f"{worth} drawn within {percent(self.spread or 0)} of these"
        return f"If all {who} are honest", f"Honest beside strategic {who}, on {drawn}"

    def _table(self) -> list[list[str]]:
        """The headings, then the rows, as text. A mean's margins stand on a line below it."""
        lines = [["Mechanism", "Truthful", *self._columns]]
        for row in self.rows:
            figures, margins = zip(*map(row._cell, self._columns.values()), strict=True)
            lines.append([row.mechanism, row._status + " (broken)" * row.cautionary, *figures])
            if row.over_seeds:
                lines.append(["", f"{row.over_seeds.seeds:,} seeds", *margins])
        return lines

    def _strategic_table(self) -> list[list[str]]:
        figures = ("paid", "cost") if self._buying else ("revenue", "welfare")
        headings = [f"{bids} {figure}" for figure in figures for bids in ("Honest", "Strategic")]
        rows = [[row.mechanism, *row.strategic.cells()] for row in self.rows if row.strategic]
        return [["Mechanism", "Offers" if self._buying else "Bids", *headings, "Epsilon"], *rows]

    def _remarks(self) -> list[str]:
        """What the marks on some rows mean."""
        remarks = []
        if varied := [row.mechanism for row in self.rows if row.over_seeds]:
            remarks.append(
                f"For {listed(varied)} the seed matters, so figures are means over seeds, and "
                "the margin is that of a 95% interval."
            )
        if broken := [row.mechanism for row in self.rows if row.cautionary]:
            remarks.append(f"Broken on purpose, to show a mistake: {listed(broken)}.")
        return remarks

    def _strategic_notes(self) -> list[str]:
        if self.spread is None:
            return []
        who, worth = ("supplier asks", "costs") if self._buying else ("bidder bids", "values")
        notes = [
            f"A strategic {who} one factor times its {worth}, shown as a percentage. This is an "
            "equilibrium among such strategies only, and epsilon is the most that anyone could "
            "still gain by another factor. Under a truthful mechanism, all stay honest."
        ]
        found = [(row.mechanism, row.strategic) for row in self.rows if row.strategic]
        if unsettled := [name for name, each in found if each.status == "not settled"]:
            notes.append(f"No equilibrium is claimed for {listed(unsettled)}.")
        return notes + [f"{name}: {each.error}" for name, each in found if each.error]

    def _errors(self) -> list[str]:
        errors = ((row.mechanism, row.error) for row in self.rows if row.error)
        return [text if text.startswith(f"{name} ") else f"{name}: {text}" for name, text in errors]

    def __repr__(self) -> str:
        shares = ", ".join(f"{row.mechanism} {row._cell('share')[0]}" for row in self.rows)
        return f"<Comparison with the {self.benchmark.kind}: {shares}>"

    def _repr_html_(self) -> str:
        warnings = (f"Warning: {text}" for text in self.warnings)
        notes = [*self.notes, *self._remarks(), *self._errors(), *warnings]
        parts = [(self._table(), notes), (self._strategic_table(), self._strategic_notes())]
        return "".join(
            page(title, headings, rows, prose, len(headings) - 2)
            for title, ((headings, *rows), prose) in zip(self._titles, parts, strict=True)
            if rows
        )
