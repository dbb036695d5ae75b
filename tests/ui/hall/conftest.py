from tests.ui.app.conftest import chromium

__all__ = ["chromium"]
