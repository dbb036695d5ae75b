"""A visitor of the app with no browser, on Streamlit's AppTest."""

import html
import re

import pyarrow as pa
from streamlit.testing.v1 import AppTest

from ui.app.session import NamedAuction

SHEET = b"bidder,bundle,value\nAnn,north + south,14\nBo,north,6\nCy,south,5\n"
LOTS = """Lot,Description,Guest,Bid,Reserve
1,Wine & cheese,Ann,£85,£30
1,Wine & cheese,Bo,£70,£30
2,Quilt,Bo,£50,
""".encode()


def _script():
    import streamlit as st

    from ui.app import frame, pages, session

    st.navigation([pages.streamlit_page(name) for name in pages.PAGES], position="hidden")
    if first := st.session_state.pop("held-first", None):
        session.current().hold(first)
    frame.show_page(st.session_state["page"])


class Visitor:
    """Each action runs the script, and fails if the page does."""

    def __init__(self, page="start", market=None, state=None):
        self.app = AppTest.from_function(_script, default_timeout=120)
        for key, value in (state or {}).items():
            self.app.session_state[key] = value
        if market is not None:
            self.app.session_state["held-first"] = NamedAuction(market, "mine", seed=7)
        self.open(page)

    @property
    def session(self):
        return self.app.session_state["session"]

    @property
    def markup(self):
        return "".join(element.proto.body for element in self.app.get("html"))

    @property
    def text(self):
        """What the page says, with one space between any two elements."""
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.markup)).split())

    @property
    def saved_tables(self):
        """How many tables have buttons that save them."""
        return sum(button.key.startswith("table-") for button in self.app.download_button) / 2

    def rows(self, *fields):
        """The rows of the page's charts that have all these fields."""
        charts = self.app.get("vega_lite_chart")
        tables = [
            pa.ipc.open_stream(d.data.data).read_all() for c in charts for d in c.proto.datasets
        ]
        return [row for t in tables if {*fields} <= {*t.column_names} for row in t.to_pylist()]

    def open(self, page):
        self.app.session_state["page"] = page
        return self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception
        assert "This page failed" not in self.text
        return self

    def widget(self, kind, label):
        return next(found for found in getattr(self.app, kind) if found.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.run()

    def part(self, title):
        return self.set("button_group", "Part of the page", title)

    def mechanism(self, name):
        return self.set("button_group", "Mechanism", name)

    def press(self, label):
        self.widget("button", label).click()
        return self.run()

    def upload(self, data, name="bids.csv", label="Your own bids"):
        """Drop a file. Bids on Start are taken in hand as they are, and Start shows again."""
        self.set("file_uploader", label, (name, data, "application/octet-stream"))
        if self.app.session_state["page"] == "start":
            self.open("build").press("Use these").open("start")
        return self

    def answer(self, words):
        """Choose the answer that starts so."""
        for question in self.app.radio:
            for place, option in enumerate(question.options):
                if option.replace("\\", "").startswith(words):
                    question.set_value(place)
                    return self.run()
        raise AssertionError(f"no answer starts with {words!r}")
