"""The chart of who gets the welfare under each mechanism."""

from collections.abc import Iterator, Mapping, Sequence

from auction.base.text import number
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html

Part = tuple[str, str, float]
"""Who gets a part of the welfare, their colour, and the amount."""


def shares(parts: Mapping[str, Sequence[Part]], best: float | None, name: str) -> Html:
    """A bar for each mechanism, split by who gets its welfare, and a line at `best`."""
    stacks = {mechanism: list(_stacked(split)) for mechanism, split in parts.items()}
    ends = [end for stack in stacks.values() for _, end, _, _ in stack]
    x = Axis.covering("Expected welfare, split by who gets it", [*ends, best or 0.0])
    rows = ((label, [plot.bar(x, *piece) for piece in stack]) for label, stack in stacks.items())
    line = [] if best is None else [plot.rule(x, best, f"{name}: {number(best)}", "dashed")]
    return plot.by_row(x, rows, *line)


def _stacked(split: Sequence[Part]) -> Iterator[tuple[float, float, str, str]]:
    """The start, end, colour and words of each part. Gains go right of zero, and losses left."""
    reached = {True: 0.0, False: 0.0}
    for who, colour, amount in split:
        if amount:
            start = reached[amount > 0]
            reached[amount > 0] += amount
            yield start, start + amount, colour, f"{who}: {number(amount)}"
