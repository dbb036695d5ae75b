"""Roles for headings that are phrases, as on a form, where no well-known heading has the role."""

from collections.abc import Collection, Sequence

from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import several
from auction.formats.sheets.cells.amounts import is_amount, is_no_bid
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.cells.headings import (
    LABELS,
    ONE_ITEM,
    PACKAGE,
    PRICES,
    REMARKS,
    SUPPLIERS,
    TICKS,
    heading_key,
    heading_words,
    vocabulary,
)
from auction.formats.sheets.inference.header_search import candidates, is_full_name
from auction.formats.sheets.layouts.header import Header, top_rows

_NOT_PRICES = LABELS | vocabulary(
    "minimum min starting start opening reserve increment retail estimate estimated market date "
    "time status type currency count rank deposit budget shipping"
)
_BIDDERS = (
    SUPPLIERS
    | vocabulary(
        "bidder buyer seller carrier company organisation organization team paddle bieter "
        "trader investor generator donor applicant oferent "
        "budgivare участник покупатель 投标人 竞买人 入札者"
    ),
    vocabulary("name who guest member student nom nombre nome naam имя 姓名"),
    vocabulary("email mail username courriel correo"),
)
_ITEMS = (
    ONE_ITEM
    | PACKAGE
    | vocabulary(
        "items lots packages products lanes courses slots route routes service services prize "
        "material part sku leistung strecke produkt position gegenstand produit objet articles "
        "producto artículos prodotto articolo produto przedmiot vara лот товар 物品 商品"
    )
)
_ABOUT = vocabulary("phone address date time type status category rating score country")


def guessed_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """The first of the rows whose phrases name most of bidder, bundle and value."""
    best, most = None, 1
    for row, cells in top_rows(sheet)[:20]:
        words = {word for cell in cells[:500] for word in heading_words(cell)}
        if words.isdisjoint(PRICES | {"much"}) and "value" not in candidates(cells, options):
            continue
        header = Header(sheet, row, cells, candidates(cells, options))
        fill_roles(header, options)
        named = len(header.found.keys() & {"bidder", "bundle", "value"})
        if named > most and "value" in header.found:
            best, most = header, named
    return best


def fill_roles(
    header: Header, options: ReadOptions, wide: bool = False, items: Collection[str] = ()
) -> None:
    """Give each role that has no column those whose heading and cells both fit it."""
    found, chosen = header.found, options.get("columns") or {}
    if "bidder" in found and "bidder" not in chosen and header.sample:
        named = [at for at in found["bidder"] if header.filled(at)]
        if not named and _bidders(header, _free(header, options, items)):
            header.aside.update(found.pop("bidder"))  # an anonymous form leaves its own one empty
    if "value" not in found and "value" not in chosen:
        free = _free(header, options, items)
        _fill(header, "value", [at for at in free if is_price(header, at, free[at])])
    if "bidder" not in found and "bidder" not in chosen:
        _fill(header, "bidder", _bidders(header, _free(header, options, items)))
    elif "bidder" not in chosen and len(found["bidder"]) == 1:
        for at in _free(header, options, items):
            if is_full_name([header.cells[at], header.cells[found["bidder"][0]]]):
                found["bidder"] = sorted([at, found["bidder"][0]])
                break
    if wide or not (free := _free(header, options, items)):
        return
    if "bundle" not in found and "bundle" not in chosen:
        ticked = [at for at in free if _is_ticked(header, at) and not _is_question(header, at)]
        named = [at for at, words in free.items() if words & _ITEMS and is_worded(header, at)]
        named = [at for at in named if not (free[at] & _ABOUT or header.heading(at)[-1].isdigit())]
        named = [at for at in named if not free[at] & REMARKS] or named
        listed = (at for at in free if (cells := header.filled(at)) and set(cells) <= set(items))
        named = named or [at for at in listed if is_worded(header, at)]
        _fill(header, "bundle", [] if ticked else named)
    if "bundle" in found and "quantity" not in found and "quantity" not in chosen:
        free = _free(header, options, items)
        asked = [at for at, words in free.items() if words & _ASKED and is_numeric(header, at)]
        _fill(
            header, "quantity", [at for at in asked if not free[at] & (_STOCK | PRICES - {"bid"})]
        )


_ASKED = vocabulary("many quantity qty menge quantité cantidad quantidade ilość количество 数量")
_STOCK = vocabulary(
    "available stock total minimum min needed required left won awarded people from to break tier "
    "capacity"
)


def _fill(header: Header, role: str, columns: list[int]) -> None:
    if columns:
        header.found[role] = columns


def _free(header: Header, options: ReadOptions, items: Collection[str]) -> dict[int, set[str]]:
    """The words over each column that has no role yet."""
    taken = {at for columns in header.found.values() for at in columns} | header.aside
    ignored = several(options.get("ignore"))
    words = {
        at: set(heading_words(cell))
        for at, cell in enumerate(header.cells[:500])
        if at not in taken and cell.strip() not in ignored and cell.strip() not in items
    }
    return {
        at: some for at, some in words.items() if some & _ITEMS or (some and not some & REMARKS)
    }


def _bidders(header: Header, free: dict[int, set[str]]) -> list[int]:
    for tier in _BIDDERS:
        columns = [at for at, words in free.items() if words & tier and not words & _ITEMS]
        columns = [at for at in columns if header.filled(at)]
        columns = [at for at in columns if free[at] <= SUPPLIERS or not _is_ticked(header, at)]
        columns = [at for at in columns if set(header.filled(at)) != {"anonymous"}]
        if tier is not _BIDDERS[-1]:
            columns = [at for at in columns if not free[at] & (_BIDDERS[-1] | _ABOUT)]
        if columns:
            return columns
    return []


def is_price(header: Header, column: int, words: set[str]) -> bool:
    """Whether a column's heading speaks of a price that is bid, over numbers."""
    priced = words & PRICES or heading_key(header.cells[column]) == "howmuch"
    counts = words & {"many", "quantity", "qty"}
    if words & PRICES <= {"bid", "offer"} and "per" not in words:  # as in `Bid volume`
        counts |= words & {"capacity", "volume", "size", "units"}
    return bool(priced) and not (words & _NOT_PRICES or counts) and is_numeric(header, column)


def is_numeric(header: Header, column: int) -> bool:
    """Whether at least half of a column's cells that say anything are numbers."""
    cells = [cell for cell in header.filled(column)[:50] if not is_no_bid(cell)]
    return bool(cells) and 2 * sum(map(is_amount, cells)) >= len(cells)


def is_worded(header: Header, column: int) -> bool:
    """Whether a column holds names, and neither numbers nor ticks."""
    names = any(cell.casefold() not in TICKS for cell in header.filled(column))
    return names and not is_numeric(header, column)


def _is_ticked(header: Header, column: int) -> bool:
    cells: Sequence[str] = header.filled(column)
    return bool(cells) and all(c.casefold() in TICKS or c in ("0", "1") for c in cells)


def _is_question(header: Header, column: int) -> bool:
    return len(heading_words(header.cells[column])) > 3 or header.heading(column).endswith("?")
