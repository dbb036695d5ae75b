"""Serve the app, and drive it in Chromium as a visitor would."""

import shutil
import socket
import subprocess
import sysconfig
from contextlib import contextmanager

import psutil

SIZE = {"width": 1280, "height": 900}
PATIENCE = 40_000

_UNUSED = [
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PaintHolding", "RenderDocument", "Translate"),
    *("SpareRendererForSitePerProcess", "OptimizationHints", "MediaRouter", "LensOverlay"),
    *("AimEnabled", "AutofillServerCommunication", "HttpsUpgrades", "NetworkTimeServiceQuerying"),
]
# Tabs in one process share Streamlit's compiled scripts, which are most of a page's load. The other
# flags save the drawing of toolbars and animations, and the messages between processes.
_FLAGS = [
    "--process-per-site",
    "--kiosk",
    "--force-device-scale-factor=0.5",  # of the unseen window, and not of the pages in it
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-smooth-scrolling",
    "--in-process-gpu",
    "--animation-duration-scale=0",
    "--enable-features=NetworkServiceInProcess2",
    "--js-flags=--no-opt --no-maglev --no-flush-bytecode --min-semi-space-size=32",
    f"--disable-features={','.join(_UNUSED)}",
]
_IDLE = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('.workbench')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def served(*options, cwd=None):
    """Run the installed `auction ui`, and yield the address that it announces."""
    installed = shutil.which("auction", path=sysconfig.get_path("scripts"))
    command = [installed, "ui", "--no-browser", "--port", str(free_port())]
    with subprocess.Popen(
        [*command, *options], stdout=subprocess.PIPE, text=True, cwd=cwd
    ) as server:
        try:
            announcement = server.stdout.readline()
            assert "http://" in announcement, "auction ui did not start"
            yield next(word for word in announcement.split() if word.startswith("http://"))
        finally:
            for child in psutil.Process(server.pid).children():  # a hall that it started
                child.kill()
            server.kill()


def launch(playwright):
    """The system's Chromium if there is one, and else Playwright's own."""
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    return playwright.chromium.launch(executable_path=found, args=_FLAGS)


def visit(context, address):
    """A new tab on the opening page."""
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    settle(page)
    return page


def settle(page):
    """Wait until the app has been idle for a moment, since a click takes one to reach it."""
    for _ in range(2):
        page.wait_for_timeout(120)
        page.wait_for_function(_IDLE, polling=50)  # by default it would draw 60 frames a second
    assert not page.get_by_test_id("stErrorElementStack").count(), "an element failed to draw"


def open_page(page, title):
    page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click()
    settle(page)


def press(page, words):
    """Click the button, pill or part of the page that has exactly this text."""
    page.locator("button:visible").filter(has=page.get_by_text(words, exact=True)).first.click()
    settle(page)


def choose_auction(page, title):
    page.locator(".st-key-header input").click()
    page.keyboard.type(title)
    page.get_by_role("option", name=title).first.click()
    settle(page)


def listens(host, port):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0
