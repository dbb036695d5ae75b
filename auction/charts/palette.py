"""One colour for each bidder, in every chart and on every page."""

from collections.abc import Iterable

# Okabe and Ito's colours, then some of Paul Tol's. Both sets are made for colour-blind readers, and
# these show on white and on black. They repeat in a larger auction, so a name goes with each.
COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#999933",
    "#aa4499",
    "#ddcc77",
    "#44aa99",
)
NEUTRAL = "#8b93a1"
"""For whatever is no one bidder's."""


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, in order."""
    return {name: COLOURS[place % len(COLOURS)] for place, name in enumerate(dict.fromkeys(names))}
