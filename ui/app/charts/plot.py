"""Axes, the two layouts of a chart, and the marks that go in them. `about` shows on hover."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from auction.base.text import number
from ui.app.markup import Html, joined, tag

Point = tuple[float, float]

_HALF_STROKE = 1.25


def _short(value: float) -> str:
    """A round number in little room.

    >>> _short(2500), _short(2.5e6), _short(-4e10)
    ('2,500', '2.5M', '-40B')
    """
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M")):
        if size <= abs(value) < 1000 * size:
            return number(value / size) + suffix
    return number(value)


class Axis(NamedTuple):
    """A titled scale, cut into about `steps` parts at round numbers."""

    title: str
    low: float
    high: float
    words: Callable[[float], str] = _short
    steps: int = 5

    @classmethod
    def covering(cls, title: str, values: Iterable[float], margin: float = 0.04) -> "Axis":
        """An axis from zero that holds the values, with room to spare.

        >>> Axis.covering("Utility", [-3, 8]).ticks()
        [-2, 0, 2, 4, 6, 8]
        """
        values = [0.0, *values]
        low, high = min(values), max(values)
        room = margin * (high - low) or 1.0
        return cls(title, low - room if low else 0.0, high + room)

    def ticks(self) -> list[float]:
        """The round numbers on the axis."""
        rough = (self.high - self.low) / self.steps
        power = 10 ** math.floor(math.log10(rough))
        step = next(k * power for k in (1, 2, 5, 10) if 1.5 * k * power >= rough)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [k * step for k in range(first, last + 1)]

    def at(self, value: float) -> str:
        """How far along the axis a value lies, for a style."""
        return f"{100 * (value - self.low) / (self.high - self.low):.5g}%"


def by_row(x: Axis, rows: Iterable[tuple[str, Iterable[Html]]], *over: Html) -> Html:
    """A chart with a labelled line of marks for each row, and marks `over` them all."""
    labels, lanes = [], []
    for label, marks in rows:
        labels.append(tag("div", "", label, title=label))
        lanes.append(tag("div", "lane", *marks))
    return _chart(x, tag("div", "labels", *labels), *lanes, *over)


def plane(x: Axis, y: Axis, height: int, *marks: Html) -> Html:
    """A chart with two axes, whose plot is `height` pixels high."""
    levels = {y.words(level): f"bottom:{y.at(level)}" for level in y.ticks()}
    side = tag("div", "upright", tag("span", "", y.title), style=f"height:{height}px")
    gutter = tag("div", "gutter", side, style=f"padding-right:{max(map(len, levels), default=0)}ch")
    grid = (tag("i", "y-tick", data_words=words, style=at) for words, at in levels.items())
    return _chart(x, gutter, *grid, *marks)


def _chart(x: Axis, side: Html, *marks: Html) -> Html:
    grid = (
        tag("i", "x-tick", data_words=x.words(at), style=f"left:{x.at(at)}") for at in x.ticks()
    )
    plot = tag("div", "plot", *grid, *marks)
    return tag("figure", "chart", side, plot, tag("figcaption", "", x.title))


def bar(x: Axis, start: float, end: float, colour: str, about: str = "", css: str = "") -> Html:
    """A stretch of a row. `css` can make it `faint`, `dim` or `thin`."""
    left, width = x.at(min(start, end)), x.at(x.low + abs(end - start))
    style = f"left:{left};width:{width};color:{colour}"
    return tag("i", f"bar {css}".strip(), style=style, title=about)


def column(x: Axis, y: Axis, start: float, end: float, top: float, about: str) -> Html:
    """A bar that stands on the horizontal axis."""
    style = f"left:{x.at(start)};width:{x.at(x.low + end - start)};height:{y.at(top)}"
    return tag("i", "column", style=style, title=about)


def notch(x: Axis, at: float, colour: str, about: str, css: str = "") -> Html:
    """A short upright mark in a row."""
    return tag("i", f"notch {css}".strip(), style=f"left:{x.at(at)};color:{colour}", title=about)


def remark(x: Axis, at: float, words: str) -> Html:
    """Words in a row, just right of a value."""
    return tag("span", "remark", words, style=f"left:{x.at(at)}")


def rule(x: Axis, at: float, words: str, css: str = "") -> Html:
    """An upright line through the whole plot, named above it. `css` can make it `dashed`."""
    leaning = f"translate:-{x.at(at)}"  # so that the words stay within the plot at either end
    name = tag("b", "", words, style=leaning)
    return tag("div", f"rule {css}".strip(), name, style=f"left:{x.at(at)}")


def level(y: Axis, at: float, words: str, css: str = "") -> Html:
    """A horizontal line, named at its left end, or at its right end if `dashed`."""
    return tag("div", f"level {css}".strip(), tag("b", "", words), style=f"bottom:{y.at(at)}")


def dot(x: Axis, y: Axis, point: Point, colour: str, about: str, css: str = "") -> Html:
    """A point of a plane."""
    style = f"left:{x.at(point[0])};bottom:{y.at(point[1])};color:{colour}"
    return tag("i", f"dot {css}".strip(), style=style, title=about)


def area(x: Axis, y: Axis, points: Sequence[Point], colour: str) -> Html:
    """What lies below a line."""
    outline = [(points[0][0], y.low), *points, (points[-1][0], y.low)]
    return _shape((f"{left} {top}" for left, top in _corners(x, y, outline)), colour)


def line(x: Axis, y: Axis, points: Sequence[Point], colour: str) -> Html:
    """A line through points: a ribbon for its flat parts, and another for its steep parts."""
    corners = _corners(x, y, points)
    edges = [(*corner, f"+ {_HALF_STROKE}px") for corner in corners]
    edges += [(*corner, f"- {_HALF_STROKE}px") for corner in reversed(corners)]
    return joined(
        _shape((f"{left} calc({top} {shift})" for left, top, shift in edges), colour),
        _shape((f"calc({left} {shift}) {top}" for left, top, shift in edges), colour),
    )


def _corners(x: Axis, y: Axis, points: Sequence[Point]) -> list[tuple[str, str]]:
    """A shape is measured from the top."""
    return [(x.at(across), y.at(y.low + y.high - up)) for across, up in points]


def _shape(corners: Iterable[str], colour: str) -> Html:
    return tag("i", "shape", style=f"color:{colour};clip-path:polygon({','.join(corners)})")
