"""Buttons that save an auction or an outcome."""

import io
from collections.abc import Callable
from functools import partial

import streamlit as st

import auction
from auction.formats.sheets.template import write_template
from mechanisms.explaining.private import private_results
from mechanisms.explaining.result_pages import result_page, result_pages, zipped
from ui.app.markup import label


def download(
    subject: auction.Auction | auction.Outcome, format: str, words: str = "", help: str = ""
) -> None:
    """A button that writes the file only when it is pressed, leaving out what `format` must."""
    stem = "auction" if isinstance(subject, auction.Auction) else "outcome"
    _button(
        words or ("Excel" if format == "xlsx" else format.upper()),
        partial(auction.dumps, subject, format, lossy=True),
        f"{stem}.{'txt' if format == 'cats' else format}",
        help,
    )


def template(market: auction.Auction) -> None:
    """A button for a workbook with these items and rules, and empty sheets for the bids."""

    def content() -> bytes:
        write_template(file := io.BytesIO(), market)
        return file.getvalue()

    _button("Blank workbook", content, "template.xlsx")


def private_pages(market: auction.Auction, outcome: auction.Outcome) -> None:
    """Buttons for every bidder's own result: in one document to print, or in files to send."""
    _button(
        "One file to print",
        lambda: result_page(*private_results(market, outcome).values()),
        "results.html",
        "Each result starts a new sheet. The file holds them all, so do not send it.",
    )
    _button("A file for each (zip)", lambda: zipped(result_pages(market, outcome)), "results.zip")


def _button(words: str, content: Callable[[], str | bytes], name: str, help: str = "") -> None:
    st.download_button(
        words,
        content,
        name,
        key=f"download-{name}",
        help=label(help) or None,
        icon=":material/download:",
        on_click="ignore",
    )
