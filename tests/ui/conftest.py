from functools import cache

import pytest


@pytest.fixture(scope="session", autouse=True)
def temporary_store(tmp_path_factory):
    """No test keeps an auction among the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUCTION_UI_STORE", str(tmp_path_factory.mktemp("store")))
        yield


@pytest.fixture(scope="session", autouse=True)
def one_scan_for_components():
    """Each new AppTest would read the metadata of every installed package again."""
    from streamlit.components.v2 import manifest_scanner

    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield
