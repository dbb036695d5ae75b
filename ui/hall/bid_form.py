"""The form in which a bid is drafted. The draft is the form's own fields, and binds no one.

Item i has `price.i.t`, `from.i.t` and `to.i.t` for each tier t. Package n has `bundle.n`, `bid.n`
and `drop.n`. The package being put together has `pick.i` and `bid.new`.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from auction import InputError
from auction.base.text import bundle_text
from mechanisms import live
from mechanisms.live.announcement import Announcement
from mechanisms.live.written_bids import groups_of
from ui.hall.amounts import Ambiguous, read_amount, read_count
from ui.hall.bid_words import in_words
from ui.hall.display import amount

LOTS_ON_A_PAGE = 60
_DRAFT = re.compile(
    r"(price|from|to)\.\d{1,7}\.\d{1,2}|(bundle|bid|drop|pick)\.\d{1,7}|bid\.new|capacity|fixed",
    re.A,
)


@dataclass(frozen=True)
class Fault:
    """What is wrong with a field, and for a question, the answers to choose from."""

    about: str
    cause: str
    readings: tuple[str, ...] = ()


class BidForm:
    """A seat's draft: read from a posted form, or else started from the stored bid."""

    def __init__(self, seat: live.Seat, posted: Mapping[str, str] | None = None) -> None:
        assert seat.notice is not None
        self.announced = announced = Announcement(seat.notice.announcement)
        self.items, rules = list(announced.supplies), announced.rules
        self.buying, self.values = rules.side == "buy", seat.values or ()
        several = rules.multi_unit_bids is not False and rules.max_bundle_size != 1
        self.in_units = [several and supply > 1 for supply in announced.supplies.values()]
        self.has_lots = announced.takes_schedules or (
            len(self.items) == 1 and not self.values and not any(self.in_units)
        )
        self.has_packages = not self.has_lots or len(self.items) > 1 or any(self.in_units)
        self.has_terms = announced.takes_schedules and self.has_packages
        self.faults: dict[str, Fault] = {}
        self.holds_stored = True
        self.fields: dict[str, str] = {}
        if posted is None:
            self._start(seat.receipt.written if seat.receipt else [])
        else:
            self.fields = {k: v.strip() for k, v in posted.items() if _DRAFT.fullmatch(k)}
            answers = (
                (k.removeprefix("answer."), v) for k, v in posted.items() if k.startswith("answer.")
            )
            self.fields |= {name: answer for name, answer in answers if name in self.fields}

    def tiers(self, item: int) -> range:
        """The tiers of an item that the draft has rows for."""
        count = 1
        while f"price.{item}.{count}" in self.fields:
            count += 1
        return range(count)

    def add_tier(self, item: int) -> None:
        """Give an item one more row."""
        if (count := len(self.tiers(item))) < self.announced.data["max_bids"]:
            self.fields[f"price.{item}.{count}"] = ""

    def packages(self) -> Iterator[tuple[int, dict[str, int]]]:
        """The number and the bundle of each package in the draft."""
        number = 0
        while text := self.fields.get(f"bundle.{number}"):
            try:
                yield number, {self.items[i]: int(units) for i, units in json.loads(text)}
            except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
                raise InputError("This form was damaged on its way. Start again.") from None
            number += 1

    def worth(self, bundle: Mapping[str, int]) -> float | None:
        """The value that a student was dealt for just this bundle."""
        return next((each.value for each in self.values if each.bundle == bundle), None)

    def take_package(self, *, needed: bool = False) -> None:
        """Move the package that is being put together, if there is one, among the others."""
        picked = {
            item: self._read(name, item, read_count)
            for i, item in enumerate(self.items)
            if self.fields.get(name := f"pick.{i}", "") not in ("", "0")
        }
        if not (needed or picked or self.fields.get("bid.new")):
            return
        if not picked or not self.fields.get("bid.new"):
            cause = "name a price for it" if picked else "pick at least one item"
            self.faults["bid.new"] = Fault("The new package", cause)
        self._read("bid.new", "The new package", read_amount)
        if not self.faults:
            self._add_package(picked, self.fields.pop("bid.new"))
            self.fields = {k: v for k, v in self.fields.items() if not k.startswith("pick.")}

    def bids(self) -> Any:
        """The draft in the simplest language that holds it. It is of no use if there are faults."""
        self.take_package()
        packages = [
            {"bundle": bundle, "value": self._read(f"bid.{n}", bundle_text(bundle), read_amount)}
            for n, bundle in self.packages()
            if self.fields.get(f"bid.{n}") and not self.fields.get(f"drop.{n}")
        ]
        lots = [lines for i in range(len(self.items)) if (lines := self._lines(i))]
        terms = {
            "capacity": self._read("capacity", "Units in all", read_count),
            "fixed": self._read("fixed", "Fixed charge", read_amount),
        }
        terms = {name: term for name, term in terms.items() if term}
        if not (groups := lots + [packages] * bool(packages)):
            return []
        if terms or any("to" in line for lines in lots for line in lines):
            return {"schedule": groups, **terms}
        if not self.announced.takes_schedules or len(groups) == 1:
            return [line for group in groups for line in group]
        if packages or any(len(lines) > 1 for lines in lots):
            return {"or_of_xor": groups}
        return {"or": [line for (line,) in lots]}

    def shown(self, search: str, page: int) -> tuple[list[int], int]:
        """The items on one page of a search, and the number of pages. A fault is never hidden."""
        words = search.casefold().split()
        found = [i for i, name in enumerate(self.items) if all(w in name.casefold() for w in words)]
        pages = max(1, -(-len(found) // LOTS_ON_A_PAGE))
        first = min(page, pages - 1) * LOTS_ON_A_PAGE
        faulty = {i for name in self.faults if (i := _item_of(name)) is not None}
        return sorted({*found[first : first + LOTS_ON_A_PAGE], *faulty}), pages

    def carried(self, shown: list[int]) -> dict[str, str]:
        """What was typed for the items that are not on the page."""
        here = {None, *shown}
        return {
            name: text
            for name, text in self.fields.items()
            if _item_of(name) not in here and (text or (name[:5] == "price" and name[-2:] != ".0"))
        }

    def _lines(self, i: int) -> list[dict[str, Any]]:
        item, lines = self.items[i], []
        for tier in self.tiers(i):
            price, least, most = (f"{part}.{i}.{tier}" for part in ("price", "from", "to"))
            if not self.fields.get(price):
                if self.fields.get(least) or self.fields.get(most):
                    self.faults[price] = Fault(item, "name a price, or clear its units")
                continue
            line = {"bundle": {item: 1}, "value": self._read(price, item, read_amount)}
            if self.in_units[i]:
                line["from"] = self._read(least, item, read_count) or 1
                line["to"] = self._read(most, item, read_count)
                if not self.fields.get(most):
                    self.faults[most] = Fault(item, "say up to how many units this price holds")
                elif line["to"] and line["to"] < line["from"]:
                    self.faults[most] = Fault(item, "the most units are fewer than the least")
            lines.append(line)
        return lines

    def _read(self, name: str, about: str, read: Callable[[str], Any]) -> Any:
        try:
            return read(text) if (text := self.fields.get(name)) else None
        except ValueError as error:
            readings = tuple(error.readings) if isinstance(error, Ambiguous) else ()
            self.faults[name] = Fault(about, str(error), readings)
            return None

    def _add_package(self, bundle: Mapping[str, int], price: str) -> None:
        number = sum(name.startswith("bundle.") for name in self.fields)
        cells = [[self.items.index(item), units] for item, units in bundle.items()]
        self.fields |= {f"bundle.{number}": json.dumps(cells), f"bid.{number}": price}

    def _start(self, written: Any) -> None:
        """Fill in the stored bid, if the form can hold all of it. A part would be another bid."""
        for dealt in self.values:
            self._add_package(dealt.bundle, "")
        blank = dict(self.fields)
        for group in groups_of(written):
            if not self._fill_lot(group):
                self._fill_packages(group)
        if isinstance(written, dict):
            terms = {
                "capacity": written.get("capacity", written.get("limit")),
                "fixed": written.get("fixed"),
            }
            self.fields |= {
                name: amount(term, grouped=False) for name, term in terms.items() if term
            }
        if in_words(self.bids()).lines() != in_words(written).lines() or self.faults:
            self.fields, self.faults, self.holds_stored = blank, {}, False

    def _fill_lot(self, group: list[dict[str, Any]]) -> bool:
        if not (self.has_lots and group and list(group[0]["bundle"].values()) == [1]):
            return False
        i = self.items.index(next(iter(bundle := group[0]["bundle"])))
        if f"price.{i}.0" in self.fields or any(line["bundle"] != bundle for line in group):
            return False
        if len(group) > 1 and not self.in_units[i]:
            return False
        for tier, line in enumerate(group):
            self.fields[f"price.{i}.{tier}"] = amount(line["value"], grouped=False)
            if self.in_units[i]:
                least = line.get("from", 1)
                self.fields[f"from.{i}.{tier}"] = str(least)
                self.fields[f"to.{i}.{tier}"] = str(line.get("to", least))
        return True

    def _fill_packages(self, group: list[dict[str, Any]]) -> None:
        for line in group:
            price = amount(line["value"], grouped=False)
            dealt = (n for n, each in enumerate(self.values) if each.bundle == line["bundle"])
            if (number := next(dealt, None)) is None:
                self._add_package(line["bundle"], price)
            else:
                self.fields[f"bid.{number}"] = price


def _item_of(field: str) -> int | None:
    part, *numbers = field.split(".")
    return int(numbers[0]) if part in ("price", "from", "to", "pick") else None
