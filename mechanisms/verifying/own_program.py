"""The verifier's own integer program of a market. It shares no row with the mechanisms' program."""

import math
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

import numpy as np

from auction import Auction, SolverError
from auction.base.arrays import Ints
from auction.base.decimals import Amounts, exact
from auction.base.time_limit import check_time
from auction.model.bundles import size_of
from auction.model.constraints.constraint import Constraint
from auction.model.constraints.kinds import weight_of
from auction.winner_determination.programs.program import Program
from auction.winner_determination.set_packing.by_highs import SMALL
from mechanisms.verifying.bidder_rows import BidderRows, Offer, offers_in
from mechanisms.verifying.entries import Win, caps_a_share, is_set_aside
from mechanisms.verifying.rows import Rows, Sum, added, scaled, value_at


class OwnProgram:
    """The awards of a market. A point weighs its adjusted welfare, or minus its adjusted cost.

    The first rows are the items'. `bidders` has the columns of each bidder that can win, and
    `units` what it wins or delivers of each item. A tender has columns for deliveries only if a
    rule counts them or `deliveries` asks for them, since otherwise any cover of the need will do.
    """

    def __init__(
        self, market: Auction, tracked: Collection[int] = (), *, deliveries: bool = False
    ) -> None:
        self.market, self.rows, rules = market, Rows(), market.rules
        self.buying, self._constraints = rules.side == "buy", rules.all_constraints
        self._stock = market.supplies.tolist()
        self._prices = {
            market.item_index[item]: exact(price)
            for item, price in rules.reserve_prices.items()
            if price or self.buying
        }
        self._each_line_delivers = self.buying and caps_a_share(market)
        self._delivers = self.buying and (deliveries or self._counts_deliveries())
        self._to_the_letter = deliveries
        """Whether a supplier that delivers nothing out of its lines must not count as a winner."""
        self._weights: dict[int, Fraction] = {}
        self.bidders: dict[int, BidderRows] = {}
        self.units: dict[int, dict[int, Sum]] = {}
        self._deliveries: dict[tuple[int, int, int | None], int] = {}
        self._counted: dict[tuple[int, tuple[int, ...], int, bool], Sum] = {}

        counting = [c for c in self._constraints if c.kind == "winners" or c.fields.get("penalty")]
        for owner, name in enumerate(market.bidders):
            check_time()
            self._add_bidder(owner, owner in tracked or any(c.covers(name) for c in counting))
        for constraint in self._constraints:
            self._add_constraint(constraint)
        self.rows.rows[:0] = self._item_rows()

        values = market.schedules.lines.values
        self.is_small = len(values) <= SMALL
        self.tolerance = Amounts.of(np.append(values, [*rules.reserve_prices.values()])).tolerance
        weights = Amounts.of_fractions(
            (self._weights.get(column, Fraction(0)) for column in range(len(self.rows.upper))),
            0.0 if self.is_small else self.tolerance,
        )
        self.program = Program.of(weights, self.rows.upper, self.rows.rows)
        self.owners = np.array(self.rows.owners, dtype=np.int64)

    def point(self, wins: Collection[Win], delivered: Mapping[int, Mapping[int, int]]) -> Ints:
        """The columns of an award, in which each supplier's units are those `delivered`."""
        x = np.zeros(len(self.rows.upper), dtype=np.int64)
        for win in (win for win in wins if win.owner in self.bidders):
            for column, count in self.bidders[win.owner].columns_for(win.steps).items():
                x[column] = count
        by_line = {win.owner: win.units for win in wins}
        for (owner, item, place), column in self._deliveries.items():
            if owner in by_line:
                units = delivered[owner] if place is None else by_line[owner].get(place, {})
                x[column] = units.get(item, 0)
        for column, rule in self.rows.derived:
            x[column] = rule(x)
        return np.minimum(x, self.program.upper)

    @property
    def is_flow(self) -> bool:
        """Whether every bid is for single units that add up, so that bidders are substitutes."""
        schedules = self.market.schedules
        terms = schedules.columns.keys() & {"fixed", "bidder_fixed", "discounts"}
        copies = (copy for own in self.bidders.values() for copy in own.copies)
        return not (self._constraints or terms) and all(
            size_of(offer.step) == offer.least == 1 and None in (taken, more)
            for offer, _, taken, more in copies
        )

    def _counts_deliveries(self) -> bool:
        rules = self.market.rules
        return bool(
            rules.max_bundle_size
            or rules.multi_unit_bids is False
            or self._each_line_delivers
            or any(
                each.kind == "units"
                or (each.kind != "spend" and (each.has_floor or _is_narrow(each)))
                for each in self._constraints
            )
        )

    def _add_bidder(self, owner: int, tracked: bool) -> None:
        market, rules, rows = self.market, self.market.rules, self.rows
        schedule = market.schedules.of(owner)
        weight = weight_of(market.bidders[owner], rules.constraints) if rules.constraints else 1
        limit = schedule.capacity or math.inf
        if not self.buying:
            limit = min(limit, rules.max_bundle_size or math.inf)
        if not (offers := list(self._usable(owner, weight, limit))):
            return
        flagged = self._each_line_delivers
        own = BidderRows(rows, owner, schedule, offers, limit, tracked=tracked, flagged=flagged)
        self.bidders[owner] = own
        factor = -weight if self.buying else weight
        self._weights |= own.bid if factor == 1 else scaled(own.bid, factor)
        if not self.buying and self._prices and caps_a_share(market):  # no bid may pad the total
            reserves = (
                scaled(own.units[i], self._prices[i]) for i in own.units.keys() & self._prices
            )
            rows.cap_money(added([scaled(own.bid, -Fraction(weight)), *reserves]), Fraction(0))
        self.units[owner] = self._delivered(own) if self._delivers else own.units
        if self._delivers and rules.max_bundle_size:
            rows.cap(added(self.units[owner].values()), rules.max_bundle_size)
        if rules.multi_unit_bids is False and (self.buying or offers[0].group != offers[-1].group):
            for terms in self.units[owner].values():
                if rows.reach(terms) > 1:
                    rows.cap(terms, 1)

    def _usable(self, owner: int, weight: Fraction | int, limit: float) -> Iterator[Offer]:
        """The lines that can win, each with no more steps than can be of use."""
        market, stock = self.market, self._stock
        schedule, single = market.schedules.of(owner), market.rules.multi_unit_bids is False
        largest = max((units for units, _ in schedule.discounts), default=0)
        for offer in offers_in(market, owner):
            if not offer.step:
                continue
            least, most, size = offer.least, offer.most, size_of(offer.step)
            if limit < most * size:
                most = int(limit) // size
            if not self.buying:
                if is_set_aside(offer, schedule, weight, self._prices):
                    continue
                least += not (schedule.fixed or offer.worth(least))
                most = min(most, *((1 if single else stock[i]) // n for i, n in offer.step))
            elif not self._each_line_delivers:
                enough = (-(-stock[item] // units) for item, units in offer.step)
                most = min(most, max(least, -(-largest // size), *enough))
            if (least, most) == (offer.least, offer.most):
                yield offer
            elif least <= most:
                yield offer._replace(least=least, most=most)

    def _delivered(self, own: BidderRows) -> dict[int, Sum]:
        """Columns for what a supplier delivers out of its lines, or out of each of them."""
        sources: dict[int | None, Mapping[int, Sum]] = {None: own.units}
        if self._each_line_delivers:
            sources = {
                offer.place: {item: scaled(own.steps[offer.place], n) for item, n in offer.step}
                for offer in own.offers
            }
        delivered: dict[int, Sum] = {}
        for place, offered in sources.items():
            columns = {}
            for item, terms in offered.items():
                most = min(self._stock[item], self.rows.reach(terms))
                most = min(most, self.market.rules.max_bundle_size or most)
                column = self._deliveries[own.owner, item, place] = self.rows.column(
                    most, own.owner
                )
                self.rows.floor({c: min(n, most) for c, n in terms.items()} | {column: -1}, 0)
                delivered.setdefault(item, {})[column] = columns[column] = 1
            if place is not None:
                taken = (copy.taken for copy in own.copies if copy.offer.place == place)
                self.rows.floor(columns | {c: -1 for c in taken if c is not None}, 0)
        return delivered

    def _item_rows(self) -> list[tuple[Mapping[int, int], int]]:
        uses: list[Sum] = [{} for _ in self._stock]
        for own in self.units.values():
            for item, terms in own.items():
                uses[item] |= terms
        if not self.buying:
            for item, price in self._prices.items():
                for column, units in uses[item].items():
                    self._weights[column] -= price * units
            return list(zip(uses, self._stock, strict=True))
        covers: list[tuple[Mapping[int, int], int]] = []
        for item, (terms, need) in enumerate(zip(uses, self._stock, strict=True)):
            cover = {column: -min(units, need) for column, units in terms.items()}
            if self._delivers:
                self.rows.cap(terms, need)
            if item in self._prices:
                elsewhere = self._shortfall(terms, need)
                cover[elsewhere], self._weights[elsewhere] = -1, -self._prices[item]
            covers.append((cover, -need))
        return covers

    def _shortfall(self, terms: Sum, need: int) -> int:
        return self.rows.column(need, rule=lambda x: max(need - value_at(terms, x), 0))

    def _add_constraint(self, constraint: Constraint) -> None:
        market = self.market
        add = {
            "units": self._limit_units,
            "winners": self._limit_winners,
            "preference": self._charge_penalty,
            "spend": self._limit_spend,
        }.get(constraint.kind)
        if add is None:
            raise SolverError(f"the verifier cannot search under a {constraint.kind} constraint")
        for _, _, bidders, items in constraint.named_parts(market):
            check_time()
            owners = [n for name in bidders if (n := market.bidder_index[name]) in self.bidders]
            add(constraint, owners, {market.item_index[item] for item in items})

    def _limit_units(self, constraint: Constraint, owners: list[int], items: set[int]) -> None:
        fields, stock = constraint.fields, sum(self._stock[item] for item in items)
        terms = added(self.units[o][item] for o in owners for item in items & self.units[o].keys())
        most = min(fields.get("max", stock), exact(fields.get("max_share", 1)) * stock // 1)
        least = max(fields.get("min", 0), math.ceil(exact(fields.get("min_share", 0)) * stock))
        if most < stock:
            self.rows.cap(terms, most)
        if least:
            self.rows.floor(terms, least)

    def _limit_winners(self, constraint: Constraint, owners: list[int], items: set[int]) -> None:
        fields = constraint.fields
        least, units = fields.get("min", 0), fields.get("min_units", 1)
        count = added(self._wins(owner, items, units, floor=least > 0) for owner in owners)
        if fields.get("max", math.inf) < len(owners):
            self.rows.cap(count, fields["max"])
        if least:
            self.rows.floor(count, least)

    def _charge_penalty(self, constraint: Constraint, owners: list[int], items: set[int]) -> None:
        if penalty := exact(constraint.fields.get("penalty", 0)):
            for column in added(self._wins(owner, items, 1, floor=False) for owner in owners):
                self._weights[column] = self._weights.get(column, 0) - penalty

    def _wins(self, owner: int, items: set[int], least: int, *, floor: bool) -> Sum:
        """A sum that is 1 if a bidder has so many of these items, and for a floor only then."""
        own, rows = self.units[owner], self.rows
        if not (held := tuple(sorted(items & own.keys()))):
            return {}
        if len(held) == len(own) and least == 1 and not (floor or self._to_the_letter):
            return self.bidders[owner].present
        if (key := (owner, held, least, floor)) not in self._counted:
            terms = added(own[item] for item in held)
            flag = rows.column(1, owner, lambda x: value_at(terms, x) >= least)
            if least == 1:
                for column in terms:
                    rows.cap({column: 1, flag: -rows.upper[column]}, 0)
            elif (most := min(rows.reach(terms), sum(self._stock[i] for i in held))) >= least:
                rows.cap(terms | {flag: least - 1 - most}, least - 1)
            if floor:
                rows.floor(terms | {flag: -least}, 0)
            self._counted[key] = {flag: 1}
        return self._counted[key]

    def _limit_spend(self, constraint: Constraint, owners: list[int], items: set[int]) -> None:
        bidders = [self.bidders[owner] for owner in owners]
        if len(items) == len(self._stock):
            spent = added(own.bid for own in bidders)
        else:
            spent = added(
                own.amounts[offer.place]
                for own in bidders
                for offer in own.offers
                if any(item in items for item, _ in offer.step)
            )
        if "max" in constraint.fields:
            self.rows.cap_money(spent, exact(constraint.fields["max"]))
        if spent and (share := exact(constraint.fields.get("max_share", 1))) < 1:
            allowed = (scaled(own.bid, -share) for own in self.bidders.values())
            self.rows.cap_money(added([spent, *allowed]), Fraction(0))


def _is_narrow(constraint: Constraint) -> bool:
    """Whether it asks more of a winner than that it wins anything at all."""
    fields = constraint.fields
    return "items" in fields or constraint.is_per("item") or fields.get("min_units", 1) > 1
