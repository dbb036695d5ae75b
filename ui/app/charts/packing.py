"""Charts of the packing lab: results against their bounds, and odds against their promises."""

from collections.abc import Mapping, Sequence

from auction.base.text import number
from auction.packing.result import Packing
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html, joined
from ui.app.palette import BIDDERS, INK, key

_SEEN, _PROMISED = BIDDERS[4], BIDDERS[5]


def weights(results: Sequence[Packing]) -> Html:
    """A bar for each algorithm's weight, with marks at its promise and at its LP bound."""
    rows = {each.algorithm: (each.achieved, each.bound, each.lp) for each in results}
    return _chart("Weight", ("Weight", "Promised", "LP bound"), rows)


def odds(result: Packing, edges: Sequence[int]) -> Html:
    """A bar for how often each edge was drawn, with marks at its promised and exact odds."""
    columns = {"Observed": result.frequencies, "Promised": result.promised, "Exact": result.odds}
    known = {kind: values for kind, values in columns.items() if values is not None}
    rows = {
        f"{edge}: {result.instance.label(edge)}": [float(values[edge]) for values in known.values()]
        for edge in edges
    }
    title = "Odds of being chosen" if result.instance.multiplicities.max() == 1 else "Mean copies"
    return _chart(title, list(known), rows)


def _chart(title: str, kinds: Sequence[str], rows: Mapping[str, Sequence[float | None]]) -> Html:
    """The first kind is a bar, the second a thick mark, and any third a thin one."""
    x = Axis.covering(title, (amount or 0.0 for row in rows.values() for amount in row))
    colours = (_SEEN, _PROMISED, INK)

    def mark(place: int, amount: float) -> Html:
        about = f"{kinds[place]}: {number(amount)}"
        if place == 0:
            return plot.bar(x, 0, amount, _SEEN, about)
        return plot.notch(x, amount, colours[place], about, "thick" if place == 1 else "")

    lanes = (
        (label, [mark(place, amount) for place, amount in enumerate(row) if amount is not None])
        for label, row in rows.items()
    )
    return joined(key(zip(kinds, colours, strict=False)), plot.by_row(x, lanes))
