"""Plain controls for one constraint, of any kind."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from auction import Auction
from auction.base.decimals import exact
from auction.base.text import printable
from ui.app.editing.amounts import amount_text, read_amount, reading_of
from ui.app.parts import note, write
from ui.app.terms import words_for

_KINDS = {
    "units": "Limit the units won",
    "winners": "Limit the number of winners",
    "preference": "Prefer or penalise some bids",
    "spend": "Limit the spend",
}
_NUMBERS = {
    "units": {
        "max_share": "At most, in % of the {supply}",
        "max": "At most, in units",
        "min_share": "At least, in % of the {supply}",
        "min": "At least, in units",
    },
    "winners": {
        "max": "At most so many winners",
        "min": "At least so many winners",
        "min_units": "Units that make a winner",
    },
    "preference": {"percent": "Counts as better by, in %", "penalty": "Penalty if it wins"},
    "spend": {"max": "At most, in money", "max_share": "At most, in % of all winning bids"},
}
_HINTS = {
    "preference": "A negative percent counts as worse. It applies to all of a bidder's bids, so "
    "only a penalty can be narrowed to some items.",
    "spend": "This limits the winning bids, and not the payments. It reads the prices, so no "
    "mechanism is truthful under it.",
}
_FLOORS = ("min", "min_share")


def constraint_form(market: Auction, given: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Show the controls, filled in from `given`, and return the JSON data that they now say."""
    words = words_for(market)
    first, second = st.columns(2)
    kind = first.selectbox(
        "Kind of rule",
        list(_KINDS),
        list(_KINDS).index(given.get("kind", "units")),
        _KINDS.__getitem__,
        key=f"{key}-kind",
    )
    name = second.text_input("Name", given.get("name"), key=f"{key}-name", placeholder="Optional")
    fields: dict[str, Any] = {"kind": kind, "name": name.strip() if name else None}
    apart, per = [], given.get("per", ())
    scopes = ("bidder", words.bidder, market.bidders), ("item", "item", market.items)
    for column, (noun, word, names) in zip(st.columns(2), scopes, strict=True):
        chosen = given.get(f"{noun}s", ())
        fields[f"{noun}s"] = column.multiselect(
            f"{word.capitalize()}s",
            list(dict.fromkeys([*names, *chosen])),
            chosen,
            printable,
            key=f"{key}-{noun}s",
            placeholder="All of them",
        )
        title = f"For each {word} separately"
        if column.checkbox(title, noun in per, key=f"{key}-per-{noun}"):
            apart.append(noun)
    fields["per"] = apart[0] if len(apart) == 1 else apart
    own = given if given.get("kind") == kind else {}
    numbers = [
        (field, title.format(supply=words.supply))
        for field, title in _NUMBERS[kind].items()
        if field not in _FLOORS or market.rules.side == "buy" or own.get(field)
    ]
    for start in range(0, len(numbers), 2):
        for column, (field, title) in zip(st.columns(2), numbers[start : start + 2], strict=False):
            with column:
                fields[field] = _number(kind, field, title, own.get(field), f"{key}-{kind}-{field}")
    write(note(_HINTS[kind]) if kind in _HINTS else "")
    return {field: value for field, value in fields.items() if value not in (None, "", [])}


def _number(kind: str, field: str, title: str, value: float | None, key: str) -> float | str | None:
    """A share is typed as a percentage. What is out of range is for the rules to refuse."""
    common: dict[str, Any] = {"key": key, "placeholder": "1" if field == "min_units" else "Not set"}
    if field.endswith("_share"):
        shown = None if value is None else float(exact(value) * 100)
        typed = st.number_input(title, 0.0, 100.0, shown, 5.0, "%.10g", **common)
        return None if typed is None else float(exact(typed) / 100)
    if kind in ("units", "winners"):
        whole = None if value is None else int(value)
        return st.number_input(title, int(field == "min_units"), None, whole, **common)
    text = st.text_input(title, amount_text(value), **common)
    if reading := reading_of(text):
        write(note(f"{reading}."))
    return read_amount(text)
