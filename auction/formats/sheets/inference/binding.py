"""Columns that look binding, such as a capacity or a reserve: used or asked about, not dropped."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from auction.base.text import quoted, series
from auction.formats.common.account import Preview
from auction.formats.common.draft import Problems
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, Question, cause, several
from auction.formats.sheets.cells.amounts import is_amount
from auction.formats.sheets.cells.grid import filled_down
from auction.formats.sheets.cells.headings import (
    LABELS,
    NOTES,
    STARTING_PRICES,
    heading_key,
    heading_words,
    vocabulary,
)
from auction.formats.sheets.cells.limit_headings import (
    LIMIT_WORDS,
    NOT_LIMITS,
    TITLES,
    likely_roles,
)
from auction.formats.sheets.layouts.header import Header

_MEANINGS = {
    "quantity": "is the number of units in the row's bid",
    "value": "is the price that counts",
    "reserve": "is the reserve price of one unit",
    "supply": "is the number of units for sale or needed",
    "capacity": "is the most units that a row or its bidder can take",
    "budget": "is the most that a bidder's winning bids may total",
    "from": "is the fewest units at the row's price",
    "to": "is the most units at the row's price",
    "fixed": "is a charge that is added once",
}
_LET_BE = NOT_LIMITS | LABELS | vocabulary("rank ranking won winner awarded")
_UNREAD_ASKED = 5


def settle_binding(
    header: Header,
    options: ReadOptions,
    items: Collection[str],
    buying: bool,
    asked: Problems,
    by_cells: Mapping[int, list[str]],
) -> None:
    """Give a role to each such column whose heading leaves no doubt, and ask about the others.

    `by_cells` has the roles that numbers suggest, which count where a heading suggests none.
    """
    named = "bundle" in header.found and "value" in header.found
    likely = _likely(header, options, items, buying, named)
    if named and "title" not in (options.get("columns") or {}):
        _find_titles(header)
    unknown = {at: roles for at, roles in by_cells.items() if at not in likely}
    _take_plain_ones(header, likely, options, buying)
    _ask(header, likely, asked)
    for at in sorted(unknown.keys() & {*header.others()}):
        _ask(header, {at: unknown[at]}, asked)


def ask_of_binding(
    header: Header, options: ReadOptions, items: Collection[str], buying: bool, asked: Problems
) -> None:
    """The same questions, for a sheet whose main columns are still open."""
    likely = _likely(header, options, items, buying, named=True)
    _ask(header, {at: roles for at, roles in likely.items() if roles[0] != "reserve"}, asked)


def unread_numbers(preview: Preview, options: Mapping[str, Any]) -> Iterator[Question]:
    """A question for each column of numbers that was passed over, whatever its language.

    Only a person is asked these. Dates, ratings, results and reference numbers are let be.
    """
    headings, roles, rows = preview
    if "bundle" not in roles and not options.get("one_lot"):
        return
    if not {"item", "offers", "schedule"}.isdisjoint(roles):
        return
    open_roles = [role for role in _MEANINGS if role not in roles or role == "value"]
    settled = {*several(options.get("ignore")), *(options.get("exclude") or ())}
    left = _UNREAD_ASKED - len(several(options.get("ignore")))
    for at, heading in enumerate(headings):
        cells = list(dict.fromkeys(cell for row in rows if (cell := row[at].strip())))
        if roles[at] or heading in settled or not heading or headings.count(heading) > 1:
            continue
        if heading_key(heading) in NOTES or _LET_BE & {*heading_words(heading)}:
            continue
        if cells and all(map(is_amount, cells)) and (left := left - 1) >= 0:
            unread = {"ignore": [heading]}
            first = Answer("it does not change who wins", unread, True, sample=tuple(cells[:2]))
            uses = (Answer(f"it {_MEANINGS[r]}", {"columns": {r: heading}}) for r in open_roles)
            yield Question("column", f"The column {quoted(heading)} may matter", (first, *uses))


def _likely(
    header: Header, options: ReadOptions, items: Collection[str], buying: bool, named: bool
) -> dict[int, list[str]]:
    chosen: Mapping[Any, Any] = options.get("columns") or {}
    likely = {}
    for at in header.others()[:200]:
        heading = header.heading(at)
        roles = [r for r in likely_roles(heading, buying) if chosen.get(r) != ""]
        if not roles or heading in items or not any(map(is_amount, header.filled(at)[:200])):
            continue
        # Where other headings name items or bidders, `Reserve Merlot` and `Tier 1` are such names.
        if named or set(heading_words(heading)) <= LIMIT_WORDS:
            likely[at] = roles
    return likely


def _take_plain_ones(
    header: Header, likely: dict[int, list[str]], options: ReadOptions, buying: bool
) -> None:
    found = header.found
    for role in ("reserve", "from", "to", "fixed"):
        columns = [at for at, roles in likely.items() if roles[0] == role]
        columns = [at for at in columns if likely[at] != ["from", "to"]]
        if len(columns) != 1 or role in found:
            continue
        key = heading_key(header.cells[columns[0]])
        if role == "reserve":
            plain = (
                key in STARTING_PRICES
                and not buying
                and "bundle" in found
                and "quantity" not in found
            )
        else:
            plain = "tiers" in options and (role != "fixed" or key == role)
        if plain:
            found[role] = columns
            del likely[columns[0]]
    for at, roles in list(likely.items()):
        ranged = {"from", "to"} & found.keys() or any(r[1:] != ["to"] for r in likely.values())
        if roles == ["from", "to"] and ranged and _numbers_tiers(header, at):
            del likely[at]


def _numbers_tiers(header: Header, column: int) -> bool:
    cells = set(header.filled(column))
    return cells <= set(map(str, range(len(cells) + 1)))


def _ask(header: Header, likely: dict[int, list[str]], asked: Problems) -> None:
    ends = [[at for at, roles in likely.items() if roles[0] == end] for end in ("from", "to")]
    questions = [[at] for at in likely]
    if all(len(each) == 1 for each in ends):
        pair = [ends[0][0], ends[1][0]]
        questions = [pair, *([at] for at in likely if at not in pair)]
    for columns in questions:
        headings, at = list(map(header.heading, columns)), columns[0]
        answers = [
            Answer(
                f"it {_MEANINGS[role]}", {"columns": {role: headings[0]}}, sample=header.some(at)
            )
            for role in likely[at]
        ]
        if len(columns) == 2:
            both = {"columns": {"from": headings[0], "to": headings[1]}}
            answers = [Answer("they are the fewest and the most units at the row's price", both)]
        plural = len(columns) > 1
        answers.append(
            Answer(f"{'they bind' if plural else 'it binds'} no one", {"ignore": headings})
        )
        words = f"The column{'s' * plural} {series(map(quoted, headings))} may limit who can win"
        asked.add(header.place(header.row, at), cause("column", words, *answers))
        header.aside.update(columns)


def _find_titles(header: Header) -> None:
    """A column such as `Title` that says one thing for each lot."""
    lots = header.found["bundle"]
    for at, cell in enumerate(header.cells[:200]):
        taken = at in header.aside or any(at in columns for columns in header.found.values())
        if taken or heading_key(cell) not in TITLES or len(lots) > 1 or header.added:
            continue
        pairs = {(filled_down(row[lots[0]]).strip(), row[at].strip()) for row in header.sample}
        pairs = {pair for pair in pairs if pair[1]}
        if pairs and len(dict(pairs)) == len(pairs) == len({title for _, title in pairs}):
            header.found["title"] = [at]
            return
