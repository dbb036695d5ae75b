"""Take a visitor's file of bids in hand. The app reads uploaded bytes, and never a path."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

import auction
from auction.formats.reading import READ_FORMATS
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from ui.app import session
from ui.app.parts import failure, note, write
from ui.app.server import longest_time_limit

_CHOICES: dict[str, tuple[str, tuple[str, ...], str]] = {
    "format": ("Format", READ_FORMATS, "Listed, wide and long are the layouts of a sheet."),
    "decimal": ("Decimal mark", ("point", "comma"), "Whether 1,250 is above a thousand or not."),
    "language": ("Bids of one bidder", ("xor", "or"), "xor: at most one wins. or: several may."),
    "case": ("Names alike but for case", ("keep", "merge"), "Whether Ann and ann are one bidder."),
}
_TEXTS = {
    "separator": ("Between items", "The characters that join the items of a bundle, such as +."),
    "sheet": ("Worksheet", "The name of the worksheet that holds the bids."),
    "encoding": ("Encoding", "Such as cp1250, if names look garbled."),
}
_COLUMNS = ("bidder", "bundle", "value")


@dataclass
class Upload:
    """The latest file, kept so that it can be read again with other options."""

    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)
    market: auction.Auction | None = None
    error: auction.AuctionError | None = None

    def read(self) -> None:
        """Put the auction in hand, or keep the error and leave the old auction in place."""
        options = {name: value for name, value in self.options.items() if name not in _COLUMNS}
        columns: Any = {role: self.options[role] for role in _COLUMNS if self.options.get(role)}
        reader = partial(auction.loads, self.data, self.name, columns=columns or None, **options)
        try:
            self.market = within_limit(reader, Work(time_limit=longest_time_limit()))
        except auction.AuctionError as error:
            self.market, self.error = None, error
        else:
            self.error = None
            session.current().hold(session.Hand.own(self.market, self.name))


def latest() -> Upload | None:
    """The visitor's latest upload."""
    return st.session_state.get("upload")


def uploader(key: str) -> None:
    """A place to drop a file of bids."""

    def receive() -> None:
        if (file := st.session_state[key]) is None:
            st.session_state["upload"] = None
        else:
            st.session_state["upload"] = upload = Upload(file.name, file.getvalue())
            upload.read()

    st.file_uploader(
        "Your own bids: a sheet (CSV, TSV, xlsx), JSON, CATS, REL or SATS",
        key=key,
        on_change=receive,
        width=400,
    )


def refused(key: str) -> bool:
    """Whether the file in this uploader was refused. If so, it shows why and what to try."""
    upload = latest()
    with st.container():
        if st.session_state[key] is None or upload is None or upload.error is None:
            return False
        refusal(upload)
        reading_options(upload)
    return True


def refusal(upload: Upload) -> None:
    """The reader's own message, if it refused the file."""
    kept = "The auction in hand is unchanged. Correct the file, or say below how to read it."
    write(*(failure(upload.error), note(kept)) if upload.error else ())


def reading_options(upload: Upload) -> None:
    """Widgets that settle what the file leaves open. Each change reads it again."""

    def bound(option: str) -> dict[str, Any]:
        key = f"read-{option}-{id(upload)}"

        def change() -> None:
            value = st.session_state[key]
            upload.options[option] = (
                value.getvalue() if hasattr(value, "getvalue") else value or None
            )
            upload.read()

        return {"key": key, "on_change": change}

    with st.expander("How to read the file", expanded=upload.error is not None):
        for cell, (option, (title, choices, help)) in zip(
            st.columns(len(_CHOICES)), _CHOICES.items(), strict=True
        ):
            chosen = upload.options.get(option)
            index = choices.index(chosen) if chosen else None
            cell.selectbox(title, choices, index, help=help, placeholder="Detect", **bound(option))
        texts = _TEXTS | {
            role: (f"Heading of the {role}", f"The column that holds each bid's {role}.")
            for role in _COLUMNS
        }
        for cell, (option, (title, help)) in zip(
            st.columns(len(texts)), texts.items(), strict=True
        ):
            typed = upload.options.get(option) or ""
            cell.text_input(title, typed, help=help, placeholder="Detect", **bound(option))
        st.file_uploader(
            "A second file of items, with supplies and rules", width=400, **bound("items")
        )
