import socket
from types import SimpleNamespace

import pytest
from streamlit import config
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.web import bootstrap

from ui.app import server


@pytest.fixture
def launch(cli, monkeypatch):
    """Run `auction ui` up to the point of serving, and give the settings that it would use."""
    settings = {}
    monkeypatch.setattr(bootstrap, "load_config_options", settings.update)
    monkeypatch.setattr(bootstrap, "run", lambda *arguments: None)
    monkeypatch.setattr(server, "_announce", lambda *arguments: None)
    sweep = MediaFileManager.remove_orphaned_files
    monkeypatch.setattr(MediaFileManager, "remove_orphaned_files", sweep)
    monkeypatch.setenv("AUCTION_UI_TIME_LIMIT", "120")
    return lambda *options: (cli("ui", *options), settings)


def test_by_default_it_is_private_and_every_setting_is_one_that_streamlit_has(launch):
    result, settings = launch()
    assert (result.returncode, result.stderr) == (0, "")
    assert settings["server.address"] == "127.0.0.1"
    assert settings["browser.gatherUsageStats"] is False
    assert settings.keys() <= config.get_config_options().keys()


def test_the_limits_for_a_class_are_passed_on(launch):
    _, settings = launch("--time-limit", "5", "--max-upload", "2")
    assert (server.longest_time_limit(), settings["server.maxUploadSize"]) == (5, 2)


def test_a_download_outlasts_a_minute_of_other_visitors_clicks_and_then_goes(launch, monkeypatch):
    launch()
    clock = SimpleNamespace()
    monkeypatch.setattr(server, "time", clock)
    storage = MemoryMediaFileStorage("")
    files = MediaFileManager(storage)
    name = files.execute_deferred(files.add_deferred(lambda: b"payoffs", None, "button"))[1:]

    def click_during(seconds):
        for second in seconds:
            clock.monotonic = lambda second=second: second
            files.remove_orphaned_files()

    click_during(range(60))
    assert storage.get_file(name).content == b"payoffs"
    click_during(range(60, 121))
    with pytest.raises(MediaFileStorageError):
        storage.get_file(name)


def test_a_port_in_use_is_refused(launch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result, _ = launch("--port", taken.getsockname()[1])
    assert result.returncode == 2
    assert "is in use" in result.stderr


@pytest.mark.parametrize(
    "options",
    [("--port", "70000"), ("--host", "no address"), ("--time-limit", "0"), ("--max-upload", "0")],
)
def test_a_bad_option_is_refused_before_anything_is_served(launch, options):
    result, settings = launch(*options)
    assert (result.returncode, settings) == (2, {})
    assert "must be" in result.stderr
