"""The chart of a bidder's true utility as it lies."""

from collections.abc import Iterable, Mapping

from auction.base.text import number, percent
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html

_FACTOR = Axis("Bid, as a share of its true value", 0, 2, percent, 4)


def utility_axis(levels: Iterable[float]) -> Axis:
    """One vertical axis, for charts side by side to share."""
    return Axis.covering("True utility", levels, margin=0.1)


def utility(
    curve: Mapping[float, float],
    honest: float,
    lying: float,
    factor: float | None,
    colour: str,
    y: Axis,
) -> Html:
    """Utility by the factor on the true bid, against the honest line.

    The lie in hand is a point at its `factor`, or a level if it is no scaling of the true bids.
    """

    def dot(point: plot.Point, css: str = "") -> Html:
        about = f"Bidding {percent(point[0])} gives {number(point[1])}"
        return plot.dot(_FACTOR, y, point, colour, about, css)

    points = sorted((dict(curve) | ({} if factor is None else {factor: lying})).items())
    return plot.plane(
        _FACTOR,
        y,
        200,
        plot.line(_FACTOR, y, points, colour),
        *map(dot, curve.items()),
        plot.level(y, honest, "honest", "dashed"),
        plot.level(y, lying, "this lie") if factor is None else dot((factor, lying), "chosen"),
    )
