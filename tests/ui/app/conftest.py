import os

import pytest

from tests.ui.app.browser import SIZE, launch, served, visit

# Spinners would be drawn 60 times a second, on the core that the server needs to end them.
_NO_MOTION = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important; transition-duration: 0s !important;
    }`);
    document.adoptedStyleSheets.push(sheet);
}"""


# Playwright holds an event loop in this thread, which must not outlast the tests that need it.
@pytest.fixture(scope="module")
def chromium():
    """A browser. Without one a test skips, or fails if AUCTION_REQUIRE_BROWSER is 1."""
    give_up = pytest.fail if os.environ.get("AUCTION_REQUIRE_BROWSER") == "1" else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("Playwright is not installed")
    with sync_playwright() as playwright:
        try:
            browser = launch(playwright)
        except Error as error:
            give_up(f"no browser: run 'playwright install chromium' ({error.message[:80]})")
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Where `auction ui` is serving, started outside the checkout."""
    with served(cwd=tmp_path_factory.mktemp("served")) as url:
        yield url


@pytest.fixture(scope="module")
def profile(chromium, address):
    """A browser profile, whose idle tab keeps alive the process that has compiled the scripts."""
    with chromium.new_context(viewport=SIZE) as context:
        context.add_init_script(_NO_MOTION)
        context.new_page().goto(f"{address.rstrip('/')}/_stcore/health")
        yield context


@pytest.fixture
def page(profile, address):
    """A new visitor's tab on the opening page, 1280 pixels wide."""
    profile.clear_cookies()
    profile.pages[0].evaluate("localStorage.clear()")
    with visit(profile, address) as page:
        yield page
