"""Which column is what, where the headings do not say."""

import math
from collections.abc import Sequence

from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.account import showing
from auction.formats.common.draft import Draft, Problems
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal, several
from auction.formats.common.usual_answers import ONE_LOT
from auction.formats.sheets.ambiguities.binding import ask_of_binding, likely_roles
from auction.formats.sheets.cells.amounts import AmountReader
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.layouts.guesses import (
    COUNTS,
    LABELS,
    PRICES,
    fill_roles,
    is_numeric,
    is_price,
    is_worded,
)
from auction.formats.sheets.layouts.header import (
    AS_MATRIX,
    Header,
    candidates,
    column_answers,
    takes,
    top_rows,
)
from auction.formats.sheets.layouts.headings import TICKS, heading_key, heading_words, vocabulary
from auction.formats.sheets.layouts.matrix import matrix_header, price_columns
from auction.formats.sheets.layouts.row_reader import RowReader
from auction.formats.sheets.layouts.tabulation import tabulation_header

_AS_WIDE = Answer("each column is an item, and holds the units wanted", {"format": "wide"})
_OF_BIDDERS = vocabulary(
    "paid deposit member agree agreed accept terms consent registered confirmed verified "
    "newsletter age rating score zip postcode year"
)
_ENDS = vocabulary("origin destination from to von nach origen destino départ arrivée")
_JOBS = vocabulary("job project contract tender rfq rfp auction letting proposal")
_QUALIFIERS = (
    _ENDS
    | _JOBS
    | vocabulary(
        "section session slot period term semester day week month shift hour size colour color "
        "grade variant region zone area band block location site floor room row seat class group"
    )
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


def no_header(sheet: Sheet, options: ReadOptions) -> InputError:
    """The error for a sheet in which no row names the value and one more role."""
    rows = top_rows(sheet)
    if not rows:
        return InputError("holds no rows")
    row, cells = max(rows, key=lambda row: (len(candidates(row[1], options)), min(len(row[1]), 3)))
    header = Header(sheet, row, cells, candidates(cells, options))
    for heading in (options.get("columns") or {}).values():
        if heading and isinstance(heading, str):
            header.headed(heading, "--column")
    for heading in several(options.get("ignore")):
        header.aside.update(header.headed(heading, "--ignore"))
    if "value" not in (options.get("columns") or {}):
        check_for_pairs(sheet, options)
    fill_roles(header, options)
    numbered = any(is_numeric(header, at) for at in range(min(len(cells), 500)))
    headed = not any(map(_is_number, (cells[0], cells[-1])))
    if header.found or (numbered and headed and len(cells) > 1):
        role = "bidder" if "value" in header.found else "value"
        matrix = matrix_header(sheet, options) if role == "value" else None
        tabular = matrix is not None and len(price_columns(matrix, options)) > 1
        both = {"bidder", "bundle"} <= header.found.keys()
        error = no_column(header, role, False, [AS_MATRIX] * (tabular and not both))
        more = Problems()
        if role == "bidder":
            ask_of_binding(header, options, (), options.get("side") == "buy", more)
        return showing(InputError([*error.problems, *more]), header.preview())
    headings = listed([quoted(cell.strip(), 30) for cell in cells if cell.strip()], limit=8)
    error = InputError(
        f"found no header such as 'bidder,bundle,value' in {headings}; add one, "
        "or give --format if this is not a sheet",
        sheet.place(row, -1, ""),
    )
    return showing(error, header.preview())


def check_for_pairs(sheet: Sheet, options: ReadOptions) -> None:
    """Ask where several names each stand over a unit price and a total."""
    if header := tabulation_header(sheet, options):
        names = listed(quoted(header.heading(at), 30) for at in header.prices)
        own = Header(sheet, header.row, dict(top_rows(sheet))[header.row], {})
        single = [at for at in header.prices if len(own.headed(own.heading(at), "")) == 1]
        answers = [AS_MATRIX, *(takes(own, "value", at) for at in single)]
        words = f"The sheet has a unit price and a total for each of {names}"
        error = refusal("format", words, *answers, place=sheet.place(header.row, -1, ""))
        raise showing(error, own.preview())


def _is_number(cell: str) -> bool:
    return cell.strip().replace(".", "").isdecimal()


def no_column(
    header: Header, role: str, optional: bool, first: Sequence[Answer] = ()
) -> InputError:
    """The question of which column has a role."""
    others = [at for at in header.others() if header.heading(at)]
    taken = {at for columns in header.found.values() for at in columns} | header.aside
    spare = others or [at for at in range(len(header.cells)) if at not in taken]
    spare = [at for at in spare[:200] if header.heading(at)]
    if role == "value":
        spare = [at for at in spare if is_numeric(header, at)]
    else:
        spare.sort(key=lambda at: not is_worded(header, at))
    answers = _and_the_rest(header, role, [*first, *(takes(header, role, at) for at in spare)])
    answers += [ONE_LOT] * (role == "bundle")
    if optional:
        answers.append(Answer("each row is a bidder of its own", {"columns": {role: ""}}))
    among = f" among {listed(quoted(header.heading(at), 30) for at in others)}" if others else ""
    words = f"Found no {role} column{among}" + ("" if answers else "; add one")
    return refusal(role, words, *answers, place=header.sheet.place(header.row, -1, ""))


def _and_the_rest(header: Header, role: str, likely: list[Answer]) -> list[Answer]:
    """The likely answers, and then one for every other column."""
    given = [answer.options for answer in likely]
    return likely + [each for each in column_answers(header, role) if each.options not in given]


def check_items(reader: RowReader, items: list[int], worded: list[int]) -> None:
    """Ask unless the columns that a wide sheet would take for `items` surely are."""
    header, options = reader.header, reader.options
    place = header.sheet.place(header.row, -1, "")
    described = [at for at, cell in enumerate(header.cells[:200]) if heading_key(cell) in _TITLES]
    named = _bundle_answers(
        header, list(dict.fromkeys([*worded, *filter(header.filled, described)]))
    )
    if not items:
        words = "Found no bundle column, and no column of quantities for an item"
        answers = _and_the_rest(header, "bundle", named)
        answers.insert(len(answers) if named else 0, ONE_LOT)
        raise refusal("bundle", words, *answers, place=place)
    if not reader.layout_is_guessed or reader.items.known:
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
        answers = _and_the_rest(header, "bundle", answers)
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
    ends = [heading for heading in headings if not _ENDS.isdisjoint(heading_words(heading))]
    if len(pair := ends if len(ends) > 1 else headings) == 2 or len(ends) > 1:
        together = Answer("these name an item together", {"columns": {"bundle": pair}})
        answers.insert(0 if len(ends) > 1 else len(answers), together)
    return answers


def _is_no_item(header: Header, column: int, words: set[str], beside_names: bool) -> bool:
    """Whether a column numbers the lots, or says something about each bidder."""
    cells = header.filled(column)
    ticks = all(cell in ("0", "1") or cell.casefold() in TICKS for cell in cells)
    if not ticks and _is_label(header.cells[column]):
        return True
    if not ticks and any(len(cell) > 9 and cell.isdecimal() for cell in cells):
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


def warn_of_columns(header: Header, draft: Draft, options: ReadOptions) -> None:
    """Warn of an unread column that may be the bid, a quantity, or part of an item's name."""
    chosen = options.get("columns") or {}
    read = {at for columns in header.found.values() for at in columns} | header.shown.keys()
    for at in set(range(min(len(header.cells), 200))) - read - header.aside:
        heading, words = header.heading(at), set(heading_words(header.cells[at]))
        ignore = Answer("it does not matter", {"ignore": [heading]}, assumed=True)
        if "value" not in chosen and header.key("value") == "value" and is_price(header, at, words):
            said = f"The bids were taken from the value, and not from {quoted(heading)}"
            draft.warnings.append(assumption("value", said, ignore, takes(header, "value", at)))
        elif "bundle" not in header.found:
            continue
        elif (
            words & COUNTS
            and "per" not in words
            and "quantity" not in {*header.found, *chosen}
            and is_numeric(header, at)
        ):
            said = f"The column {quoted(heading)} was not read as the units of each bid"
            draft.warnings.append(
                assumption("quantity", said, ignore, takes(header, "quantity", at))
            )
        elif words & _QUALIFIERS and _divides_items(header, at):
            both = [*map(header.heading, header.found["bundle"]), heading]
            said = f"Rows that differ under {quoted(heading)} were read as bids on one item"
            answer = Answer("these name an item together", {"columns": {"bundle": both}})
            draft.warnings.append(assumption("bundle", said, ignore, answer))


def check_what_is_summed(header: Header, options: ReadOptions) -> None:
    """Rows that add up are the parts of something, which a column such as `Job` may name."""
    if "bundle" not in header.found or header.added or "bundle" in (options.get("columns") or {}):
        return
    others = [at for at in header.others()[:200] if header.heading(at)]
    if jobs := [at for at in others if not _JOBS.isdisjoint(heading_words(header.cells[at]))]:
        answers = _and_the_rest(header, "bundle", [takes(header, "bundle", at) for at in jobs])
        words = "The rows add up to one bid for each thing awarded, which several columns may name"
        raise refusal("bundle", words, *answers, place=header.place(header.row, jobs[0]))


def _divides_items(header: Header, column: int) -> bool:
    named = [(*(row[at] for at in header.found["bundle"]), row[column]) for row in header.sample]
    return len(set(named)) > len({name[:-1] for name in named})
