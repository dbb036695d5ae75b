"""The first rows of an uploaded sheet, under a drop-down for each column."""

from functools import partial

import streamlit as st

from auction.formats.survey import Preview
from ui.app.editing.bound import bound
from ui.app.editing.reading import Reading
from ui.app.markup import label, tag
from ui.app.parts import heading, paged, write

_COLUMNS_SHOWN, _ROWS_SHOWN = 12, 5


def show(reading: Reading, preview: Preview) -> None:
    """Each column is a box of its own, so that they scroll together, or on a phone wrap."""
    lead = "Correct any that is wrong. Several can name one item, as From and To name a route."
    write(heading(f"What is in each column of {reading.name}?", lead))
    roles, chosen = _roles(reading, preview), reading.options.get("columns") or {}
    shown = paged(preview.headings, f"columns-{id(reading)}", _COLUMNS_SHOWN, "Find a column")
    with st.container(horizontal=True, wrap=False, key="sheet"):
        for column in shown:
            title, role = preview.headings[column], preview.roles[column]
            if reading.found.market is None and title == chosen.get("quantity"):
                role = "quantity"  # the reader takes it up only once the items have a column
            with st.container(width=170, gap="xsmall"):
                st.selectbox(
                    label(title) or f"Column {column + 1}",
                    roles,
                    format_func=roles.__getitem__,
                    disabled=not title or preview.headings.count(title) > 1,
                    **bound(
                        f"role-{column}-{roles['bidder']}", role, partial(reading.assign, column)
                    ),
                )
                cells = (row[column][:200] for row in preview.rows[:_ROWS_SHOWN])
                css = "cells-read" if role else "cells-read quiet"
                write(tag("div", css, *(tag("div", "", cell, title=cell) for cell in cells)))


def _roles(reading: Reading, preview: Preview) -> dict[str, str]:
    market = reading.found.market
    buying = (market.rules.side if market else reading.options.get("side")) == "buy"
    roles = {
        "": "Not used",
        "bidder": "Supplier" if buying else "Bidder",
        "bundle": "Item or items",
        "value": "Price",
        "quantity": "Quantity",
        "id": "Bid number",
        "time": "Time of the bid",
        "title": "Title of the item",
        "supply": "Units needed" if buying else "Units for sale",
        "reserve": "Reserve price",
        "capacity": "Capacity",
        "budget": "Budget",
        "from": "Fewest units (from)",
        "to": "Most units (to)",
        "fixed": "Fixed charge",
    }
    if "offers" in preview.roles:
        return roles | {"offers": f"A {roles['bidder'].lower()}'s prices"}
    if "item" in preview.roles or "bundle" not in preview.roles:
        return roles | {"item": "An item itself"}
    return roles
