import pytest

from tests.mechanisms.live.conftest import sync_levels
from tests.ui.app.conftest import chromium

__all__ = ["chromium", "sync_levels"]


@pytest.fixture(scope="module")
def chromium_flags():
    """Tabs in one process share Streamlit's compiled scripts, which are most of a page's load."""
    return (
        "--process-per-site",
        "--disable-gpu",
        "--js-flags=--no-opt --no-maglev",
        "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PaintHolding,RenderDocument",
    )
