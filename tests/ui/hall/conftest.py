import pickle

import pytest

from mechanisms import live
from tests.mechanisms.live.conftest import sync_levels
from tests.ui.app.conftest import chromium
from ui.hall.site import Site

__all__ = ["chromium", "sync_levels"]


@pytest.fixture
def hall(tmp_path):
    with live.Hall(tmp_path / "auctions.db") as hall:
        yield hall


@pytest.fixture
def site(hall):
    """A hall that solves in this process, and hands back only what a worker could."""

    def solve(call, *arguments, **named):
        return pickle.loads(pickle.dumps(call(hall, *arguments, **named)))

    return Site(hall, solve, "http://testserver", True, ("testserver",))
