"""A comparison's rows as the bars of its charts."""

from collections.abc import Sequence
from typing import Any

from auction.charts import comparison
from auction.charts.comparison import Bar
from mechanisms.studies.comparing.rows import Row


def honest_chart(rows: Sequence[Row], bidders: Sequence[str], kind: str, best: float | None) -> Any:
    """The split of each mechanism's welfare, or of what it makes a buyer pay."""
    buying, bars = kind == "least cost", []
    first, whole = (
        ("total_cost", "total_paid") if buying else ("expected_revenue", "expected_welfare")
    )
    for row in rows:
        if (base := row.figure(first)) is not None:
            interval = row.over_seeds and row.over_seeds.figures[whole]
            ends = (interval.low, interval.high) if interval else None
            bars.append(Bar(_label(row), base, row.utilities, ends))
    return comparison.honest(bars, bidders, kind, best, buying)


def strategic_chart(rows: Sequence[Row], buying: bool) -> Any:
    """The same with honest and with strategic bids, on values drawn around those given."""
    bars = []
    for row in rows:
        if (found := row.strategic) is None:
            continue
        honest, shaded = (
            (found.honest_revenue, found.honest_welfare),
            (found.revenue, found.welfare),
        )
        lanes = (
            {"both": honest}
            if found.status == "truthful"
            else {"honest": honest, "strategic": shaded}
        )
        for bids, (paid, worth) in lanes.items():
            label = f"{_label(row)}: {bids}"
            if paid is not None and worth is not None:
                base, whole = (worth, paid) if buying else (paid, worth)
                bars.append(Bar(label, base, {"": whole - base}, faint=bids == "honest"))
            elif bids == "strategic":
                bars.append(Bar(label, 0.0, {}, missing=found.status))
    return comparison.strategic(bars, buying)


def _label(row: Row) -> str:
    return row.mechanism + " (broken)" * row.cautionary
