"""The columns in which a listed sheet keeps bid languages, so that none need be expanded."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from auction.base.errors import InputError
from auction.base.text import quoted
from auction.formats.common.draft import Draft
from auction.formats.common.numbered_bids import is_whole
from auction.formats.sheets.cells.headings import heading_key
from auction.formats.sheets.layouts.header import Header
from auction.model.languages.forms import Form, language_from

HEADINGS = ("bid language", "xor group", "item limit")
LANGUAGE_NAMES = ("xor", "or", "or_of_xor", "additive", "divisible", "divisible exclusive")


def language_rows(document: Mapping[str, Any]) -> Iterator[tuple[Mapping[str, Any], list[str]]]:
    """Each bid of a language's JSON data, with its cells under `HEADINGS`."""
    if "additive" in document:
        for item, value in document["additive"].items():
            limit = str(document.get("limit", ""))
            yield {"bundle": [item], "value": value}, ["additive", "", limit]
    for number, group in enumerate(document.get("or_of_xor", ()), 1):
        yield from ((bid, ["or_of_xor", str(number), ""]) for bid in group)
    yield from ((bid, ["or", "", ""]) for bid in document.get("or", ()))
    name = "divisible exclusive" if document.get("exclusive") else "divisible"
    yield from ((bid, [name, "", ""]) for bid in document.get("divisible", ()))


def language_columns(header: Header) -> list[int | None]:
    """The column under each of `HEADINGS`, now set aside. Empty without the first."""
    keys = {heading_key(cell): at for at, cell in enumerate(header.cells[:100])}
    columns = [keys.get(heading_key(heading)) for heading in HEADINGS]
    if columns[0] is None:
        return []
    header.aside.update(at for at in columns if at is not None)
    return columns


def read_languages(
    header: Header, draft: Draft, rows: Sequence[int], columns: list[int | None]
) -> None:
    """Move the bids of each bidder that states a language into that language."""
    if not columns:
        return
    stated = {
        row: ["" if at is None else cells[at].strip().casefold() for at in columns]
        for row, cells in header.body()
    }
    items, bidders = list(draft.items), list(draft.bidders)
    kinds: dict[int, tuple[str, str]] = {}
    groups: dict[int, dict[str, list[Any]]] = {}
    plain = []
    for bid, (owner, bundle) in enumerate(zip(draft.owners, draft.bundles(), strict=True)):
        name, group, limit = stated[rows[bid]]
        name, place = name or "xor", header.sheet.place(rows[bid], -1, "")
        if name not in LANGUAGE_NAMES:
            raise InputError(f"the bid language must be one of {', '.join(LANGUAGE_NAMES)}", place)
        if kinds.setdefault(owner, (name, limit)) != (name, limit):
            raise InputError(f"{quoted(bidders[owner])} has another language or limit above", place)
        if limit and not (name == "additive" and is_whole(limit) and 0 < int(limit) <= 10**9):
            raise InputError("an item limit is a whole number, for additive bids only", place)
        if name == "additive" and sum(bundle.values()) != 1:
            raise InputError("an additive bid is for one unit of one item", place)
        if name == "xor":
            plain.append(bid)
            continue
        named = {"bundle": {items[at]: n for at, n in bundle.items()}, "value": draft.values[bid]}
        groups.setdefault(owner, {}).setdefault(group or f"row {bid}", []).append(named)
    for owner, some in groups.items():
        draft.languages[bidders[owner]] = _language(*kinds[owner], [*some.values()], bidders[owner])
    draft.keep_only(plain)
    draft.states_languages, draft.merges_repeats = True, False


def _language(name: str, limit: str, groups: list[list[Any]], bidder: str) -> Form:
    bids = [bid for group in groups for bid in group]
    document: dict[str, Any] = {name.split()[0]: groups if name == "or_of_xor" else bids}
    if name == "additive":
        values = {next(iter(bid["bundle"])): bid["value"] for bid in bids}
        if len(values) < len(bids):
            raise InputError(f"{quoted(bidder)} has two additive bids for one item")
        document = {name: values, "limit": int(limit) if limit else None}
    return language_from(document | {"exclusive": name.endswith("exclusive")}, bidder)
