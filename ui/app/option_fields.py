"""A field for each option that a mechanism's tags describe."""

from typing import Any

import streamlit as st

from auction import Rules
from mechanisms import Mechanism, Option
from ui.app.markup import label
from ui.app.parts import note, write

_ANNOUNCE = "Choose it before you see the bids, or a bidder could steer your choice."
_SHORT_TITLE = 20


def option_fields(
    mechanism: Mechanism, rules: Rules, key: str, width: int | None = None
) -> dict[str, Any]:
    """Show the fields, and give the options that were set to something other than their default.

    A field with a long title or placeholder gets twice the `width`.
    """
    defaults, chosen = mechanism.options, dict[str, Any]()
    for option in mechanism.fields:
        if option.kind == "bids" or (option.kind == "word" and not option.choices):
            continue
        if option.obstacle and (why := option.obstacle(rules, chosen)) is not None:
            write(note(why) if why else "")
            continue
        wide = any(len(text) > _SHORT_TITLE for text in (option.title, option.unset))
        value = _field(
            option,
            defaults[option.name],
            key=f"{key}-{mechanism.name}-{option.name}",
            help=label(f"{option.help} {_ANNOUNCE}"),
            placeholder=option.unset[:1].upper() + option.unset[1:],
            persist_state="session",
            width=width * (1 + wide) if width else "stretch",
        )
        if value not in (None, defaults[option.name]):
            chosen[option.name] = value
    return chosen


def _field(option: Option, default: Any, **common: Any) -> Any:
    title = label(option.title)
    if values := list(option.choices):
        first = values.index(default) if default in values else None
        return st.selectbox(title, values, first, option.choices.__getitem__, **common)
    kind: Any = int if option.kind == "whole" else float
    least, most, start, step = (
        kind(number) if isinstance(number, int | float) else None
        for number in (option.least, option.most, default, option.step or 1)
    )
    shown = "%g" if kind is float else None
    return st.number_input(title, least, most, start, step, shown, **common)
