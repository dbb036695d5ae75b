"""Terms that stand beside the bids: each lot's title, supply and reserve, and bidders' limits."""

from collections.abc import Sequence
from typing import Any

from auction.base.text import quoted
from auction.formats.common.constraints import StatedConstraints
from auction.formats.common.draft import Draft, RowLimits
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, cause
from auction.formats.sheets.cells.fields import Fields, Parser
from auction.formats.sheets.cells.grid import tidy
from auction.formats.sheets.layouts.header import Header

LIMITS = ("from", "to", "capacity", "fixed")
OF_LOTS = ("title", "supply", "reserve")
_NONE = {"-", "–", "—", "n/a", "na", "none", "no limit", "unlimited", "no reserve", "null"}
_OPEN = {"+", "inf", "infinity", "∞", "and up", "and above", "or more", "max"}

Cells = dict[int, dict[str, Any]]


def read_terms_beside(header: Header, draft: Draft, options: ReadOptions) -> Cells:
    """Add the lots' terms and the budgets to a draft. Returns what each row states."""
    roles = [role for role in (*OF_LOTS, *LIMITS, "budget") if role in header.found]
    if not roles:
        return {}
    columns = {role: header.found[role][0] for role in roles}
    table = Fields(
        header.sheet, (header.row, header.cells), columns, draft.problems, options.get("decimal")
    )
    table.hold_numbers(set(roles) - {"title"})
    parsers = {role: _parser(table, role) for role in roles}
    wanted = {*draft.rows, *draft.lots}
    stated = {row: table.read(row, cells, parsers) for row, cells in header.body() if row in wanted}
    items, bidders, bundles = list(draft.items), list(draft.bidders), draft.bundles()
    lots = [*zip(draft.rows, bundles, strict=True), *draft.lots.items()]
    for role in set(roles) & set(OF_LOTS):
        alone = [(row, items[min(lot)]) for row, lot in lots if len(lot) == 1]
        terms = _one_for_each(table, role, alone, stated)
        if role == "reserve":
            _check_packages(table, [(r, lot) for r, lot in lots if len(lot) > 1], stated, draft)
            draft.terms.rules.setdefault("reserve_prices", {}).update(terms)
        else:
            (draft.titles if role == "title" else draft.supplies).update(terms)
    if "budget" in roles:
        owners = [
            (row, bidders[owner]) for row, owner in zip(draft.rows, draft.owners, strict=True)
        ]
        for name, most in _one_for_each(table, "budget", owners, stated).items():
            add_budget(draft, name, most, header.place(header.row, columns["budget"]))
    return stated


def add_budget(draft: Draft, bidder: str, most: float, place: str) -> None:
    """Cap the sum of one bidder's winning bids."""
    draft.budgets = draft.budgets or StatedConstraints()
    draft.budgets.add({"kind": "spend", "bidders": [bidder], "max": most}, lambda _: place)


def note_limits(header: Header, draft: Draft, stated: Cells) -> None:
    """Give each bid that is left the limits of its row."""
    if header.found.keys().isdisjoint(LIMITS) and not draft.capacities:
        return
    counted = "quantity" in header.found
    for row, owner, bundle in zip(draft.rows, draft.owners, draft.bundles(), strict=True):
        low, high, capacity, fixed = map(stated.get(row, {}).get, LIMITS)
        capacity = draft.capacities.get(owner, capacity)
        place = header.sheet.place(row, -1, "")
        draft.limits.append(RowLimits(place, low, high, capacity, fixed, counted))
        own = None if draft.capacities else capacity
        for item, units in bundle.items():
            draft.reach[item] = max(draft.reach.get(item, 1), units, high or own or low or 1)


def _parser(table: Fields, role: str) -> Parser:
    if role == "title":
        return tidy
    if role in ("reserve", "budget", "fixed"):
        parse = table.amount(f"the {role} {'amount' if role == 'fixed' else ''}".strip())
    else:
        what = {"from": "the start of a range", "to": "the end of a range"}.get(role, f"the {role}")
        parse = table.count(what, least=int(role in ("to", "supply")))
    empty = _NONE | _OPEN if role == "to" else _NONE
    if role == "from":
        return lambda cell: None if tidy(cell).casefold() in empty else parse(_bare(cell))
    return lambda cell: None if tidy(cell).casefold() in empty else parse(cell)


def _bare(cell: str) -> str:
    """The number in `100+`."""
    return cell.strip().removesuffix("+") if cell.strip().endswith("+") else cell


def _one_for_each(
    table: Fields, role: str, named: Sequence[tuple[int, str]], stated: Cells
) -> dict[str, Any]:
    """What the rows of each lot or bidder say. They may leave it empty, but not differ."""
    first: dict[str, int] = {}
    for row, name in sorted(named):
        if stated[row].get(role) is None:
            continue
        earlier = first.setdefault(name, row)
        if stated[earlier][role] != stated[row][role] and role != "title":
            words = f"The {role} of {quoted(name)} differs from {table.place(earlier)}"
            table.problems.add(table.place(row, role), cause("column", words, _unread(table, role)))
            break
    return {name: stated[row][role] for name, row in first.items()}


def _check_packages(
    table: Fields, packages: Sequence[tuple[int, Any]], stated: Cells, draft: Draft
) -> None:
    for row in [row for row, _ in packages if stated[row].get("reserve")][:1]:
        words = "A reserve price belongs to one item, so leave it empty beside several"
        draft.problems.add(
            table.place(row, "reserve"), cause("column", words, _unread(table, "reserve"))
        )


def _unread(table: Fields, role: str) -> Answer:
    heading = table.headings[table.columns[role]].strip()
    return Answer("the column binds no one", {"columns": {role: ""}, "ignore": [heading]})
