"""A sweep's means and intervals as a chart."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from auction import InputError
from auction.base.files import atomic_write

if TYPE_CHECKING:
    import pandas as pd

_FORMATS = ("svg", "png", "pdf", "html")
_COLOURS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#999999", "#f0e442")
"""Okabe and Ito's, which colour-blind readers can tell apart."""


def chart(summary: "pd.DataFrame", labels: list[str], measure: str, name: str) -> Any:
    """A bar for each market and mechanism, with its interval. It is pale where lying can pay.

    `labels` names the market of each row of the summary, and `name` is the measure's title.
    """
    import altair as alt

    data = summary[["mechanism", "truthful", "cells", "failed"]].assign(
        market=labels,
        mean=summary[measure],
        low=summary[f"{measure}_low"].clip(lower=0),
        high=summary[f"{measure}_high"].clip(upper=1 if measure == "welfare_share" else None),
    )
    markets, mechanisms = (list(dict.fromkeys(data[key])) for key in ("market", "mechanism"))
    number = ".0%" if measure == "welfare_share" else "~g"
    base = alt.Chart(data).encode(
        y=alt.Y("market:N", title=None, scale=alt.Scale(domain=markets)).axis(labelLimit=320),
        yOffset=alt.YOffset("mechanism:N", scale=alt.Scale(domain=mechanisms)),
    )
    palette: Any = {"range": _COLOURS} if len(mechanisms) <= 8 else {"scheme": "tableau20"}
    bars = base.mark_bar().encode(
        x=alt.X("mean:Q", title=name).axis(format=number),
        color=alt.Color("mechanism:N", title=None, scale=alt.Scale(domain=mechanisms, **palette)),
        opacity=alt.condition(alt.datum.truthful == "no", alt.value(0.4), alt.value(1)),
        tooltip=["market", "mechanism", "truthful", alt.Tooltip("mean:Q", format=".4~g"), "failed"],
    )
    intervals = base.mark_rule(color="#808896", strokeWidth=2).encode(x="low:Q", x2="high:Q")
    title = alt.Title(
        f"{name} by market and mechanism",
        subtitle="Mean over seeds, with its 95% interval. A pale bar is not truthful there.",
    )
    return (bars + intervals).properties(title=title, width=480, height=alt.Step(12))


def chart_format(path: str | os.PathLike[str]) -> str:
    """The format that a chart's path asks for."""
    if (format := Path(path).suffix.lower().removeprefix(".")) not in _FORMATS:
        raise InputError("a chart is saved as .svg, .png, .pdf or .html", source=os.fspath(path))
    return format


def save(chart: Any, path: str | os.PathLike[str]) -> None:
    """Write a chart in the format of the path's extension."""
    format = chart_format(path)
    buffer: Any = io.BytesIO() if format in ("png", "pdf") else io.StringIO()
    chart.save(buffer, "svg" if format == "html" else format, scale_factor=1 + (format == "png"))
    content = buffer.getvalue()
    if format == "html":
        content = f'<!doctype html>\n<meta charset="utf-8">\n<title>Sweep</title>\n{content}\n'
    with atomic_write(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
