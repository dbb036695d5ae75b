"""Which columns of a wide sheet are items. One that holds words and no quantity is of notes."""

import math
import re
from itertools import islice

from auction.base.text import quoted
from auction.formats.common.draft import SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal
from auction.formats.common.usual_answers import ONE_LOT
from auction.formats.sheets.cells.amounts import AmountReader, is_amount
from auction.formats.sheets.cells.grid import UnreadableCell
from auction.formats.sheets.cells.headings import (
    COUNTS,
    LABELS,
    NOT_ITEMS,
    ONE_ITEM,
    PRICES,
    REMARKS,
    TICKS,
    heading_key,
    heading_words,
    vocabulary,
)
from auction.formats.sheets.cells.limit_headings import likely_roles
from auction.formats.sheets.inference.columns import ENDS, and_the_rest
from auction.formats.sheets.inference.guesses import is_numeric
from auction.formats.sheets.inference.header_search import AS_MATRIX, takes
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.formats.sheets.layouts.wide import named_items

_AS_WIDE = Answer("each column is an item, and holds the units wanted", {"format": "wide"})
_OF_BIDDERS = vocabulary(
    "paid deposit member agree agreed accept terms consent registered confirmed verified "
    "newsletter age rating score zip postcode year"
)
_OF_PEOPLE = vocabulary("name email mail phone address city country contact company why reason")
_TITLES = vocabulary("description beschreibung bezeichnung désignation descripción")
_BESIDE_BIDS = vocabulary(
    "unitprice unitcost totalcost reserve reserveprice startingbid minimumbid openbid bidtime "
    "retailvalue estimate"
)
_OF_OFFERS = vocabulary(
    "qty quantity percent pct vat tax discount days weeks lead leadtime weight price cost fee total"
)
_SMALL_COUNT = 20
_FRACTION = re.compile(r"\d*[.,]0*[1-9]\d*")


def item_columns(
    header: Header, terms: SellerTerms, options: ReadOptions, guessed: bool, warnings: list[str]
) -> list[int]:
    """The columns of quantities. Unless the layout is only `guessed`, none is asked about."""
    reader, known = RowReader(header, "wide", terms, options), terms.supplies or ()
    ids = header.column("id")
    if ids is not None and _is_item(reader, ids):
        del header.found["id"]
    taken = {column for columns in header.found.values() for column in columns} | header.aside
    others = [column for column in range(len(header.cells)) if column not in taken]
    counted, worded = _contents(header, others)
    aside = {column for column in others if heading_key(header.cells[column]) in NOT_ITEMS}
    aside -= {column for column in sorted(aside & counted) if _is_item(reader, column)}
    notes = {c for c in aside | (worded - counted) if header.cells[c].strip() not in known}
    _refuse_item_names(header, sorted(notes - aside))
    first_role = min(columns[0] for columns in header.found.values())
    items = [
        at
        for at in others  # a column with no heading, before the first role, numbers the rows
        if at not in notes and (header.heading(at) or (at in counted and at > first_role))
    ]
    named_items(reader, items)
    if not reader.draft.problems:  # which the parser reports
        _check_items(reader, items, sorted(notes - aside), guessed)
    reader.warn_of_unread(sorted(notes - (aside - counted)))
    warnings += reader.draft.warnings
    return items


def _is_item(reader: RowReader, column: int) -> bool:
    """Whether a column is an item's in spite of its heading: `NO` may be Norway and `ID` Idaho.

    With no list of items, zeros and ones tell, unless they only number two rows.
    """
    heading = reader.header.cells[column].strip()
    if reader.items.known is not None:
        return heading in reader.items.known
    cells = [cell.strip() or "0" for cell in islice(reader.header.cells_of(column), 1000)]
    if {*cells} != {"0", "1"} or cells == ["0", "1"] or heading_key(heading) in REMARKS:
        return False
    reader.draft.warnings.append(
        f"The column {quoted(heading)} holds zeros and ones, so it was read as an item. "
        "If it is none, list the items with --items."
    )
    return True


def _refuse_item_names(header: Header, worded: list[int]) -> None:
    """Words under `item 1` and `item 2` are a bundle, and no notes."""
    stems = {at: re.fullmatch(r"(\D+)\d+", heading_key(header.cells[at])) for at in worded}
    if columns := [at for at, stem in stems.items() if stem and stem[1] in ONE_ITEM]:
        headings = list(map(header.heading, columns))
        raise refusal(
            "bundle",
            "This column holds words, where an item's quantities were expected",
            Answer("these list each bid's items", {"columns": {"bundle": headings}}),
            place=header.place(header.row, columns[0]),
        )


def _contents(header: Header, columns: list[int]) -> tuple[set[int], set[int]]:
    """The columns that hold a quantity, and those that hold words before any quantity."""
    counted: set[int] = set()
    worded: set[int] = set()
    for _, cells in header.body():
        for column in columns:
            if cell := cells[column]:
                tick = TICKS.get(cell.strip().casefold())
                if tick or is_amount(cell) or type(cell) is UnreadableCell:
                    counted.add(column)
                elif tick is None:
                    worded.add(column)
        if not (columns := [column for column in columns if column not in counted]):
            break
    return counted, worded


def _check_items(reader: RowReader, items: list[int], worded: list[int], guessed: bool) -> None:
    """Ask unless the columns that a wide sheet would take for `items` surely are."""
    header, options = reader.header, reader.options
    place = header.sheet.place(header.row, -1, "")
    described = [at for at, cell in enumerate(header.cells[:200]) if heading_key(cell) in _TITLES]
    named = _bundle_answers(
        header, list(dict.fromkeys([*worded, *filter(header.filled, described)]))
    )
    if not items:
        words = "Found no bundle column, and no column of quantities for an item"
        answers = and_the_rest(header, "bundle", named)
        answers.insert(len(answers) if named else 0, ONE_LOT)
        raise refusal("bundle", words, *answers, place=place)
    if not guessed or reader.items.known:
        return
    supplied = options.get("supplies") or {}
    lone = len(items) == 1 and not supplied
    items = [at for at in items if header.heading(at) not in supplied]
    words_of = {at: set(heading_words(header.cells[at])) for at in items}
    counts = [at for at in items if words_of[at] & COUNTS]
    labels = any(_is_label(header.cells[at]) for at in items)
    if len(items) > 1 and not (counts or labels) and _are_prices(reader, items):
        words = "The cells under the items look like prices, and not like quantities"
        raise refusal("format", words, AS_MATRIX, _AS_WIDE, place=place)
    varied = [at for at in worded if _may_name_items(header, at)]
    odd = [at for at in items if _is_no_item(header, at, words_of[at], bool(worded))]
    odd += [at for at in items if at not in odd and heading_key(header.cells[at]) in _BESIDE_BIDS]
    stocked = "supply" in options
    if not lone:
        odd += [at for at in items if at not in odd and _is_no_count(header, at, stocked)]
    if lone and not odd and (varied or not (counts or _are_units(reader, items[0], worded))):
        odd = items
    if odd:
        odd.sort(key=lambda at: not _is_label(header.cells[at]))
        numbers = [at for at in odd if is_numeric(header, at) and at not in counts]
        numbers = [at for at in numbers if not words_of[at] & (_OF_BIDDERS | PRICES)]
        words = f"Found no bundle column, and {quoted(header.heading(odd[0]))} may be no item"
        answers = [*named, *(takes(header, "bundle", at) for at in numbers)]
        if numbers and _is_label(header.cells[numbers[0]]) and not varied:
            answers.insert(0, answers.pop(len(named)))
        if len(odd) < len(items):
            unread = {"ignore": list(map(header.heading, odd))}
            answers.append(Answer("only the other columns are items", unread))
        answers = and_the_rest(header, "bundle", answers)
        raise refusal("bundle", words, *answers, ONE_LOT, _AS_WIDE, place=place)
    if lone and (others := named if counts else [*named, takes(header, "bundle", items[0])]):
        words = f"The column {quoted(header.heading(items[0]))} was read as one item's quantities"
        wide = _AS_WIDE._replace(assumed=True)
        reader.draft.warnings.append(assumption("bundle", words, wide, *others))


def _may_name_items(header: Header, column: int) -> bool:
    about_bidders = not _OF_PEOPLE.isdisjoint(heading_words(header.cells[column]))
    return not about_bidders and len(set(header.filled(column))) > 1


def _are_units(reader: RowReader, column: int, worded: list[int]) -> bool:
    """Whether a lone column holds ones, has a plural heading such as `Widgets`, or a supply."""
    header = reader.header
    if worded or not is_numeric(header, column):
        return False
    ones = set(header.filled(column)) <= {"0", "1"}
    return ones or header.heading(column).endswith("s") or "supply" in reader.options


def _is_label(heading: str) -> bool:
    """Whether a heading is such as `auction_id` or `Stall no`. `No 7` may be an item."""
    words = heading_words(heading)
    glued = heading_key(heading) in ("auctionid", "listingid", "tenderid", "projectid", "auction")
    labelled = len(words) > 1 and not LABELS.isdisjoint(words) and "of" not in words
    return glued or (labelled and not words[-1].isdigit())


def _bundle_answers(header: Header, worded: list[int]) -> list[Answer]:
    headings = [heading for heading in map(header.heading, worded) if heading]
    answers = [takes(header, "bundle", at) for at in worded if header.heading(at)]
    ends = [heading for heading in headings if not ENDS.isdisjoint(heading_words(heading))]
    if len(pair := ends if len(ends) > 1 else headings) == 2 or len(ends) > 1:
        together = Answer("these name an item together", {"columns": {"bundle": pair}})
        answers.insert(0 if len(ends) > 1 else len(answers), together)
    return answers


def _is_no_item(header: Header, column: int, words: set[str], beside_names: bool) -> bool:
    """Whether a column numbers the lots, holds fractions, or says something about each bidder."""
    cells = header.filled(column)
    ticks = all(cell in ("0", "1") or cell.casefold() in TICKS for cell in cells)
    if not ticks and _is_label(header.cells[column]):
        return True
    if not ticks and any(len(cell) > 9 and cell.isdecimal() for cell in cells):
        return True
    if 2 * sum(bool(_FRACTION.fullmatch(cell)) for cell in cells) > len(cells) > 1:
        return True
    return bool(words & _OF_BIDDERS) and (beside_names or not ticks)


def _is_no_count(header: Header, column: int, stocked: bool) -> bool:
    """Whether a column holds more than ticks and small counts, or is headed as a term of a bid."""
    cells = {cell for cell in header.filled(column) if cell.casefold() not in TICKS} - {"0", "1"}
    heading = header.cells[column]
    if cells and (likely_roles(heading) or not _OF_OFFERS.isdisjoint(heading_words(heading))):
        return True
    large = (cell.isdecimal() and (len(cell) > 9 or int(cell) > _SMALL_COUNT) for cell in cells)
    return not stocked and any(large)


def _are_prices(reader: RowReader, items: list[int]) -> bool:
    """Whether the value is the sum of each row, or every row asks for far more than there is."""
    header = reader.header
    amounts = AmountReader(lambda: (), reader.options.get("decimal"), plain=True)

    def amount(cell: str) -> float:
        try:
            return amounts.money(cell)
        except ValueError:
            return 0

    rows = [[amount(row[at]) for at in (*items, reader.value_column)] for row in header.sample[:50]]
    rows = [row for row in rows if any(row[:-1])]
    if not rows or max(max(row[:-1]) for row in rows) <= 1:
        return False
    if all(math.isclose(math.fsum(row[:-1]), row[-1]) for row in rows):
        return True
    stocked = "supply" in reader.options or "supplies" in reader.options
    return not stocked and all(max(row[:-1]) >= 10 for row in rows)
