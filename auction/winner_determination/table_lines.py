"""Value tables as lines of the one integer program.

A bidder has a copy of its tables for each of its factors. Each table of a copy is a group of lines,
and a `Level` lets the copy win only while few enough of its tables stay empty.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Flags, Ints, row_sums
from auction.base.decimals import Amounts
from auction.model.languages.forms import OrOfXor
from auction.model.languages.functions import tables_among
from auction.model.languages.value_tables import ValueTable
from auction.model.market import Auction
from auction.winner_determination.offers import Offers, offers_of
from auction.winner_determination.programs.builder import Builder

_FLOAT_NOISE = 2e-12
"""Of the largest line, a gain that products of floats cannot be trusted to show."""


class Level(NamedTuple):
    """The offers of one copy, the table of each, and how many tables must have a line taken."""

    offers: Ints
    tables: Ints
    least: int


class Levels(NamedTuple):
    """The copies of one bidder's tables, of which at most one wins."""

    owner: int
    levels: list[Level]

    def add_rows(self, builder: Builder) -> None:
        switches = builder.columns(np.full(len(self.levels), self.owner))
        builder.rows([1], (0, switches, 1))
        for switch, (offers, tables, least) in zip(switches[:, None], self.levels, strict=True):
            every = np.arange(tables.max(initial=-1) + 1)
            builder.rows(0 * every, (tables, offers, 1), (every, switch.repeat(len(every)), -1))
            if least:
                builder.rows([0], (0, offers, -1), (0, switch, least))


def table_offers(market: Auction) -> Offers:
    """A sale's offers, with lines for the whole tables in place of their bidders' samples.

    A line that is worth nothing, or less than its reserve, stays: it may earn a higher factor.
    """
    functions = tables_among(market.value_functions)
    lined = market.with_bidders(
        {
            name: OrOfXor(_lines(table, factor) for factor, _ in f.levels for table in f.tables)
            for name, f in functions.items()
        }
    )
    if (cap := lined.rules.max_bundle_size) and cap >= market.supplies.sum():
        lined = lined.with_rules(max_bundle_size=None)
    offers = offers_of(lined.with_rules(reserve_prices={}))
    links = []
    for name, function in functions.items():
        own = np.flatnonzero(offers.owners == (owner := market.bidder_index[name]))
        places = lined.schedules.group_places[offers.eligible.bids[own]]
        copies, tables = np.divmod(places, count := len(function.tables))
        levels = [
            Level(own[copies == copy], tables[copies == copy], max(count - empty, 0))
            for copy, (_, empty) in enumerate(function.levels)
        ]
        if len(levels) > 1 or any(level.least for level in levels):
            links.append(Levels(owner, levels))
    reserves = [market.rules.reserve_prices.get(item, 0.0) for item in market.items]
    prices, graph = Amounts.of(np.array(reserves)), offers.graph
    costs = row_sums(graph.starts, prices.whole[graph.vertices] * graph.units)
    tolerance = max(offers.values.tolerance, _FLOAT_NOISE * graph.weights.max(initial=0))
    return replace(
        offers,
        market=lined,
        values=replace(offers.values, tolerance=tolerance),
        prices=prices,
        reserves=replace(prices, whole=costs),
        links=tuple(links),
    )


def _lines(table: ValueTable, factor: float) -> list[tuple[dict[str, int], float]]:
    rows = np.flatnonzero(_is_needed(table))
    bundles = (zip(table.items, counts, strict=True) for counts in table.counts[rows].tolist())
    return [
        ({item: units for item, units in bundle if units}, factor * table.values[row])
        for row, bundle in zip(rows.tolist(), bundles, strict=True)
    ]


def _is_needed(table: ValueTable) -> Flags:
    """The counts that are worth more than each of their parts, other than the empty one."""
    grid = table.grid
    grid.flat[0] = -1
    rises = [np.diff(grid, axis=axis, prepend=-2) > 0 for axis in range(grid.ndim)]
    needed: Flags = np.logical_and.reduce(rises).ravel()
    needed[0] = False
    return needed
