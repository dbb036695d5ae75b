"""Schedules and ids as tables: a row for each line, and rows for each bidder's terms."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from auction.formats.sheets.cells.bundles import bundle_cell, item_cells
from auction.formats.sheets.cells.grid import Number, name_cell
from auction.formats.sheets.cells.names import name_cells
from auction.formats.sheets.inference.side import BUYING_PRICE_MARK
from auction.formats.sheets.layouts.schedule import (
    LANGUAGE_HEADING,
    LINE_HEADINGS,
    SAME,
    TERM_HEADINGS,
    WHOLE_NUMBER,
    simplest_language,
)
from auction.model.market import Auction

_DIGITS_KEPT = 15


class _Written(NamedTuple):
    """One bidder's cell and lines, the rows of its terms, and its language if that needs saying."""

    name: str
    groups: Sequence[Sequence[Mapping[str, Any]]]
    terms: list[list[str]]
    language: str


def needs_schedules(market: Auction) -> bool:
    """Whether only this layout holds the bids. Under constraints, no language is expanded."""
    written = market.as_written
    return written.version > 2 or (bool(market.rules.constraints) and not written.all_xor)


def line_rows(market: Auction, *, with_terms: bool, alone: bool = False) -> Iterator[list[str]]:
    """The lines. A table that stands `alone` also states the side, and the idle items."""
    bidders, items = (
        _bidders(market),
        dict(zip(market.items, item_cells(market.items), strict=True)),
    )
    with_terms = with_terms and any(each.terms for each in bidders)
    with_languages = any(each.language for each in bidders)
    headings = [_noun(market), *LINE_HEADINGS]
    headings += [*TERM_HEADINGS * with_terms, *[LANGUAGE_HEADING] * with_languages]
    if alone and market.rules.side == "buy":
        headings[headings.index("price")] = BUYING_PRICE_MARK
    yield headings
    no_line, no_terms = [""] * len(LINE_HEADINGS), [""] * len(TERM_HEADINGS) * with_terms
    for each in bidders:
        lines = [
            [Number(number), *(_line(line, items) if line else no_line[1:])]
            for number, group in enumerate(each.groups, 1)
            for line in group or [{}]
        ]
        for line, terms in zip_longest(lines or [no_line], each.terms * with_terms):
            language = [each.language] * with_languages
            yield [each.name, *(line or no_line), *(terms or no_terms), *language]
    used = set(market.as_written.lines.bundle_items.tolist())
    for position, cell in enumerate(items.values() if alone else ()):
        if position not in used:
            yield [cell if heading == "bundle" else "" for heading in headings]


def term_rows(market: Auction) -> Iterator[list[str]]:
    """Each bidder's capacity and fixed charge, and a row for each of its discounts."""
    yield [_noun(market), *TERM_HEADINGS]
    for each in _bidders(market):
        yield from ([each.name, *terms] for terms in each.terms)


def _noun(market: Auction) -> str:
    return "supplier" if market.rules.side == "buy" else "bidder"


def _bidders(market: Auction) -> list[_Written]:
    found = []
    for name, (_, document) in zip(name_cells(market.bidders), market.documents(), strict=True):
        language, groups = _groups(document)
        terms = [] if language == "xor" else _terms(document)
        plain = language == simplest_language(groups, bool(terms))
        found.append(_Written(name, groups, terms, "" if plain else language))
    return found


def _groups(document: Any) -> tuple[str, Sequence[Sequence[Mapping[str, Any]]]]:
    if isinstance(document, list):
        return "xor", [document] if document else []
    if document.get("exclusive"):
        return "divisible exclusive", [document["divisible"]]
    language, bids = next(iter(document.items()))
    if language == "additive":
        bids = [{"bundle": [item], "value": value} for item, value in bids.items()]
    return language, bids if language in ("schedule", "or_of_xor") else [[bid] for bid in bids]


def _terms(document: Mapping[str, Any]) -> list[list[str]]:
    own = [
        _number(document.get("capacity") or document.get("limit")),
        _number(document.get("fixed")),
    ]
    discounts: list[list[Any]] = [
        [Number(d["from"]), Number.of(d["percent"])] for d in document.get("discounts", ())
    ]
    first, *more = discounts or [["", ""]]
    return [own + first, *(["", "", *each] for each in more)] if any(own + first) else []


def _line(line: Mapping[str, Any], items: Mapping[str, str]) -> list[str]:
    named = line["bundle"]
    units = named if isinstance(named, Mapping) else dict.fromkeys(named, 1)
    return [
        _id(line["id"]) if "id" in line else "",
        bundle_cell(map(items.__getitem__, units), units.values()),
        Number.of(line["value"]),
        _number(line.get("from")),
        _number(line.get("to")) or SAME * ("from" in line),
        _number(line.get("fixed")),
    ]


def _id(name: str | int) -> str:
    """Text that looks like a number is quoted. A long number is text, lest it be rounded."""
    if isinstance(name, int):
        return Number(name) if abs(name) < 10**_DIGITS_KEPT else str(name)
    return name_cell(name, quote=bool(WHOLE_NUMBER.fullmatch(name)) or name[0] == "'")


def _number(value: float | None) -> str:
    return "" if value is None else Number.of(value)
