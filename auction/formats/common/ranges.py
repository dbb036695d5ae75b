"""Rows with tiers, minimum orders, capacities or fixed charges, as their bidders' schedules."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from auction.base.decimals import exact
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.formats.common.draft import Draft, RowLimits
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal
from auction.formats.common.usual_answers import ONE, PER_BUNDLE, PER_UNIT, SEVERAL
from auction.model.languages.forms import Schedule
from auction.model.languages.ranges import group_faults
from auction.model.market import Auction

_TIERS = (
    Answer("the price of the tier reached holds for all units", {"tiers": "all-units"}),
    Answer("each tier's price holds only for the units in that tier", {"tiers": "incremental"}),
)
_SEPARATE = Answer("the rows are no tiers, and can be won together", {"tiers": "separate"})
_NAMES = {"capacity": "capacity", "fixed": "fixed charge"}


@dataclass
class _Row:
    """A row as a line. A `step` is taken from `low` to `high` times, where 0 is not yet known."""

    place: str
    step: dict[str, int]
    price: Fraction
    fixed: Fraction
    low: int
    high: int
    capacity: int


def as_schedules(market: Auction, draft: Draft, options: ReadOptions) -> Auction:
    """The market, with each bidder's rows as a schedule under the draft's `limits`."""
    return _Builder(market, draft, options).finished()


class _Builder:
    def __init__(self, market: Auction, draft: Draft, options: ReadOptions) -> None:
        self.market, self.draft, self.options = market, draft, options
        self.supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
        self.buying = market.rules.side == "buy"
        self.who = "supplier" if self.buying else "bidder"
        self.warnings: list[str] = []
        items = list(draft.items)
        self.bundles = [{items[at]: n for at, n in each.items()} for each in draft.bundles()]
        self.bids: dict[int, list[int]] = {}
        for bid, owner in enumerate(draft.owners):
            self.bids.setdefault(owner, []).append(bid)
        self.ranged = any(row.low is not None or row.high for row in draft.limits)
        self.per_unit = self._is_per_unit()
        self.overall = {role: self._is_overall(role) for role in _NAMES}

    def finished(self) -> Auction:
        names = list(self.draft.bidders)
        schedules = {names[owner]: self._schedule(bids) for owner, bids in self.bids.items()}
        self.draft.per_unit = self.per_unit
        market = self.market.with_bidders(schedules)
        return market.with_fields(warnings=(*market.warnings, *dict.fromkeys(self.warnings)))

    def _is_per_unit(self) -> bool:
        if "price_per" in self.options:
            return self.options["price_per"] == "unit"
        if self.ranged or (self.draft.headed_per_unit and max(self.supplies.values()) > 1):
            return True
        if max(self.supplies.values()) > 1 or (self.draft.units() > 1).any():
            words = "A price could be for one unit, or for all the units of its row"
            raise refusal("price_per", words, PER_UNIT, PER_BUNDLE)
        return False

    def _is_overall(self, role: str) -> bool:
        """Whether a capacity or a fixed charge holds once for all of a bidder's rows."""
        option, name, limits = f"{role}_per", _NAMES[role], self.draft.limits
        said, repeated = self.options.get(option), False
        for bids in self.bids.values():
            stated = [limits[bid] for bid in bids if getattr(limits[bid], role) is not None]
            other = [row for row in stated if getattr(row, role) != getattr(stated[0], role)]
            if other and said == "bidder":
                cause = f"the {name} differs from {stated[0].place}, but a {self.who} has only one"
                raise InputError(cause, other[0].place)
            if other:
                return False
            repeated |= len(bids) > 1 and any(getattr(row, role) for row in stated)
        if said is not None:
            return said == "bidder"
        if repeated:
            self.warnings.append(
                assumption(
                    option,
                    f"Each {self.who} states one {name}, which was taken to cover all of its rows",
                    Answer(f"the {name} covers all its rows", {option: "bidder"}, assumed=True),
                    Answer(f"each row has that {name} of its own", {option: "row"}),
                )
            )
        return repeated or (role == "capacity" and max(self.supplies.values()) == 1)

    def _schedule(self, bids: list[int]) -> Schedule:
        alike: dict[Any, list[_Row]] = {}
        for bid in bids:
            row = self._row(self.bundles[bid], self.draft.values[bid], self.draft.limits[bid])
            alike.setdefault(frozenset(row.step.items()), []).append(row)
        groups = [group for rows in alike.values() for group in self._groups(rows)]
        if self.options.get("language") == "xor":
            groups = [[row for group in groups for row in group]]
        elif len(groups) > 1 and "language" not in self.options:
            words = f"A {self.who} may win several of its rows"
            self.warnings.append(assumption("language", words, SEVERAL._replace(assumed=True), ONE))
        terms: dict[str, Any] = {
            role: max(getattr(self.draft.limits[bid], role) or 0 for bid in bids)
            for role in _NAMES
            if self.overall[role]
        }
        if any(self.draft.limits[bid].capacity == 0 for bid in bids) and "capacity" in terms:
            return Schedule([])
        return Schedule(list(map(self._lines, groups)), **{k: v for k, v in terms.items() if v})

    def _row(self, bundle: dict[str, int], value: float, limits: RowLimits) -> _Row:
        price, high = exact(value), limits.high or 0
        fixed = exact(0 if self.overall["fixed"] else limits.fixed or 0)
        capacity = -1 if self.overall["capacity"] or limits.capacity is None else limits.capacity
        units, step = sum(bundle.values()), bundle
        if len(bundle) == 1 and (self.per_unit or self.ranged):
            step = dict.fromkeys(bundle, 1)
            high = high or (units if units > 1 or limits.counted else 0)
            if not self.per_unit:
                price, fixed = Fraction(0), fixed + price
        elif self.per_unit or self.ranged:
            price, high = price * (units if self.per_unit else 1), high or int(not self.ranged)
        else:
            if self.options.get("partial_fills") and max(units, capacity) > 1:
                words = "Part of a row can be won here only at a price for one unit"
                whole = Answer("it is all or nothing", {"partial_fills": False})
                raise refusal("partial_fills", words, PER_UNIT, whole, place=limits.place)
            if units == 1 < capacity and not limits.counted:
                step = dict.fromkeys(bundle, capacity)
            elif 0 < capacity < units:
                raise InputError("the capacity is below the quantity that is priced", limits.place)
            high = 1
        if limits.high and limits.high < (limits.low or 0):
            raise InputError("the range ends below its start", limits.place)
        return _Row(limits.place, step, price, fixed, limits.low or 0, high, capacity)

    def _groups(self, rows: list[_Row]) -> Iterator[list[_Row]]:
        """One bidder's rows for one bundle. Tiers are one group, and other rows each their own."""
        if self._are_tiers(rows):
            rows.sort(key=lambda row: (row.low, row.high or float("inf")))
            self._join(rows)
            yield rows
            return
        for row in rows:
            self._close(row)
            if self.options.get("partial_fills") is False:
                row.low = min(row.high, self._most(row))
                row.high = row.low
            elif row.high > max(row.low, 1) and "partial_fills" not in self.options:
                self._assume_parts()
            yield [row]

    def _assume_parts(self) -> None:
        if not self.ranged:
            part = Answer("part of a quantity may be won", {"partial_fills": True}, assumed=True)
            whole = Answer("it is all or nothing", {"partial_fills": False})
            words = "Any part of a row's units may be won"
            self.warnings.append(assumption("partial_fills", words, part, whole))

    def _are_tiers(self, rows: list[_Row]) -> bool:
        said = self.options.get("tiers")
        if not self.ranged or len(rows) < 2 or said is not None:
            return self.ranged and len(rows) > 1 and said != "separate"
        starts = any(row.low for row in rows)
        if not starts and (self.options.get("language") == "or" or "keep" in self.options):
            return False
        words = f"A {self.who} has several rows for {quoted(next(iter(rows[0].step)))}, like tiers"
        raise refusal("tiers", words, *_TIERS, _SEPARATE, place=rows[1].place)

    def _close(self, row: _Row) -> None:
        """With no end of its own, a row runs as far as there are units."""
        if not row.high:
            plenty = self.buying or self.ranged or row.capacity > 0 or self.overall["capacity"]
            row.high = min(self.supplies[item] // n for item, n in row.step.items())
            row.high = row.high if plenty else 1
        row.high = max(row.high, row.low, 1)

    def _most(self, row: _Row) -> int:
        if row.capacity < 0:
            return row.high
        return min(row.high, row.capacity // sum(row.step.values()))

    def _join(self, tiers: list[_Row]) -> None:
        """Make each tier start above the one before, and charge for those below if it must."""
        incremental = self.options["tiers"] == "incremental"
        if not any(tier.low for tier in tiers):
            for below, above in pairwise(tiers):
                above.low = below.high + 1
        for below, above in pairwise(tiers):
            if above.low <= max(below.low, 1) or above.low < below.high != tiers[-1].high:
                words = f"This tier overlaps the one in {below.place}"
                raise refusal("tiers", words, _SEPARATE, place=above.place)
        for below, above in pairwise(tiers):
            if below.high == above.low and incremental:
                above.low += 1
            elif below.high == above.low:
                self.warnings.append(
                    "Where one tier ends at the number at which the next starts, that number of "
                    "units has the price of the next."
                )
            below.high = min(below.high or above.low, above.low - 1)
            if incremental:
                if above.low > below.high + 1:
                    cause = f"no tier has a price for unit {below.high + 1:,}"
                    raise InputError(cause, above.place)
                above.fixed += below.fixed + (below.price - above.price) * below.high
        self._close(tiers[-1])

    def _lines(self, group: list[_Row]) -> list[dict[str, Any]]:
        kept = [row for row in group if self._most(row) >= max(row.low, 1)]
        lines: list[dict[str, Any]] = []
        for row in kept:
            lines.append({"bundle": row.step, "value": float(row.price)})
            if self._most(row) > 1:
                lines[-1] |= {"from": max(row.low, 1), "to": self._most(row)}
            if row.fixed:
                lines[-1]["fixed"] = float(row.fixed)
        for (number, _), cause in group_faults(lines, [row.place for row in kept]):
            words = f"These rows cannot be alternatives, as {cause.partition(';')[0]}"
            raise refusal("language", words, SEVERAL, place=kept[number].place)
        return lines
