"""The result of a sweep: its table, the means over seeds, and the paired differences."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from auction import InputError
from auction.base.text import counted, quoted
from auction.charts.files import save
from mechanisms.studies.sweeping.latex import latex_table
from mechanisms.studies.sweeping.means import means, paired_differences
from mechanisms.studies.sweeping.measure import QUERIES
from mechanisms.studies.sweeping.table import labels

if TYPE_CHECKING:
    import pandas as pd

_TITLES = {
    "efficiency": "Efficiency",
    "welfare_share": "Share of the LP bound",
    "revenue": "Revenue",
    "total_cost": "Total cost",
    "total_paid": "Total paid",
    "savings": "Savings",
    "value_queries": "Value queries",
    "demand_queries": "Demand queries",
    "seconds": "Seconds",
}
"""The columns that can be summarised."""
_ALWAYS = ("efficiency", "welfare_share", "revenue", "seconds")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The results of a sweep.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each cell, which is one mechanism on one market with one seed.
    axes : tuple of str
        The grid's parameters, each of which has a column.
    options : tuple of str
        The mechanisms' options that were set, each of which has a column.
    resumed : int
        The number of cells that the output file held already.
    """

    table: "pd.DataFrame"
    axes: tuple[str, ...] = ()
    options: tuple[str, ...] = field(default=(), kw_only=True)
    resumed: int = field(default=0, kw_only=True)

    @property
    def failed(self) -> "pd.DataFrame":
        """The rows of the cells that failed or ran out of time."""
        return self.table[self.table["status"] != "ok"]

    @property
    def measures(self) -> dict[str, str]:
        """The measures that suit these markets, and their titles.

        The first is `efficiency` if every optimum is known, and otherwise `welfare_share`.
        """
        titles, table = self._titles, self.table[self.table["status"] == "ok"]
        names = [name for name in titles if name in _ALWAYS or table[name].notna().any()]
        if "efficiency" in table and table["lp_bound"].isna().all():
            names.remove("welfare_share")
        elif "efficiency" in table and table["efficiency"].isna().any():
            names.remove("efficiency")
            names[1:1] = ["efficiency"] * int(table["efficiency"].notna().any())
        if self._all_tenders:
            names.remove("revenue")
        return {name: titles[name] for name in names if name not in QUERIES or table[name].any()}

    @property
    def _all_tenders(self) -> bool:
        table = self.table
        return "side" in table and table["side"].notna()[table["fingerprint"].notna()].all()

    @property
    def _titles(self) -> dict[str, str]:
        """Of every measure that the table has."""
        titles, table = dict(_TITLES), self.table
        if (table["welfare_share"].notna() & table["lp_bound"].isna()).any():
            mixed = table["lp_bound"].notna().any()
            titles["welfare_share"] = f"Share of the {'LP bound or ' * int(mixed)}optimum"
        if self._all_tenders:
            titles["efficiency"] = titles["welfare_share"] = "Least cost over total cost"
            titles["revenue"] = "Paid to suppliers"
        return {name: title for name, title in titles.items() if name in table}

    def summary(self) -> "pd.DataFrame":
        """A row for each market, setting, mechanism and option, over the seeds that did not fail.

        Each measure has its mean and, in `_low` and `_high`, Student's 95% interval for that
        mean, which needs two seeds. `efficiency` needs the optimum of every seed. `truthful` is
        the weakest guarantee of any seed. `seeds`, `settings` and `versions` repeat the row.

        Returns
        -------
        pandas.DataFrame
            The means and their intervals.
        """
        keys = ["market", *self.axes, "mechanism", *self.options]
        return means(self.table, keys, list(self._titles))

    def differences(self, baseline: str | None = None) -> "pd.DataFrame":
        """How far each mechanism is above a baseline, when both get the same markets.

        The difference is taken seed by seed. That removes the variation between markets, so its
        interval can exclude 0 although the intervals of the two means overlap.

        Parameters
        ----------
        baseline : str, optional
            A mechanism as a chart names it, such as "vcg" or "clock increment=0.1". By default it
            is the first.

        Returns
        -------
        pandas.DataFrame
            A row for each market, setting and other mechanism. `pairs` counts the seeds on which
            neither failed. Each measure has its mean difference and, in `_low` and `_high`,
            Student's 95% interval.
        """
        return paired_differences(self.table, self.axes, self.options, list(self._titles), baseline)

    def to_latex(self, baseline: str | None = None) -> str:
        """The means and the paired differences as a LaTeX table, which needs `booktabs`.

        Parameters
        ----------
        baseline : str, optional
            The mechanism that the differences are from, which by default is the first.

        Returns
        -------
        str
            A `tabular` with notes. Comments above it give the seeds, settings and versions.
        """
        measures = self.measures
        if next(iter(measures)) == "efficiency":
            measures.pop("welfare_share", None)
        gaps = self.differences(baseline)
        return latex_table(self.summary(), gaps, self.axes, self.options, measures)

    def chart(self, measure: str | None = None) -> Any:
        """A chart of one measure's means and intervals.

        Parameters
        ----------
        measure : str, optional
            efficiency, welfare_share, revenue, seconds, or another of `measures`. By default it
            is the first of those.

        Returns
        -------
        altair.Chart
            The measure for each market, setting and mechanism.
        """
        measure = next(iter(self.measures)) if measure is None else measure
        if measure not in (titles := self._titles):
            raise InputError(f"cannot chart {quoted(measure)}; choose from {', '.join(titles)}")
        summary = self.summary()
        from auction.charts.sweep import chart

        named = summary.assign(
            market=labels(summary, "market", self.axes),
            mechanism=labels(summary, "mechanism", self.options),
        )
        return chart(named, measure, titles[measure])

    def save_chart(self, path: str | os.PathLike[str], measure: str | None = None) -> None:
        """Save `chart` in a file.

        Parameters
        ----------
        path : str or path
            A .svg, .png or .pdf file, or an .html page that needs no network.
        measure : str, optional
            The measure to draw, as for `chart`.
        """
        save(self.chart(measure), path)

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self.table), 'cell')}, {len(self.failed):,} failed>"
