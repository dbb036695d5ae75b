"""Serve a hall, and use it in Chromium as a host and as bidders would."""

import subprocess
import sys

from tests.ui.app.browser import PATIENCE, free_port

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}

_SHOWN = r"""texts => {
    const shown = document.body?.innerText.replace(/\s+/g, " ");
    return document.readyState == "complete" && texts.every(text => shown.includes(text));
}"""
_FAULTS = """width => [
    ...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
        .filter(field => !field.labels.length).map(field => `${field.name} has no label`),
    ...document.documentElement.scrollWidth > width ? ["too wide"] : [],
]"""


class Server:
    """`auction hall` in a process of its own, which can be killed and started again."""

    def __init__(self, store):
        self._options = ["hall", "--no-browser", "--db", str(store), "--port", str(free_port())]

    def start(self):
        command = [sys.executable, "-m", "ui.cli", *self._options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        first = self.process.stdout.readline()
        assert "/?key=" in first, "auction hall did not start"
        self.link = first.split()[-1]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


def visit(context, address):
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    return page


def shows(page, *texts):
    """Wait for all the texts, on a page that fits its screen and labels its fields."""
    from playwright.sync_api import TimeoutError

    try:
        page.wait_for_function(_SHOWN, arg=texts, polling=50)
    except TimeoutError:
        raise AssertionError(f"{texts} are not all in {page.inner_text('body')!r}") from None
    assert page.evaluate(_FAULTS, page.viewport_size["width"]) == []


def press(page, *labels):
    """Work each button, link or fold from the keyboard."""
    for words in labels:
        control = (
            page.locator("button, a, summary")
            .get_by_text(words, exact=True)
            .locator("visible=true")
            .first
        )
        if control.evaluate("control => control.tagName") == "SUMMARY":
            control.press("Enter")
        else:
            with page.expect_navigation():
                control.press("Enter")


def fill(page, typed):
    for label, text in typed.items():
        page.get_by_label(label).locator("visible=true").first.fill(text)


def bid(page, typed):
    fill(page, typed)
    press(page, "Review my bid", "Confirm this bid")
    shows(page, "Your bid is in")


def downloaded(page, words):
    address = page.get_by_role("link", name=words, exact=True).evaluate("link => link.href")
    return page.context.request.get(address).body()
