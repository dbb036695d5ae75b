from tests.mechanisms.live.conftest import sync_levels
from tests.ui.app.conftest import chromium

__all__ = ["chromium", "sync_levels"]
