"""Start Streamlit with settings that keep the app private."""

import errno
import ipaddress
import math
import os
import socket
import sys
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import typer

from auction import InputError
from auction.base.text import quoted

FROM_WORKBENCH = "AUCTION_HALL_FROM_WORKBENCH"
"""Set in the environment of a hall that the workbench starts."""
LOOPBACK = "127.0.0.1"
TIME_LIMIT = 120.0
UPLOAD_MEGABYTES = 50

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

_SECONDS_TO_FETCH = 60.0
_USUAL_PORTS = range(8501, 8601)
_TIME_LIMIT_VARIABLE = "AUCTION_UI_TIME_LIMIT"
_STORE_VARIABLE = "AUCTION_UI_STORE"
_SHARED_VARIABLE = "AUCTION_UI_SHARED"

# Streamlit puts the script's folder on sys.path, so that folder holds nothing else.
SCRIPT = Path(__file__).parent / "entry" / "workbench.py"

SETTINGS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    # A full collection after every click would take longer than the click.
    "runner.postScriptGC": False,
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "theme.baseFontSize": 15,
    "theme.headingFontSizes": ["1.9rem", "1.35rem", "1.15rem"],
    "theme.light.primaryColor": "#0b63a5",
    "theme.dark.primaryColor": "#3b8fd4",
}


def serve(
    port: int | None = None,
    *,
    host: str = LOOPBACK,
    browser: bool = True,
    time_limit: float = TIME_LIMIT,
    max_upload: int = UPLOAD_MEGABYTES,
    store: str | os.PathLike[str] | None = None,
) -> None:
    """Serve the app until interrupted, on `port` or else the first free one from 8501.

    Any `host` but loopback lets other computers in, with no login. A visitor can allow one task
    up to `time_limit` seconds, and upload up to `max_upload` megabytes. Visitors' auctions are kept
    in the folder `store`, which by default is among the user's application data.
    """
    if not 0 < time_limit < math.inf:
        raise InputError("must be a positive number of seconds", "time limit")
    if max_upload < 1:
        raise InputError("must be at least 1 megabyte", "upload limit")
    address, port = free_address(host, port)
    folder = Path(store or store_folder()).absolute()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"must be a folder, but {quoted(str(store), 200)} is a file", "store")
    os.environ[_STORE_VARIABLE] = str(folder)
    os.environ[_SHARED_VARIABLE] = "" if address.is_loopback else "1"
    if not address.is_loopback:
        print("warning: anyone who can reach this port can use the app", file=sys.stderr)
    os.environ[_TIME_LIMIT_VARIABLE] = str(time_limit)
    url = url_of(address, port)

    def ready() -> None:
        print(f"The workbench is at {url} (Ctrl+C stops it)")
        print(f"Auctions are kept in {folder}", flush=True)

    settings = {"server.maxUploadSize": max_upload}
    launch(SCRIPT, address, port, settings, ready, url if browser else None)


def launch(
    script: Path,
    address: Address,
    port: int,
    settings: Mapping[str, Any],
    ready: Callable[[], None],
    opened: str | None,
) -> None:
    """Serve a script with no outside contact. Once it listens, call `ready` and open `opened`.

    On loopback it answers only to this computer's own names.
    """
    settings = {**SETTINGS, **settings, "server.address": str(address), "server.port": port}
    if address.is_loopback:
        # Else a web page could reach the app by pointing its own name at this computer.
        settings["server.allowedHosts"] = ["localhost", str(address)]

    from streamlit.web import bootstrap

    _forbid_address_lookups()
    _keep_downloads()
    threading.Thread(target=_announce, args=(ready, opened), daemon=True).start()
    bootstrap.load_config_options(settings)
    bootstrap.run(str(script), False, [], settings)


def url_of(address: Address, port: int) -> str:
    """Where a browser on this computer finds a server that listens there."""
    local = address if not address.is_unspecified else ipaddress.ip_address(LOOPBACK)
    return f"http://{f'[{local}]' if local.version == 6 else local}:{port}"


def longest_time_limit() -> float:
    """The seconds that a visitor may allow one task."""
    return float(os.environ.get(_TIME_LIMIT_VARIABLE, TIME_LIMIT))


def is_shared() -> bool:
    """Whether other computers can reach the app."""
    return bool(os.environ.get(_SHARED_VARIABLE))


def store_folder() -> Path:
    """Where every browser's auctions are kept."""
    return Path(os.environ.get(_STORE_VARIABLE) or typer.get_app_dir("truthful-auctions"))


def _forbid_address_lookups() -> None:
    """Streamlit asks an outside service for this computer's address, and has no setting against it.

    It does so to judge a WebSocket from another origin, which is now refused without asking.
    """
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def _keep_downloads() -> None:
    """Give a browser time to fetch the file that its click has made.

    Streamlit deletes such a file at its second sweep, and sweeps after every click or poll by any
    visitor. It has no setting for that, so sweeps that follow too soon are skipped.
    """
    from streamlit.runtime.media_file_manager import MediaFileManager

    sweep, turn, due = MediaFileManager.remove_orphaned_files, threading.Lock(), -math.inf

    def sweep_if_due(files: MediaFileManager) -> None:
        nonlocal due
        with turn:
            if time.monotonic() >= due:
                sweep(files)
                due = time.monotonic() + _SECONDS_TO_FETCH

    MediaFileManager.remove_orphaned_files = sweep_if_due  # type: ignore[method-assign, assignment]


def free_address(host: str, port: int | None) -> tuple[Address, int]:
    """The address to listen on, with `port` if it is free, or with none the first usual one."""
    try:
        address = ipaddress.ip_address(LOOPBACK if host == "localhost" else host)
    except ValueError:
        raise InputError(f"must be an IP address, but is {quoted(host)}", "host") from None
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"must be from 1 to 65535, but is {port}", "port")
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            socket.create_server((str(address), candidate), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                cause = os.strerror(error.errno or errno.EINVAL)
                raise InputError(f"cannot listen on {address} port {candidate}: {cause}") from None
        else:
            return address, candidate
    raise InputError(f"port {candidate} is in use; choose another with --port")


def _announce(ready: Callable[[], None], url: str | None) -> None:
    from streamlit import runtime

    while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
        time.sleep(0.05)
    ready()
    if url:
        open_in_browser(url)


def open_in_browser(url: str) -> None:
    """Show a page, if this computer has a screen."""
    # With no display, Python would start a text browser in this terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        import webbrowser

        webbrowser.open(url)
