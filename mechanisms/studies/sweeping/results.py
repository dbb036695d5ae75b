"""The result of a sweep: its table, and the means over seeds."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from auction import InputError
from auction.base.text import counted, printable, quoted
from auction.charts.files import save
from mechanisms.studies.sweeping.grid import SweepGrid
from mechanisms.studies.sweeping.measure import TENDER, Measures
from mechanisms.studies.sweeping.storage import TYPES

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {"welfare_share": "Share of the LP bound", "revenue": "Revenue", "seconds": "Seconds"}
"""The columns that are summarised, and their titles."""
_OF_TENDERS = {"total_cost": "Total cost", "total_paid": "Total paid", "savings": "Savings"}

_DTYPES = {str: "string", float: "float64", int: "Int64"}
_WEAKEST_FIRST = ("no", "in-expectation", "dominant-strategy")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The results of a sweep.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each cell, which is one mechanism on one market with one seed.
    axes : tuple of str
        The grid's parameters, each of which has a column.
    resumed : int
        The number of cells that the output file held already.
    """

    table: "pd.DataFrame"
    axes: tuple[str, ...] = ()
    resumed: int = field(default=0, kw_only=True)

    @property
    def failed(self) -> "pd.DataFrame":
        """The rows of the cells that failed or ran out of time."""
        return self.table[self.table["status"] != "ok"]

    @property
    def measures(self) -> dict[str, str]:
        """The measures that suit these markets, and their titles."""
        titles, table = dict(MEASURES), self.table
        if "optimum" in table:
            mixed = table["lp_bound"].notna().any()
            titles["welfare_share"] = f"Share of the {'LP bound or ' * int(mixed)}optimum"
        if "side" not in table:
            return titles
        if table["side"].notna()[table["fingerprint"].notna()].all():
            titles = {"welfare_share": "Least cost over total cost", "seconds": "Seconds"}
        seconds = {"seconds": titles.pop("seconds")}
        return titles | {n: t for n, t in _OF_TENDERS.items() if table[n].notna().any()} | seconds

    def summary(self) -> "pd.DataFrame":
        """A row for each market, setting and mechanism, over the seeds that did not fail.

        Each measure has its mean and, in `_low` and `_high`, Student's 95% interval for that
        mean, which needs two seeds. `truthful` is the weakest guarantee of any seed.

        Returns
        -------
        pandas.DataFrame
            The means and their intervals.
        """
        from scipy.special import stdtrit

        groups = self.table.groupby(["market", *self.axes, "mechanism"], sort=False, dropna=False)
        summary = groups.agg(
            truthful=("truthful", _weakest),
            cells=("status", "size"),
            failed=("status", lambda status: int((status != "ok").sum())),
        ).astype({"truthful": "string", "failed": "int64"})
        for name in MEASURES | self.measures:
            mean = groups[name].mean()
            margin = groups[name].sem() * stdtrit(groups[name].count() - 1, 0.975)
            summary[name], summary[f"{name}_low"] = mean, mean - margin
            summary[f"{name}_high"] = mean + margin
        return summary.reset_index()

    def chart(self, measure: str = "welfare_share") -> Any:
        """A chart of one measure's means and intervals.

        Parameters
        ----------
        measure : str
            welfare_share, revenue or seconds. Tenders also have total_cost, total_paid and savings.

        Returns
        -------
        altair.Chart
            The measure for each market, setting and mechanism.
        """
        titles = (
            MEASURES | {"revenue": "Paid to suppliers"}
            if "revenue" not in self.measures
            else MEASURES
        )
        if measure not in (titles := titles | self.measures):
            raise InputError(f"cannot chart {quoted(measure)}; choose from {', '.join(titles)}")
        summary = self.summary()
        from auction.charts.sweep import chart

        return chart(summary, market_labels(summary, self.axes), measure, titles[measure])

    def save_chart(self, path: str | os.PathLike[str], measure: str = "welfare_share") -> None:
        """Save `chart` in a file.

        Parameters
        ----------
        path : str or path
            A .svg, .png or .pdf file, or an .html page that needs no network.
        measure : str
            welfare_share, revenue or seconds. Tenders also have total_cost, total_paid and savings.
        """
        save(self.chart(measure), path)

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self.table), 'cell')}, {len(self.failed):,} failed>"


def tidy_table(grid: SweepGrid, rows: dict[str, Measures]) -> "pd.DataFrame":
    """The finished cells in the grid's order. Types do not depend on which cells failed."""
    import pandas as pd

    entries = [grid.row(cell, rows[cell.key]) for cell in grid.cells]
    table = pd.DataFrame(entries, columns=list(grid.columns), dtype=object)
    table["market"] = table["market"].map(printable)
    for axis in grid.axes:
        column = pd.array(table[axis].tolist())
        table[axis] = column.astype("string") if column.dtype.name == "object" else column
    types = {"market": str, "seed": int, "mechanism": str, **TYPES, "cell": str}
    table = table.astype({name: _DTYPES[kind] for name, kind in types.items()})
    unused = [names for names in (("optimum",), TENDER) if table[names[0]].isna().all()]
    return table.drop(columns=[name for names in unused for name in names])


def market_labels(table: "pd.DataFrame", axes: tuple[str, ...]) -> list[str]:
    """Each row's market, with those of its parameters that vary."""
    varying = [axis for axis in axes if table.groupby("market")[axis].nunique(False).max() > 1]
    return [
        " ".join([row["market"], *(f"{a}={row[a]}" for a in varying if row[a] is not None)])
        for row in table.to_dict("records")
    ]


def _weakest(guarantees: "pd.Series") -> str | None:
    return min(guarantees.dropna(), key=_WEAKEST_FIRST.index, default=None)
