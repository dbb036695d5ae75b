"""The seller's side, from a sheet: items, supplies, reserve prices, rules and constraints."""

from collections.abc import Mapping, Sequence

from auction.base import limits
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.constraints import StatedConstraints
from auction.formats.common.draft import Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.amounts import AmountReader
from auction.formats.sheets.cells.grid import Sheet, exact_name, filled_down, tidy
from auction.formats.sheets.cells.headings import (
    NOTES,
    RESERVE,
    ROLES,
    STARTING_PRICES,
    SUPPLY,
    heading_key,
    is_total,
)
from auction.formats.sheets.cells.limit_headings import TITLES, likely_item_role
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.constraint_table import (
    ConstraintReader,
    heads_constraints,
    is_constraints_title,
)

_ITEM = ROLES["bundle"][0] | {"name"}
_RULES = {
    "maxbundlesize": "max_bundle_size",
    "bundlecap": "max_bundle_size",
    "multiunitbids": "multi_unit_bids",
    "reserveprices": "reserve_prices",
    "side": "side",
    "maxwinners": "max_winners",
    "title": "title",
    "description": "description",
}
_RESERVE_AND_NONE = "an item has a reserve price, but the rule reserve_prices says none"
_ANSWERS = dict.fromkeys(["true", "yes", "1", "wahr", "ja"], True) | dict.fromkeys(
    ["false", "no", "0", "falsch", "nein"], False
)


def is_items_title(title: str) -> bool:
    """Whether a worksheet's name says that it lists the items."""
    return heading_key(title) in _ITEM | SUPPLY


class TermsReader:
    """Gathers `terms` from tables headed `item,supply,reserve`, `rule,value` or `kind,…`."""

    def __init__(self, options: ReadOptions) -> None:
        self.terms, self.problems = SellerTerms(), Problems()
        self._options = options
        self._names = NameReader("item", options.get("case") or "keep")

    def read(self, sheet: Sheet, title: str) -> bool:
        """Whether the sheet has such a table. One titled as items needs no column but theirs."""
        limits.check_limit(sheet.length - 100, limits.MAX_ITEMS, "rows of items")
        columns: dict[str, int] = {}
        headings: Sequence[str] = ()
        constraints: ConstraintReader | None = None
        titled = is_constraints_title(title)
        amounts = AmountReader(
            lambda: (cell for _, cells in sheet.rows() for cell in _numbers(cells, columns)),
            self._options.get("decimal"),
            sheet.plain,
        )
        for row, cells in sheet.rows():
            if not "".join(cells).strip():
                continue
            # A constraint on "units" per "item" reads like a header of items, but is none.
            body = constraints is not None and (titled or constraints.has_kind(cells))
            if not body and heads_constraints(cells, titled):
                stated = self.terms.rules.setdefault("constraints", StatedConstraints())
                decimal, headings = self._options.get("decimal"), cells
                constraints = ConstraintReader(sheet, (row, cells), stated, self.problems, decimal)
                continue
            alone = not headings and is_items_title(title)
            if not body and (found := self._header(cells, alone)):
                columns, headings, constraints = found, cells, None
                continue
            if not headings:
                continue
            if sheet.ragged and "".join(cells[len(headings) :]).strip():
                self.problems.add(sheet.place(row, -1, ""), "has more cells than the header")
                continue
            if constraints:
                constraints.add(row, cells)
                continue
            named = {role: cells[at] if at < len(cells) else "" for role, at in columns.items()}
            named = {role: filled_down(cell) for role, cell in named.items()}
            try:
                (self._add_item if "item" in named else self._add_rule)(named, amounts)
            except ValueError as error:
                self.problems.add(sheet.place(row, -1, ""), str(error))
        if headings:
            self.terms.warnings += sheet.warnings
        return bool(headings)

    def read_all(self, sheets: Mapping[str, Sheet], titled: bool = True) -> list[str]:
        """The names of the worksheets that were read. A hidden one only adds what is lacking."""
        names = []
        for name, sheet in sorted(sheets.items(), key=lambda pair: pair[1].hidden):
            title = name if titled else "items"
            if not (sheet.hidden and self._repeats(sheet, title)) and self.read(sheet, title):
                names.append(name)
        return names

    def _repeats(self, sheet: Sheet, title: str) -> bool:
        """Whether a sheet lists items or rules, when some have been read already."""
        trial = TermsReader(self._options)
        trial.read(sheet, title)
        if trial.terms.supplies is not None:
            return self.terms.supplies is not None
        return not trial.terms.rules.keys().isdisjoint(self.terms.rules)

    def _header(self, cells: Sequence[str], alone: bool) -> dict[str, int]:
        keys = [heading_key(cell) for cell in cells[:100]]
        for word in ("rule", "rules", "setting", "option", "parameter"):
            if word in keys and "value" in keys:
                return {"rule": keys.index(word), "value": keys.index("value")}
        roles = {"item": _ITEM, "supply": SUPPLY, "reserve": RESERVE}
        found = {role: [at for at, key in enumerate(keys) if key in roles[role]] for role in roles}
        columns = {role: places[0] for role, places in found.items() if places}
        if "item" not in columns or (len(columns) == 1 and not alone):
            return {}
        if self.terms.supplies is None:
            self.terms.supplies = {}
        if alone:
            self._settle_binding(cells[:100], columns)
        if titled := [at for at, key in enumerate(keys) if key in TITLES - NOTES - _ITEM]:
            columns["title"] = titled[0]
        unread = [
            quoted(cells[at].strip())
            for at, key in enumerate(keys)
            if key and key not in NOTES and at not in columns.values()
        ]
        if unread:
            self.terms.warnings.append(f"These columns of items were not read: {listed(unread)}.")
        return columns

    def _settle_binding(self, cells: Sequence[str], columns: dict[str, int]) -> None:
        """A list of items may have its supplies or reserve prices under other headings."""
        buying = self._options.get("side") == "buy"
        for at, cell in enumerate(cells):
            role = likely_item_role(cell, buying)
            if role not in ("supply", "reserve") or role in columns or at in columns.values():
                continue
            if heading_key(cell) in STARTING_PRICES and not buying:
                columns[role] = at
            else:
                cause = f"may limit who can win; head it {quoted(role)} to use it, or else 'note'"
                self.problems.add(f"column {quoted(cell.strip())}", cause)

    def _add_item(self, cells: Mapping[str, str], amounts: AmountReader) -> None:
        supplies = self.terms.supplies
        assert supplies is not None
        name = self._names.name(cells["item"])
        if name in supplies:
            raise ValueError(f"item {quoted(name)} is listed twice")
        supplies[name] = 1
        if cells.get("supply", "").strip():
            supplies[name] = amounts.count(cells["supply"], "the supply")
        if is_total(name) and len(supplies) > 2 and 2 * supplies[name] == sum(supplies.values()):
            self.terms.warnings.append(f"Left out {quoted(name)}, the total of the items above it.")
            del supplies[name]
            return
        if title := tidy(cells.get("title", "")):
            self.terms.item_titles[name] = title
        if cells.get("reserve", "").strip():
            price = amounts.money(cells["reserve"], "the reserve price")
            if self.terms.rules.get("reserve_prices") != {}:
                self.terms.rules.setdefault("reserve_prices", {})[name] = price
            elif price:
                raise ValueError(_RESERVE_AND_NONE)

    def _add_rule(self, cells: Mapping[str, str], amounts: AmountReader) -> None:
        rule, text = _RULES.get(heading_key(cells["rule"])), tidy(cells["value"])
        if rule is None:
            hint = suggestion(cells["rule"], _RULES.values())
            raise ValueError(f"unknown rule {quoted(cells['rule'])}{hint}")
        if rule in ("title", "description"):
            setattr(self.terms, rule, exact_name(cells["value"]) or text)
        elif rule == "reserve_prices":
            self._announce_no_reserve(text)
        elif rule in self.terms.rules:
            raise ValueError(f"the rule {rule} is given twice")
        elif text and rule in ("max_bundle_size", "max_winners"):
            self.terms.rules[rule] = amounts.count(cells["value"], rule)
        elif text and rule == "side":
            if text.casefold() not in ("sell", "buy"):
                raise ValueError(f"side must be sell or buy, but is {quoted(text)}")
            self.terms.rules[rule] = text.casefold()
        elif text and text.casefold() not in _ANSWERS:
            raise ValueError(f"{rule} must be true or false, but is {quoted(text)}")
        elif text:
            self.terms.rules[rule] = _ANSWERS[text.casefold()]

    def _announce_no_reserve(self, text: str) -> None:
        if text.casefold() not in ("", "none", "0"):
            cause = "reserve_prices can only be none here; prices go in the items' reserve column"
            raise ValueError(cause)
        if text and any(self.terms.rules.setdefault("reserve_prices", {}).values()):
            raise ValueError(_RESERVE_AND_NONE)


def _numbers(cells: Sequence[str], columns: Mapping[str, int]) -> list[str]:
    wanted = (columns[role] for role in ("supply", "reserve") if role in columns)
    return [cells[at] for at in wanted if at < len(cells)]
