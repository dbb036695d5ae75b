"""An auction as rows that a visitor edits, and the way back, with a mistake for each bad row."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from auction import Auction, Bid, InputError, Rules, Schedule
from auction.base.decimals import exact
from auction.base.text import bundle_text, quoted
from auction.base.validation import Money, Name, Units, validated
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.names import NameReader
from ui.app.editing.grid import Grid, Row
from ui.app.editing.languages import (
    ANY,
    EACH,
    GROUPS,
    ITEMS,
    KINDS,
    ONE,
    SCHEDULE,
    WITH_TERMS,
    Written,
    kind_of,
    language,
    written,
)
from ui.app.editing.schedule_cells import TIER_CELLS, discounts_text, read_discounts, tier_mistakes

Mistakes = dict[int, str]
"""By position of the row."""

_ONLY_TIERS = "from, to and fixed are only for a bidder with tiers"


@dataclass
class EditorDraft:
    """The tables of the editor, and the mistakes in them when they were last read.

    `kind` says what every bidder may win, or is `EACH` where the table of `bidders` says it.
    With `per_unit`, a row's value is for one unit of its bundle.
    """

    items: Grid
    bids: Grid
    bidders: Grid
    rules: dict[str, Any]
    kind: str = ONE
    per_unit: bool = False
    lone: Collection[str] = ()
    """Those who came with a list of one bid, which stays a list while that means the same."""
    item_mistakes: Mistakes = field(default_factory=dict)
    bid_mistakes: Mistakes = field(default_factory=dict)
    bidder_mistakes: Mistakes = field(default_factory=dict)
    rule_mistakes: list[str] = field(default_factory=list)
    """Where a constraint no longer suits the bidders, the items or the side."""

    @classmethod
    def of(cls, market: Auction, per_unit: bool = False) -> "EditorDraft":
        """The rows of an auction. A bidder with no bid has a row with its name alone."""
        reserves = market.rules.reserve_prices
        items = [
            {"item": item, "supply": supply, "reserve": reserves.get(item)}
            for item, supply in zip(market.items, market.supplies.tolist(), strict=True)
        ]
        bids, bidders, kinds, lone = [], [], set(), set()
        for bidder in market.bidders:
            made, (kind, terms) = written(market, bidder), kind_of(market, bidder)
            rows = [bid_row(bid, per_unit) | cells | _id_cells(cells) for bid, cells in made]
            bids += [{"bidder": bidder} | row for row in rows or [{}]]
            terms["discounts"] = discounts_text(terms.get("discounts", ())) or None
            bidders.append({"bidder": bidder, "kind": kind, **terms})
            if kind != ONE or len(made) > 1:
                kinds.add(kind)
            elif made:
                lone.add(bidder)
        # A list of one bid means the same as an OR of it, but not as one that may be divided.
        kinds |= {ONE} if not kinds or (lone and not kinds <= {ANY, GROUPS}) else set()
        kind = kinds.pop() if len(kinds) == 1 and kinds.isdisjoint(WITH_TERMS) else EACH
        rules = market.rules.to_dict()
        if rules.get("reserve_prices"):
            del rules["reserve_prices"]
        return cls(Grid(items), Grid(bids), Grid(bidders), rules, kind, per_unit, lone)

    def to_dict(self) -> dict[str, Any]:
        """The tables as JSON data, with every edit."""
        tables = [self.items.rows, self.bids.rows, self.bidders.rows]
        terms = {"rules": self.rules, "kind": self.kind, "per_unit": self.per_unit}
        return {"tables": tables, "terms": terms | {"lone": [*self.lone]}}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "EditorDraft":
        """The draft that `to_dict` wrote, with its mistakes noted again."""
        items, bids, bidders = map(Grid, data["tables"])
        draft = cls(items, bids, bidders, **data["terms"])
        draft.read()
        return draft

    @property
    def mistakes(self) -> int:
        """How many rows were wrong."""
        tables = self.item_mistakes, self.bid_mistakes, self.bidder_mistakes
        return sum(map(len, tables)) + len(self.rule_mistakes)

    @property
    def has_schedules(self) -> bool:
        """Whether the tables hold, or may hold, what only a schedule can say."""
        chosen = self.kind == EACH and any(
            row.get("kind") == SCHEDULE or row.get("fixed") is not None or row.get("discounts")
            for row in self.bidders.rows
        )
        return chosen or any(row.get(c) is not None for row in self.bids.rows for c in TIER_CELLS)

    def set_kind(self, kind: str) -> None:
        """Change what bidders may win. The table of bidders starts from what held for all."""
        if kind == EACH != self.kind:
            names = dict.fromkeys(row["bidder"] for row in self.bids.rows if row.get("bidder"))
            self.bidders = Grid([{"bidder": name, "kind": self.kind} for name in names])
        self.kind = kind

    def read(self) -> Auction | None:
        """The auction, or None if there are mistakes, which are then all noted."""
        supplies, reserves, self.item_mistakes = _read_items(self.items.rows)
        # A bid is not to blame for the supply or reserve of an item that it names.
        named = [row["item"] for row in self.items.rows if row.get("item")]
        rows = self.bids.rows
        bids, self.bid_mistakes = read_bids(rows, named, self.per_unit)
        kinds, self.bidder_mistakes = _read_bidders(self.bidders.rows if self.kind == EACH else [])
        made: dict[str, dict[int, Written]] = {}
        for position, row in enumerate(rows):
            if row.get("bidder"):
                own = made.setdefault(row["bidder"], {})
                own |= {position: (bids[position], _other_cells(row))} if position in bids else {}
            elif position in bids:
                self.bid_mistakes[position] = "the bidder is missing"
        for bidder, own in made.items():
            if self.kind != EACH:
                same = self.kind in (ANY, GROUPS) and len(own) == 1 and bidder in self.lone
                kinds[bidder] = ONE if same else self.kind, {}
            elif bidder in kinds and kinds[bidder][0] == ITEMS:
                self.bid_mistakes |= _not_single_items(own)
            elif bidder not in kinds and own:
                self.bid_mistakes[min(own)] = f"say in the last table what {quoted(bidder)} may win"
            if kinds.get(bidder, (SCHEDULE,))[0] == SCHEDULE:
                self.bid_mistakes |= tier_mistakes(own)
            else:
                tiered = (row for row, (_, cells) in own.items() if cells.keys() & TIER_CELLS)
                self.bid_mistakes |= dict.fromkeys(tiered, _ONLY_TIERS)
        for position, row in enumerate(self.bidders.rows if self.kind == EACH else []):
            kind, terms = kinds.get(row.get("bidder"), (ONE, {}))  # type: ignore[arg-type]
            if kind == SCHEDULE and terms and row["bidder"] not in made:
                self.bidder_mistakes[position] = (
                    "it has terms but no bid; rename or delete this row"
                )
        self.rule_mistakes = []
        if self.mistakes:
            return None
        rules = {rule: value for rule, value in self.rules.items() if value is not None}
        rules |= {"reserve_prices": reserves} if reserves else {}
        bidders = {
            bidder: language(*kinds.get(bidder, (ONE, {})), own) for bidder, own in made.items()
        }
        try:
            return Auction(supplies, bidders, Rules.from_dict(rules))
        except InputError as error:
            self.rule_mistakes = [cause for _, cause in error.problems]
            return None


def _id_cells(cells: Row) -> Row:
    """An id shows as text, and stays a number until it is edited."""
    return {"id": str(cells["id"]), "original_id": cells["id"]} if "id" in cells else {}


def _other_cells(row: Row) -> Row:
    cells = {c: row[c] for c in ("group", "id", *TIER_CELLS) if row.get(c) not in (None, "")}
    if "original_id" in row and cells.get("id") == str(row["original_id"]):
        cells["id"] = row["original_id"]
    whole = (c for c in ("from", "to") if isinstance(cells.get(c), float) and cells[c].is_integer())
    return cells | {column: int(cells[column]) for column in whole}


def bid_row(bid: Bid, per_unit: bool = False) -> Row:
    """A bid's cells. Until they are edited the bid is kept exactly, whatever the names."""
    text = bundle_text(bid.bundle) if bid.bundle else ""
    units = _units(bid.bundle) if per_unit else 1
    value = bid.value if units == 1 else float(exact(bid.value) / units)
    return {
        "bundle": text,
        "value": value,
        "original": (text, dict(bid.bundle)),
        "total": (value, units, bid.value),
    }


def read_bids(
    rows: Sequence[Row], items: Iterable[str], per_unit: bool = False
) -> tuple[dict[int, Bid], Mistakes]:
    """The bid in each row that holds one, by position, and the mistakes of the others."""
    known = dict.fromkeys(items)
    names = NameReader("item", "keep", known)
    bids, mistakes = {}, {}
    for position, row in enumerate(rows):
        if row.get("bundle") or row.get("value") is not None:
            try:
                bundle = _bundle(row, known, names)
                bids[position] = Bid(bundle, _total(row, _units(bundle) if per_unit else 1))
            except InputError as error:
                mistakes[position] = str(error)
    return bids, mistakes


def _units(bundle: Mapping[str, int]) -> int:
    return sum(bundle.values()) or 1


def _total(row: Row, units: int) -> float:
    value = _cell(Money, row, "value")
    if units == 1:
        return float(value)
    *before, total = row.get("total", [None])
    if before != [value, units]:
        total = float(exact(value) * units)
    return float(_cell(Money, {"total": total}, "total"))


def _not_single_items(bids: Mapping[int, Written]) -> Mistakes:
    mistakes, seen = {}, set()
    for position, ((bundle, _), cells) in bids.items():
        if "id" in cells:
            mistakes[position] = "a bid of this kind of bidder has no id"
        elif sum(bundle.values()) != 1:
            mistakes[position] = "this bidder bids on one unit of one item at a time"
        elif (item := next(iter(bundle))) in seen:
            mistakes[position] = f"this bidder already has a bid on {quoted(item)}"
        else:
            seen.add(item)
    return mistakes


def _read_bidders(rows: Sequence[Row]) -> tuple[dict[str, tuple[str, Row]], Mistakes]:
    kinds: dict[str, tuple[str, Row]] = {}
    mistakes = {}
    for position, row in enumerate(rows):
        if all(cell in (None, "") for cell in row.values()):
            continue
        try:
            if (bidder := _cell(Name, row, "bidder")) in kinds:
                raise InputError(f"{quoted(bidder)} is listed twice")
            kinds[bidder] = row.get("kind", ""), {}
            if row.get("kind") not in KINDS:
                raise InputError("choose what it may win")
            kinds[bidder] = row["kind"], _terms(row)
        except InputError as error:
            mistakes[position] = str(error)
    return kinds, mistakes


def _terms(row: Row) -> Row:
    terms: Row = {}
    if row.get("limit") is not None:
        if row["kind"] not in WITH_TERMS:
            raise InputError("a limit goes only with single items or tiers")
        terms["limit"] = _cell(Units, row, "limit")
    if row.get("fixed") is not None or row.get("discounts"):
        if row["kind"] != SCHEDULE:
            raise InputError("a fixed amount or a discount goes only with tiers")
        terms["fixed"] = 0 if row.get("fixed") is None else _cell(Money, row, "fixed")
        terms["discounts"] = read_discounts(row.get("discounts") or "")
        Schedule([], discounts=terms["discounts"])
    return terms


def _read_items(rows: Sequence[Row]) -> tuple[dict[str, int], dict[str, float], Mistakes]:
    supplies: dict[str, int] = {}
    reserves, mistakes = {}, {}
    for position, row in enumerate(rows):
        if all(cell in (None, "") for cell in row.values()):
            continue
        try:
            if (item := _cell(Name, row, "item")) in supplies:
                raise InputError(f"{quoted(item)} is listed twice; raise its supply instead")
            supplies[item] = 1 if row.get("supply") is None else _cell(Units, row, "supply")
            if row.get("reserve") is not None:
                reserves[item] = _cell(Money, row, "reserve")
        except InputError as error:
            mistakes[position] = str(error)
    return supplies, reserves, mistakes


def _cell(shape: Any, row: Row, column: str) -> Any:
    if row.get(column) in (None, ""):
        raise InputError(f"the {column} is missing")
    try:
        return validated(shape, row[column])
    except InputError as error:
        raise InputError(f"the {column} {error}") from None


def _bundle(row: Row, known: Collection[str], names: NameReader) -> dict[str, int]:
    text, bundle = row.get("original", (None, None))
    if bundle is not None and row.get("bundle") == text and all(item in known for item in bundle):
        return dict(bundle)
    try:
        units = BundleReader(names).read(_cell(Name, row, "bundle"))
    except ValueError as error:
        raise InputError(str(error).removesuffix("; or give --separator")) from None
    return {item: units[place] for item, place in names.positions.items() if place in units}
