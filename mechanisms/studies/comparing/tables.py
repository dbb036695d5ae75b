"""A comparison's tables and notes as text, for a terminal, a page or a notebook."""

from dataclasses import dataclass

from auction.base.text import listed, percent
from mechanisms.studies.comparing.rows import Row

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


@dataclass(frozen=True)
class Tables:
    """The text for these `rows`. There is a second table if strategic values have a `spread`."""

    rows: tuple[Row, ...]
    buying: bool
    spread: float | None

    @property
    def columns(self) -> dict[str, str]:
        """Each heading, and the figure under it."""
        return _BUYING if self.buying else _SELLING

    @property
    def titles(self) -> tuple[str, str]:
        """What the two tables show."""
        who, worth = ("suppliers", "costs") if self.buying else ("bidders", "values")
        drawn = f"{worth} drawn within {percent(self.spread or 0)} of these"
        return f"If all {who} are honest", f"Honest beside strategic {who}, on {drawn}"

    def honest_table(self) -> list[list[str]]:
        """The headings, then the rows, as text. A mean's margins stand on a line below it."""
        lines = [["Mechanism", "Truthful", *self.columns]]
        for row in self.rows:
            figures, margins = zip(*map(row.cell, self.columns.values()), strict=True)
            name = row.mechanism + " †" * row.sampled
            lines.append([name, row.status + " (broken)" * row.cautionary, *figures])
            if row.over_seeds:
                lines.append(["", f"{row.over_seeds.seeds:,} seeds", *margins])
        return lines

    def strategic_table(self) -> list[list[str]]:
        """The headings, then a row for each mechanism that was searched, as text."""
        figures = ("paid", "cost") if self.buying else ("revenue", "welfare")
        headings = [f"{bids} {figure}" for figure in figures for bids in ("Honest", "Strategic")]
        rows = [[row.mechanism, *row.strategic.cells()] for row in self.rows if row.strategic]
        return [["Mechanism", "Offers" if self.buying else "Bids", *headings, "Epsilon"], *rows]

    def remarks(self) -> list[str]:
        """What the marks on some rows mean."""
        remarks = []
        if varied := [row.mechanism for row in self.rows if row.over_seeds]:
            remarks.append(
                f"For {listed(varied)} the seed matters, so figures are means over seeds, and "
                "the margin is that of a 95% interval."
            )
        if sampled := [row.mechanism for row in self.rows if row.sampled]:
            remarks.append(
                f"† Saw only a sample of each bidder's bundles: {listed(sampled, limit=20)}."
            )
        if broken := [row.mechanism for row in self.rows if row.cautionary]:
            remarks.append(f"Broken on purpose, to show a mistake: {listed(broken)}.")
        return remarks

    def strategic_notes(self) -> list[str]:
        """How to read the table of strategic bids."""
        if self.spread is None:
            return []
        who, worth = ("supplier asks", "costs") if self.buying else ("bidder bids", "values")
        notes = [
            f"A strategic {who} one factor times its {worth}, shown as a percentage. This is an "
            "equilibrium among such strategies only, and epsilon is the most that anyone could "
            "still gain by another factor. Under a truthful mechanism, all stay honest."
        ]
        found = [(row.mechanism, row.strategic) for row in self.rows if row.strategic]
        if unsettled := [name for name, each in found if each.status == "not settled"]:
            notes.append(f"No equilibrium is claimed for {listed(unsettled)}.")
        return notes + [f"{name}: {each.error}" for name, each in found if each.error]

    def errors(self) -> list[str]:
        """Why each row with no outcome has none."""
        errors = ((row.mechanism, row.error) for row in self.rows if row.error)
        return [text if text.startswith(f"{name} ") else f"{name}: {text}" for name, text in errors]
