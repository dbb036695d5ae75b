"""A sweep's means and intervals as a chart."""

from typing import Any

import altair as alt
import pandas as pd

from auction.charts.palette import colours
from auction.charts.style import colour_by_legend, layered_chart

SHARES = ("efficiency", "welfare_share")
_SHORT_NAME = 20
"""The characters that a column of the usual legend has room for."""
_NOTES = {"*": "Not truthful there.", "†": "Saw only a sample of the bundles."}


def chart(summary: pd.DataFrame, measure: str, name: str) -> Any:
    """A bar for each market and mechanism, with its interval. `name` is the measure's title."""
    rows = summary.astype(object).where(summary.notna(), None).to_dict("records")
    data = summary[["market", "mechanism", "truthful", "cells", "failed"]].assign(
        mean=summary[measure],
        low=summary[f"{measure}_low"].clip(lower=0),
        high=summary[f"{measure}_high"].clip(upper=1 if measure in SHARES else None),
        marks=[_marks(row, measure) for row in rows],
    )
    data["end"] = data[["mean", "high"]].max(axis=1).clip(lower=0).fillna(0)
    markets, mechanisms = (list(dict.fromkeys(data[key])) for key in ("market", "mechanism"))
    base = alt.Chart(data).encode(
        y=alt.Y("market:N", title=None, scale=alt.Scale(domain=markets)).axis(labelLimit=320),
        yOffset=alt.YOffset("mechanism:N", scale=alt.Scale(domain=mechanisms)),
    )
    longest = max(map(len, mechanisms))
    columns: Any = max(1, 70 // (longest + 3)) if longest > _SHORT_NAME else alt.Undefined
    legend = alt.Legend(columns=columns, labelLimit=480, symbolLimit=0)
    # Streamlit's theme would narrow the bars, and so move them off their intervals.
    bars = base.mark_bar(height=alt.RelativeBandSize(1)).encode(
        x=alt.X("mean:Q", title=name).axis(format=".0%" if measure in SHARES else "~g"),
        color=colour_by_legend("mechanism", colours(mechanisms)).legend(legend),
        tooltip=["market", "mechanism", "truthful", alt.Tooltip("mean:Q", format=".4~g"), "failed"],
    )
    intervals = base.mark_rule(style="ink", strokeWidth=1.5).encode(x="low:Q", x2="high:Q")
    marks = base.mark_text(style="words", align="left", dx=4).encode(x="end:Q", text="marks:N")
    notes = (f"{mark} {note}" for mark, note in _NOTES.items() if mark in "".join(data["marks"]))
    lead = " ".join(["Mean over seeds, with its 95% interval.", *notes])
    return layered_chart(
        [bars, intervals, marks], f"{name} by market and mechanism", lead, height=alt.Step(14)
    )


def _marks(row: dict[Any, Any], measure: str) -> str:
    """What stands after a bar, or in place of one."""
    if row[measure] is None:
        return "failed" if row["failed"] == row["cells"] else "unknown"
    return "*" * (row["truthful"] == "no") + "†" * bool(row.get("sampled"))
