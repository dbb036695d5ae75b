"""A matrix in which each bidder has a pair of columns: a unit price, and its extension."""

import re
from collections.abc import Sequence
from itertools import pairwise

from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import several
from auction.formats.sheets.cells.grid import Sheet, filled_down
from auction.formats.sheets.inference.header_search import candidates
from auction.formats.sheets.layouts.header import Header, top_rows

_PRICE = re.compile(
    r"(?P<name>.*?)[\s_:-]*(?<![^\W_])(?:(?P<unit>unit[ _]?(?:price|cost|bid)|rate|einheitspreis)"
    r"|(?:extension|extended|ext\.?|(?:line |bid )?total)(?:[ _](?:price|cost|amount))?"
    r"|amount|gesamtpreis)(?: ?\(.*\))?",
    re.IGNORECASE,
)


def tabulation_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    """A header with each bidder's name over one column, if the sheet has such pairs.

    That column is the extension, unless the owner says that prices are for one unit.
    """
    above: Sequence[str] = ()
    for row, cells in top_rows(sheet)[:20]:
        if pairs := _pairs(cells[:500], above):
            return _header(Header(sheet, row, list(cells), {}), pairs, options)
        above = cells
    return None


def _pairs(cells: Sequence[str], above: Sequence[str]) -> dict[str, tuple[int, int]]:
    """Each bidder's two columns. Its name starts their headings, or stands above them."""
    found = [_PRICE.fullmatch(" ".join(cell[:200].split())) for cell in cells]
    pairs = {}
    for at, (unit, total) in enumerate(pairwise(found)):
        if unit and total and unit["unit"] and not total["unit"]:
            over = (" ".join(filled_down(cell).split()) for cell in above[at : at + 2])
            name = unit["name"] or next(filter(None, over), "")
            if not name or name in pairs or unit["name"] != total["name"]:
                return {}
            pairs[name] = at, at + 1
    return pairs if len(pairs) > 1 else {}


def _header(header: Header, pairs: dict[str, tuple[int, int]], options: ReadOptions) -> Header:
    per_unit, cells = options.get("price_per") == "unit", list(header.cells)
    for name, (unit, total) in pairs.items():
        read, other = (unit, total) if per_unit else (total, unit)
        cells[read], cells[other] = name, ""
        header.prices.append(read)
        header.aside.add(other)
    header.cells, header.extended = cells, not per_unit
    header.found = candidates(["" if c in pairs else c for c in cells], options)
    for role in ("bidder", "value", "id"):
        header.found.pop(role, None)
    ignored = several(options.get("ignore"))
    first = next((at for at, cell in enumerate(cells) if cell.strip() not in ("", *ignored)), 0)
    header.found.setdefault("bundle", [first])
    counts = (cell for at in header.found.get("quantity", ()) for cell in header.filled(at))
    if not per_unit and not all(cell.isdecimal() for cell in counts):
        del header.found["quantity"]  # it measures work, which the extension already covers
    return header
