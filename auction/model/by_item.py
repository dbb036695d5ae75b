"""An outcome item by item, from its lottery and its reasons alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from auction.base.decimals import exact
from auction.base.text import money
from auction.model.lottery import Entry, Lottery
from auction.model.reasons import Table
from auction.model.rules import Rules

Record = dict[str, Any]


class Result(Protocol):
    """What these tables need of an outcome."""

    lottery: Lottery
    reasons: Mapping[str, Any]
    rules: Rules | None


def by_item(outcome: Result) -> list[Record]:
    """What `Outcome.by_item` returns."""
    lottery, lines, known = outcome.lottery, lines_by_entry(outcome), _KnownPrices(outcome)
    rows: dict[str, list[Record]] = {item: [] for item in supplies_of(outcome)}
    for number in lottery.timeline.at(lottery.draw).tolist():
        won = lottery.entry(number)
        for row in _rows(won, lines.get(number, ()), known.of(won)):
            rows.setdefault(row["item"], []).append(row)
    rules = outcome.rules or Rules()
    elsewhere = rules.reserve_prices if rules.side == "buy" else {}
    for item, supply in supplies_of(outcome).items():
        if (left := supply - sum(row["units"] for row in rows[item])) > 0:
            price = float(exact(elsewhere[item]) * left) if item in elsewhere else None
            rows[item].append(_row(item, None, left, [], None, price))
    return [row for own in rows.values() for row in own]


def supplies_of(outcome: Result) -> Mapping[str, int]:
    """The supplies as recorded. Failing that, a tender's need is what was bought, here or not."""
    if recorded := _counts(outcome.reasons.get("supplies")):
        return recorded
    units: Counter[str] = Counter()
    for won in outcome.lottery.at(outcome.lottery.draw):
        units.update(won.bundle)
    units.update(_counts(outcome.reasons.get("bought_elsewhere")))
    return units


class Labels(NamedTuple):
    """What a sheet called the auction, its money and its lots. They change no result."""

    title: str
    currency: str
    items: Mapping[str, str]

    def item(self, name: str) -> str:
        """An item's name, and then its title if it has one."""
        title = self.items.get(name, name)
        return name if title == name else f"{name} ({title})"

    def bundle(self, bundle: Mapping[str, int]) -> dict[str, int]:
        """A bundle whose items have their titles."""
        return {self.item(name): units for name, units in bundle.items()}


def labels_of(outcome: Result) -> Labels:
    """The labels that an outcome records. They are empty unless its bids came from a sheet."""

    def texts(found: Any) -> dict[str, str]:
        pairs = found.items() if isinstance(found, Mapping) else ()
        return {name: text for name, text in pairs if isinstance(text, str)}

    recorded = outcome.reasons.get("labels")
    said, items = texts(recorded), recorded.get("items") if isinstance(recorded, Mapping) else None
    return Labels(said.get("title", ""), said.get("currency", ""), texts(items))


def lines_by_entry(outcome: Result) -> dict[int, list[Record]]:
    """The lines behind each entry of the lottery, by its position, where they are recorded."""
    table = _table(outcome, "lines", "bidder", "id", "amount", "units")
    entries = {name: number for number, name in enumerate(outcome.lottery.bidders) if table}
    lines = defaultdict(list)
    for line in table:
        if isinstance(line["amount"], int | float) and _counts(line["units"]):
            number = line.get("entry", entries.get(str(line["bidder"])))
            lines[number if isinstance(number, int) else -1].append(line)
    return lines


def ids_by_entry(outcome: Result) -> dict[int, list[str | int]]:
    """The ids of the bids behind each entry that has any."""
    found = {number: _ids(lines) for number, lines in lines_by_entry(outcome).items()}
    return {number: ids for number, ids in found.items() if ids}


def winning_ids(outcome: Result) -> dict[str, list[str | int]]:
    """The ids of each winner's winning bids, where it gave any."""
    lottery, ids = outcome.lottery, ids_by_entry(outcome)
    drawn = lottery.timeline.at(lottery.draw).tolist() if ids else ()
    return {lottery.bidders[number]: ids[number] for number in drawn if number in ids}


def ids_text(ids: Sequence[str | int]) -> str:
    """Ids in one cell."""
    return "; ".join(map(str, ids))


def fate(row: Record, buying: bool) -> str:
    """What became of the units in a row with no bidder. For any other row it is empty."""
    if row["bidder"] is not None:
        return ""
    return "unsold" if not buying else "not bought" if row["price"] is None else "bought elsewhere"


def in_words(rows: Sequence[Record], buying: bool) -> tuple[list[str], list[list[str]], str]:
    """Headings, cells and any footnote, for a terminal or a page. The last three are numbers."""
    named = any(row["ids"] for row in rows)
    who, bid = ("Supplier", "Cost") if buying else ("Winner", "Bid")
    cells = [
        [
            row["item"],
            row["bidder"] or f"({fate(row, buying)})",
            *[ids_text(row["ids"])] * named,
            f"{row['units']:,}",
            "" if row["bid"] is None else money(row["bid"]) + "*" * row["package"],
            "" if row["price"] is None else money(row["price"]),
        ]
        for row in rows
    ]
    notes = ["* For a package, with other items."] * any(row["package"] for row in rows)
    if any(row["bidder"] and row["price"] is None for row in rows):
        notes.append("An empty price is part of one payment for several items.")
    return ["Item", who, *["Ids"] * named, "Units", bid, "Price"], cells, " ".join(notes)


def _rows(won: Entry, lines: Sequence[Record], prices: Mapping[str, float]) -> Iterator[Record]:
    """One winner's rows. If it pays just what its lines come to, each line is a price."""
    holding = defaultdict(list)
    for line in lines or [{"id": None, "amount": won.value, "units": won.bundle}]:
        for item in line["units"]:
            holding[item].append(line)
    as_bid = won.payment == won.value and math.isclose(_total(lines), won.value, rel_tol=1e-12)
    for item, units in won.bundle.items():
        own = holding[item]
        package = any(len(line["units"]) > 1 for line in own)
        bid = _total(own) if own else None
        price = prices.get(item, bid if as_bid and not package else None)
        if len(won.bundle) == 1:
            bid, price = won.value, won.payment
        yield _row(item, won.bidder, units, _ids(own), bid, price) | {"package": package}


def _row(
    item: str, bidder: str | None, units: int, ids: list[Any], bid: Any, price: float | None
) -> Record:
    named = {"item": item, "bidder": bidder, "units": units, "ids": ids}
    return named | {"bid": bid, "package": False, "price": price}


class _KnownPrices:
    """The prices that a mechanism set item by item: those recorded as such, and those posted."""

    def __init__(self, outcome: Result) -> None:
        self._recorded: dict[Any, dict[str, float]] = defaultdict(dict)
        for row in _table(outcome, "own_prices", "bidder", "item", "price"):
            if isinstance(row["price"], int | float):
                self._recorded[str(row["bidder"])][str(row["item"])] = row["price"]
        self._lists = [row["prices"] for row in _table(outcome, "rounds", "prices")]
        turns = _table(outcome, "bidders", "bidder", "round") if self._lists else ()
        self._rounds = {str(row["bidder"]): row["round"] for row in turns}
        items = outcome.reasons.get("items") if turns else None
        self._places = {item: n for n, item in enumerate(items)} if type(items) is tuple else {}

    def of(self, won: Entry) -> Mapping[str, float]:
        """Posted prices count only where they come to the payment."""
        try:
            posted = self._lists[self._rounds[won.bidder]]
            prices = {i: float(exact(posted[self._places[i]]) * n) for i, n in won.bundle.items()}
        except (LookupError, TypeError, ValueError):
            return self._recorded.get(won.bidder, {})
        return prices if math.isclose(math.fsum(prices.values()), won.payment) else {}


def _table(outcome: Result, name: str, *columns: str) -> Table:
    """Reasons may hold any JSON data, so a table counts only if it has these columns."""
    table = outcome.reasons.get(name)
    return table if isinstance(table, Table) and table.columns.keys() >= {*columns} else Table()


def _counts(given: Any) -> Mapping[str, int]:
    whole = isinstance(given, Mapping) and all(type(units) is int for units in given.values())
    return given if whole else {}


def _ids(lines: Sequence[Record]) -> list[str | int]:
    return [line["id"] for line in lines if line["id"] is not None]


def _total(lines: Sequence[Record]) -> float:
    return float(sum(exact(line["amount"]) for line in lines))
