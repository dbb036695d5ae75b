"""What all charts share: axes, marked lines, and the title and theme."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import altair as alt

from auction.charts.files import drawn
from auction.charts.text import drawable, drawable_labels, drawable_spec

Row = Mapping[str, Any]

WIDTH = 640
ROW_HEIGHT = 26
_SHORT = (
    "abs(datum.value) >= 1e15 ? format(datum.value, '.3~e') : "
    "abs(datum.value) >= 1e6 ? replace(format(datum.value, '.4~s'), 'G', 'B') : "
    "format(datum.value, ',~g')"
)
_LEGEND_COLUMNS = (
    "width && containerSize()[0] ? max(1, floor((containerSize()[0] - 150) / 140)) : 4"
)
"""As many as a page has room for. Naming `width` makes Vega count again after a resize."""


class _Marks(alt.Chart):
    """To find the channel for a shorthand such as `x="start:Q"`, Altair hashes many schemas."""

    def encode(self, *channels: Any, **named: Any) -> Any:  # type: ignore[override]
        for name, field in named.items():
            if isinstance(field, str):
                named[name] = getattr(alt, name[0].upper() + name[1:])(field)
        return super().encode(*channels, **named)


def chart_of(rows: Iterable[Row]) -> alt.Chart:
    """A chart of these rows. Users' text belongs in their values, and never in their keys."""
    return _Marks({"values": [drawable(dict(row)) for row in rows]})


def label_expression(labels: Sequence[str], field: str = "datum.value") -> str:
    """The expression that turns a position into its label, since labels may repeat."""
    return f"{json.dumps(drawable_labels(labels), ensure_ascii=False)}[{field}]"


def row_axis(labels: Sequence[str], grid: bool = False) -> alt.Y:
    """A labelled line for each value of the field `row`, from 0."""
    axis = alt.Axis(
        labelExpr=label_expression(labels), ticks=False, domain=False, grid=grid, labelPadding=8
    )
    scale = alt.Scale(domain=list(range(len(labels))), paddingInner=0.25, paddingOuter=0.2)
    return alt.Y("row:O", title=None, axis=axis, scale=scale)


def amount_axis(ticks: int = 5) -> alt.Axis:
    """An axis of money or counts, with millions cut short."""
    return alt.Axis(labelExpr=_SHORT, tickCount=ticks, grid=True)


def percent_axis(ticks: int = 5) -> alt.Axis:
    """An axis of percentages."""
    return alt.Axis(format="~%", tickCount=ticks, grid=True)


def colour_by_row() -> alt.Color:
    """Each mark in the colour that its row gives in the field `colour`."""
    return alt.Color("colour:N", scale=None)


def colour_by_legend(field: str, colours: Mapping[str, str]) -> alt.Color:
    """Colours by a field that holds our own words, with a legend above the chart."""
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color(f"{field}:N", scale=scale, title=None)


def tooltip() -> alt.Tooltip:
    """The field `about`, shown on hover."""
    return alt.Tooltip("about:N")


def vertical_line(
    at: float, words: str, align: Any = "center", *, dashed: bool = False, lift: int = 0
) -> list[alt.Chart]:
    """A line through the whole plot, named above it, `lift` lines up."""
    mark = chart_of([{"x": at, "words": words}]).encode(x="x:Q")
    name = mark.mark_text(style="words", align=align, baseline="bottom", dy=-4 - 14 * lift)
    return [
        mark.mark_rule(style="ink", strokeWidth=1.5, strokeDash=[5, 4] if dashed else []),
        name.encode(text="words:N", y=alt.YValue(0)),
    ]


def label_alignment(share: float) -> str:
    """The alignment that keeps words within the plot, that far along it."""
    return "left" if share < 0.15 else "right" if share > 0.85 else "center"


def theme_styles(colour: str) -> dict[str, Any]:
    """The styles `ink` for lines and `words` for text, which a page sets to its theme's colour."""
    return {"ink": {"color": colour}, "words": {"color": colour, "fontSize": 12}}


class _Offline:
    """Altair's default for a notebook fetches scripts, and would run a name as one of them."""

    def to_dict(self, *args: Any, **named: Any) -> Any:
        """Every drawing starts here, whoever asks for it."""
        return drawable_spec(super().to_dict(*args, **named))  # type: ignore[misc]

    def _repr_mimebundle_(self, *args: Any, **named: Any) -> Any:
        if alt.renderers.active != "default":
            return super()._repr_mimebundle_(*args, **named)  # type: ignore[misc]
        return {"image/svg+xml": drawn(self, "svg").decode()}


class Layers(_Offline, alt.LayerChart):
    """Marks on one pair of axes."""


class Stack(_Offline, alt.VConcatChart):
    """Charts above one another."""


def layered_chart(
    layers: Sequence[Any], title: str, lead: str = "", *, height: Any = None
) -> Layers:
    """The layers as one chart, with a line on how to read it. With no `height`, it has rows."""
    return Layers(
        layer=list(layers),
        width=WIDTH,
        height=height or alt.Step(ROW_HEIGHT),
        autosize=alt.AutoSizeParams(type="fit-x", contains="padding"),
        **_title_and_theme(title, lead),
    )


def stacked_chart(charts: Sequence[Any], title: str, lead: str = "") -> Stack:
    """Unstyled charts above one another, each with its own size. A page shows them singly."""
    return Stack(vconcat=list(charts), spacing=24, **_title_and_theme(title, lead))


def _title_and_theme(title: str, lead: str) -> dict[str, Any]:
    """Keywords for a chart's constructor. Setting them later would copy all of its layers."""
    heading = alt.Title(title, subtitle=lead or alt.Undefined, offset=12)
    words = {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal"}
    legend = {"labelLimit": 160, "orient": "top", "symbolType": "circle", "offset": 8}
    config = {
        "axis": words | {"labelLimit": 170, "gridOpacity": 0.6, "domain": False, "ticks": False},
        "axisQuantitative": {"labelPadding": 6, "labelOverlap": True, "labelSeparation": 6},
        "legend": words | legend | {"columns": {"expr": _LEGEND_COLUMNS}},
        "title": {"anchor": "start", "fontSize": 15, "subtitleFontSize": 12, "subtitlePadding": 6},
        "view": {"stroke": None},
        "style": theme_styles("#31333f"),
    }
    padding = dict.fromkeys(("top", "right", "bottom", "left"), 10)  # Streamlit fails on a number
    return {"title": heading, "config": config, "padding": padding}
