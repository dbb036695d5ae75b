"""The one integer program: a column for the steps of each offer, and no language expanded."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.model.constraints.constraint import Constraint
from auction.model.constraints.kinds import constraints_from
from auction.model.rules import Rules
from auction.winner_determination.counts import Counts
from auction.winner_determination.offers import Offers
from auction.winner_determination.programs.builder import Builder
from auction.winner_determination.schedule_rows import ScheduleRows


class Formulation:
    """The `program` of some offers under their market's rules.

    Its first `count` columns are the offers' steps. A point weighs its welfare above the reserves,
    or minus its total cost, with any preferences counted in. `lines.presence` gives the columns
    that say whether a bidder wins, for those that are `tracked`. With `all_deliveries`, every item
    of every supplier has a column in `counts.deliveries`. Only the offers with an `upper` above 0
    can be taken.
    """

    def __init__(
        self,
        offers: Offers,
        *,
        tracked: Ints | None = None,
        upper: Ints | None = None,
        all_deliveries: bool = False,
    ) -> None:
        self.offers, self.count = offers, len(offers.upper)
        self._builder, self._all_deliveries = Builder(), all_deliveries
        self.lines = ScheduleRows(offers, self._builder, upper)
        self.elsewhere = np.zeros(0, np.int64)
        """When buying, the column of each item's units that are bought elsewhere."""
        rules = offers.market.rules
        in_set_aside = not offers.buying and offers.market.schedules.all_xor
        for each in (*rules.all_constraints, *(() if in_set_aside else bundle_limits(rules))):
            each.add_rows(offers.market, self.counts)
        if tracked is not None:
            self.lines.presence(tracked)
        self._add_items()
        self.lines.add_rows()
        for link in offers.links:
            link.add_rows(self._builder)
        self._add_weights()
        self.program = self._builder.program(offers.values.tolerance)

    @cached_property
    def counts(self) -> Counts:
        """The units, winners and spend that constraints limit."""
        return Counts(self.lines, self._builder, all_deliveries=self._all_deliveries)

    def _add_items(self) -> None:
        offers, graph, builder = self.offers, self.offers.graph, self._builder
        market = offers.market
        if not offers.buying:
            steps = np.arange(self.count).repeat(graph.edge_sizes)
            builder.rows(market.supplies, (graph.vertices, steps, graph.units))
            return
        priced = [item in market.rules.reserve_prices for item in market.items]
        self.elsewhere = builder.columns(np.full(len(priced), -1), market.supplies * priced)
        items, columns, units = self.counts.delivered()
        elsewhere = np.arange(len(priced)), self.elsewhere, -1
        builder.rows(-market.supplies, (items, columns, -units), elsewhere)
        self.counts.add_rows()

    def _add_weights(self) -> None:
        offers, builder, money = self.offers, self._builder, self.lines.money
        whole, unit = -money.whole if offers.buying else money.whole, money.unit
        if offers.preferences:
            bidders = range(len(offers.market.bidders))
            weights = Amounts.of_fractions(offers.preferences.get(n, Fraction(1)) for n in bidders)
            whole, unit = whole * weights.whole[builder.owners[money.columns]], unit * weights.unit
        builder.weigh(money.columns, whole, unit)
        if offers.buying:
            builder.weigh(self.elsewhere, -offers.prices.whole, offers.prices.unit)
        elif offers.prices.whole.any():
            builder.weigh(np.arange(self.count), -offers.reserves.whole, offers.reserves.unit)


def bundle_limits(rules: Rules) -> Sequence[Constraint]:
    """The bundle cap, and the ban on several units of an item, as constraints."""
    limits: list[dict[str, object]]
    limits = [{"per": "bidder", "max": rules.max_bundle_size}] * bool(rules.max_bundle_size)
    limits += [{"per": ["bidder", "item"], "max": 1}] * (rules.multi_unit_bids is False)
    if not limits:
        return ()
    documents = [{"kind": "units", **limit} for limit in limits]
    return constraints_from(documents, buying=rules.side == "buy")
