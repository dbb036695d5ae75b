"""Serve a hall, and use it in Chromium as a host and as bidders would."""

import shutil
import subprocess
import sysconfig
from contextlib import contextmanager

from tests.ui.app.browser import PATIENCE, free_port

PHONE = {"viewport": {"width": 375, "height": 720}, "is_mobile": True, "has_touch": True}

_SHOWN = r"""texts => {
    const shown = document.querySelector('[data-testid="stMain"]')?.innerText.replace(/\s+/g, " ");
    return texts.every(text => shown?.includes(text));
}"""
_FETCH_LATE = """delay => {
    HTMLAnchorElement.prototype.click = function () {
        setTimeout(() => HTMLElement.prototype.click.call(this), delay);
    };
}"""


@contextmanager
def served(store, *options, port=None):
    """Run the installed `auction hall`, and yield the host's link and the lines that it prints."""
    installed = shutil.which("auction", path=sysconfig.get_path("scripts"))
    command = [installed, "hall", "--no-browser", "--db", store, "--port", port or free_port()]
    with subprocess.Popen(
        list(map(str, [*command, *options])), stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            first = server.stdout.readline()
            assert "/?key=" in first, "auction hall did not start"
            yield first.split()[-1], server.stdout
        finally:
            server.kill()


def visit(context, address, tab=None):
    """Open an address in a new tab, or in the context's `tab`th if there is one."""
    page = context.pages[tab] if tab in range(len(context.pages)) else context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(address, wait_until="commit")
    return page


def shows(page, *texts):
    """Wait for all the texts. Playwright's `expect` would soon look only once a second."""
    from playwright.sync_api import TimeoutError

    try:
        page.wait_for_function(_SHOWN, arg=texts, polling=50)
    except TimeoutError:
        raise AssertionError(f"{texts} are not all in {page.inner_text('body')!r}") from None


def press(page, words):
    page.bring_to_front()
    page.locator("button:visible").filter(has=page.get_by_text(words, exact=True)).first.click()


def fill(page, label, text):
    page.locator(f'input[aria-label*="{label}"], textarea[aria-label*="{label}"]').first.fill(text)


def choose(page, label, option):
    page.locator(f'input[aria-label*="{label}"]').click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(option)
    page.get_by_role("option", name=option).first.click()


def bid(page, items, price, button="Submit bid"):
    for item in items:
        press(page, item)
    fill(page, "in all", str(price))
    press(page, button)


def downloaded(page, words, delay=0):
    """The file behind a button, fetched `delay` milliseconds after the server has made it."""
    page.evaluate(_FETCH_LATE, delay)
    with page.expect_download() as started:
        press(page, words)
    return started.value.path().read_bytes()
