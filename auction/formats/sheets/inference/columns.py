"""Which column is what, where the headings do not say."""

from collections.abc import Sequence

from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.account import showing
from auction.formats.common.draft import Draft, Problems
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, refusal, several
from auction.formats.common.usual_answers import ONE_LOT, PER_BUNDLE, PER_UNIT
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.cells.headings import (
    COUNTS,
    TOTALS,
    heading_words,
    vocabulary,
)
from auction.formats.sheets.inference.binding import ask_of_binding
from auction.formats.sheets.inference.guesses import fill_roles, is_numeric, is_price, is_worded
from auction.formats.sheets.inference.header_search import (
    AS_MATRIX,
    candidates,
    column_answers,
    takes,
)
from auction.formats.sheets.inference.matrix_columns import matrix_header, price_columns
from auction.formats.sheets.inference.tabulation import tabulation_header
from auction.formats.sheets.layouts.header import Header, top_rows

ENDS = vocabulary("origin destination from to von nach origen destino départ arrivée")
_JOBS = vocabulary("job project contract tender rfq rfp auction letting proposal")
_QUALIFIERS = (
    ENDS
    | _JOBS
    | vocabulary(
        "section session slot period term semester day week month shift hour size colour color "
        "grade variant region zone area band block location site floor room row seat class group"
    )
)
_EXTENDED = TOTALS | vocabulary("amount extension extended ext gesamtpreis betrag montant importe")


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
    answers = and_the_rest(header, role, [*first, *(takes(header, role, at) for at in spare)])
    answers += [ONE_LOT] * (role == "bundle")
    if optional:
        answers.append(Answer("each row is a bidder of its own", {"columns": {role: ""}}))
    among = f" among {listed(quoted(header.heading(at), 30) for at in others)}" if others else ""
    words = f"Found no {role} column{among}" + ("" if answers else "; add one")
    return refusal(role, words, *answers, place=header.sheet.place(header.row, -1, ""))


def and_the_rest(header: Header, role: str, likely: list[Answer]) -> list[Answer]:
    """The likely answers, and then one for every other column."""
    given = [answer.options for answer in likely]
    return likely + [each for each in column_answers(header, role) if each.options not in given]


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
    """Ask what the rows that add up are parts of, and what their prices are for."""
    _check_for_jobs(header, options)
    if "price_per" in options or not header.found.keys() >= {"quantity", "value"}:
        return
    column = header.found["value"][0]
    if _EXTENDED.isdisjoint(heading_words(header.cells[column])):
        words = "The prices that are added up could be for one unit, or for a row's whole quantity"
        place = header.place(header.row, column)
        raise refusal("price_per", words, PER_UNIT, PER_BUNDLE, place=place)


def _check_for_jobs(header: Header, options: ReadOptions) -> None:
    if "bundle" not in header.found or header.added or "bundle" in (options.get("columns") or {}):
        return
    others = [at for at in header.others()[:200] if header.heading(at)]
    if jobs := [at for at in others if not _JOBS.isdisjoint(heading_words(header.cells[at]))]:
        answers = and_the_rest(header, "bundle", [takes(header, "bundle", at) for at in jobs])
        words = "The rows add up to one bid for each thing awarded, which several columns may name"
        raise refusal("bundle", words, *answers, place=header.place(header.row, jobs[0]))


def _divides_items(header: Header, column: int) -> bool:
    named = [(*(row[at] for at in header.found["bundle"]), row[column]) for row in header.sample]
    return len(set(named)) > len({name[:-1] for name in named})
