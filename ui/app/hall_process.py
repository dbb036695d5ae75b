"""The hall that the workbench starts, which lives as long as the workbench does."""

import atexit
import os
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

from auction import AuctionError
from ui.app.server import FROM_WORKBENCH, LOOPBACK, store_folder

_EVERY_ADDRESS = "0.0.0.0"

_turn = threading.Lock()
_running: list[tuple["subprocess.Popen[str]", bool, str]] = []


def database() -> Path:
    """The hall's store, beside the workbench's auctions."""
    return store_folder() / "hall.db"


def is_running() -> bool:
    """Whether a hall was started, and has not ended."""
    return any(process.poll() is None for process, _, _ in _running)


def lets_phones_in() -> bool:
    """Whether a hall is running that other computers can reach."""
    return any(phones and process.poll() is None for process, phones, _ in _running)


def host_link(phones: bool) -> str:
    """The host's link to a running hall. It is started anew to let `phones` in or shut them out."""
    with _turn:
        port = []
        for process, lets_in, link in _running:
            if process.poll() is None and lets_in == phones:
                return link
            port = ["--port", str(urlsplit(link).port)]  # so that earlier links still work
        _stop()
        database().parent.mkdir(parents=True, exist_ok=True)
        host = _EVERY_ADDRESS if phones else LOOPBACK
        options = ["--db", str(database()), "--host", host, "--no-browser", *port]
        command = [sys.executable, "-P", "-m", "ui.cli", "hall", *options]
        environment = os.environ | {FROM_WORKBENCH: "1"}
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        assert process.stdout is not None
        for word in (word for line in process.stdout for word in line.split()):
            if "key=" in word:
                _running.append((process, phones, word))
                return word
        raise AuctionError("The hall did not start. The terminal that runs the app says why.")


@atexit.register
def _stop() -> None:
    while _running:
        process = _running.pop()[0]
        process.terminate()
        process.communicate()
