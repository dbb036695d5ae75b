"""What an upload leaves open: the reader's questions, and the settings that it did not ask for."""

from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from typing import Any

import streamlit as st

from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.formats.common.questions import several
from auction.formats.survey import Preview
from ui.app.editing.bound import bound
from ui.app.editing.reading import AskedQuestion, Reading
from ui.app.markup import label
from ui.app.parts import heading, paged, write

_WIDTH = 310
_ITEMS_SHOWN = 9
_HEADLINES = {
    "side": "Are you buying or selling?",
    "language": "Some have named more than one price. Can they win more than one of their bids?",
    "price_per": "What is each price for?",
    "value": "Where are the prices that count?",
    "partial_fills": "Can part of a quantity be won?",
    "keep": "Some have bid more than once. Which bids count?",
    "supply": "The sheet does not say how many units of each item the auction is for. How many?",
}
"""In place of the reader's words, which say what it assumed and so go stale once answered."""
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "side": ("Buying or selling", {"sell": "Selling: highest wins", "buy": "Buying: lowest wins"}),
    "language": ("A bidder may win", {"xor": "One of its bids", "or": "Several of its bids"}),
    "price_per": ("A price is for", {"bundle": "The whole bundle", "unit": "One unit"}),
    "partial_fills": ("Part of a quantity", {False: "Cannot be won", True: "May be won"}),
    "keep": (
        "A later bid",
        {
            "best": "Replaces none",
            "latest": "Replaces one on the same items",
            "latest-per-bidder": "Replaces all the bidder's others",
            "sum": "Adds to one on the same items",
        },
    ),
    "tiers": (
        "A tier's price holds for",
        {"all-units": "All the units", "incremental": "The units in it", "separate": "Its own row"},
    ),
    "capacity_per": ("A capacity limits", {"row": "Its row", "bidder": "All the bidder's rows"}),
    "fixed_per": ("A fixed charge is for", {"row": "Its row", "bidder": "All the bidder's rows"}),
    "one_lot": (
        "The rows bid on",
        {False: "The items that they name", True: "One and the same lot"},
    ),
    "fill_down": ("An empty bidder or item is", {True: "That of the row above"}),
    "bidder_per": ("One bidder's bids fill", {"sheet": "Each worksheet", "file": "Each file"}),
    "zero": ("A quote of 0 is", {"no-bid": "No offer", "free": "Free of charge"}),
    "packages": ("A row such as All lots is", {True: "A package", False: "No package"}),
    "format": (
        "Layout",
        {
            "listed": "A row for each bid",
            "long": "A row for each item of a bid",
            "wide": "A column of units for each item",
            "matrix": "Prices, in a table of bidders by items",
            "schedule": "A row for each line of a schedule",
            "json": "JSON",
            "cats": "CATS",
            "rel": "REL",
            "sats": "SATS",
        },
    ),
    "decimal": ("Numbers look like", {"point": "1,250.50", "comma": "1.250,50"}),
    "case": ("Names alike but for case", {"keep": "Are different", "merge": "Are the same"}),
}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "mac-roman": "Western European, old Mac",
}


def ask(reading: Reading) -> None:
    """Every question so far. None starts answered, since each can change who wins."""
    if reading.asked:
        write(heading("What the file does not say", "Your answers can change who wins."))
    for key, asked in reading.asked.items():
        question, name = asked.question, f"answer-{sha256(ascii(key).encode()).hexdigest()}"
        words = [_sentence(answer.with_sample) for answer in question.answers]
        st.radio(
            f"**{label(_HEADLINES.get(question.topic, f'{question.words}.'))}**",
            range(len(words)),
            None,
            format_func=words.__getitem__,
            **bound(name, asked.choice, partial(reading.answer, key)),
        )
        if "supplies" in asked.options:
            _units(reading, key, asked)


def _sentence(clause: str) -> str:
    clause = clause.replace("(or put the right numbers)", "(you can then correct the numbers)")
    return label(clause[0].upper() + clause[1:])


def _units(reading: Reading, key: str, asked: AskedQuestion) -> None:
    """The supplies that an answer suggested, open to correction."""
    named: Mapping[str, int] = asked.options["supplies"]

    def change(item: str, units: int) -> None:
        reading.answer(key, asked.choice or 0, supplies={**named, item: units})

    items = list(named)
    shown = paged(items, f"units-{id(reading)}", _ITEMS_SHOWN, "Find an item")
    with st.container(horizontal=True):
        for place in shown:
            st.number_input(
                f"Units of {label(items[place])}",
                1,
                MAX_UNITS,
                width=200,
                **bound(f"units-{place}", named[items[place]], partial(change, items[place])),
            )


def settings(reading: Reading) -> None:
    """Every other way to read the file, folded away."""
    options = reading.options

    def common(option: str, placeholder: str = "As the file suggests") -> dict[str, Any]:
        def change(value: Any) -> None:
            reading.set(option, None if value == "" else value)

        given = bound(f"read-{option}", options.get(option), change)
        return given | {"placeholder": placeholder, "width": _WIDTH}

    def choose(option: str, title: str, choices: dict[Any, str]) -> None:
        if (given := options.get(option)) is not None:
            choices = choices | {given: choices.get(given, given)}
        st.selectbox(title, choices, None, choices.__getitem__, **common(option))

    with st.expander("More settings: rules, layout, rows to leave out, garbled names"):
        with st.container(horizontal=True):
            for option, (title, choices) in _CHOICES.items():
                choose(option, title, choices)
            if reading.worksheets:
                choose("sheet", "Worksheet", {name: name for name in reading.worksheets})
            else:
                choose("encoding", "Encoding, if names look garbled", _ENCODINGS)
            st.text_input("The sign that joins a bundle's items", None, **common("separator"))
            st.number_input("Units of every item", 1, MAX_UNITS, None, **common("supply"))
            st.number_input(
                "Reserve price of every unit",
                0.0,
                float(MAX_VALUE),
                None,
                format="%.10g",
                help="The least that a seller takes, or what a buyer would pay elsewhere.",
                **common("reserve_price"),
            )
            st.number_input("Most winners", 1, MAX_UNITS, None, **common("max_winners"))
        if reading.found.preview:
            _leave_out(reading, reading.found.preview)
        key = f"read-items-{id(reading)}"
        st.file_uploader(
            "A second file of items, with supplies and rules",
            key=key,
            on_change=lambda: reading.set("items", (f := st.session_state[key]) and f.getvalue()),
            width=400,
        )
        st.button("Forget my answers", on_click=reading.start_over)
    if reading.found.preview or reading.others:
        _other_files(reading)


def _other_files(reading: Reading) -> None:
    """Saved answers, and the sheets of the other bidders."""
    saved, others = f"read-saved-{id(reading)}", f"read-others-{id(reading)}"

    def restore() -> None:
        if file := st.session_state[saved]:
            reading.restore(file.getvalue())

    def add() -> None:
        reading.add_bidders([(file.name, file.getvalue()) for file in st.session_state[others]])

    with st.expander("Keep these answers for next time, or add a file from each other bidder"):
        if reading.ready:
            st.download_button(
                "Save my answers", reading.saved(), "reading.json", on_click="ignore"
            )
        st.file_uploader("Answers that you saved before", key=saved, on_change=restore, width=400)
        st.file_uploader(
            "If that file holds one bidder's bids, the files of the others",
            accept_multiple_files=True,
            key=others,
            on_change=add,
            width=400,
        )


def _leave_out(reading: Reading, preview: Preview) -> None:
    excluded = reading.options.get("exclude") or {}
    with st.container(horizontal=True):
        title = st.selectbox(
            "Leave out the rows whose column",
            [heading for heading in preview.headings if heading],
            None,
            key=f"leave-out-{id(reading)}",
            width=_WIDTH,
        )
        if title is None:
            return

        def change(values: list[str]) -> None:
            given = {
                heading: some for heading, some in (excluded | {title: values}).items() if some
            }
            reading.set("exclude", given or None)

        chosen, column = several(excluded.get(title)), preview.headings.index(title)
        st.multiselect(
            "says",
            dict.fromkeys([*chosen, *(row[column] for row in preview.rows)]),
            accept_new_options=True,
            placeholder="Choose, or type another",
            width=_WIDTH,
            **bound(f"leave-out-values-{column}", chosen, change),
        )
