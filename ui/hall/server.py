"""Open the store, keep its deadlines, and serve the pages."""

import ipaddress
import os
import socket
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from auction import InputError
from auction.base.text import quoted
from ui.app.server import LOOPBACK, Address, free_address, launch, url_of

if TYPE_CHECKING:
    from mechanisms.live import Hall

STORE = "auctions.db"
UNREACHABLE = (
    "Phones cannot reach this hall: it listens on this computer only. To let them in, stop it and "
    "start it again with --host 0.0.0.0. Nothing is lost."
)

# Streamlit puts the script's folder on sys.path, so that folder holds nothing else.
_SCRIPT = Path(__file__).parent / "entry" / "hall_page.py"
_SETTINGS = {
    # Else a click runs beside its page's poll, and the two race for the widgets' state.
    "runner.fastReruns": False,
    "server.maxUploadSize": 5,
    # A phone zooms in on a field with smaller text.
    "theme.baseFontSize": 16,
}
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "vmware", "utun", "tun", "wg")


@dataclass(frozen=True)
class Site:
    """What every page shares. `url` starts each link; `private` is whether phones are shut out."""

    hall: "Hall"
    url: str
    private: bool

    def link(self, key: str) -> str:
        """The link that opens a key's page."""
        return f"{self.url}/?key={key}"


_served: list[Site] = []


def site() -> Site:
    """The hall that this process serves. Streamlit has no way to hand it to the script."""
    return _served[-1]


def serve(
    store: str | os.PathLike[str] = STORE,
    port: int | None = None,
    *,
    host: str = LOOPBACK,
    url: str | None = None,
    browser: bool = True,
    revoke: bool = False,
) -> None:
    """Serve a store's sales and classes until interrupted, and print a new link for the host.

    Parameters
    ----------
    store : str or path, optional
        A SQLite file, or a `postgresql://` URL.
    port : int, optional
        The port. By default, the first free one from 8501.
    host : str, optional
        The address to listen on. By default, only this computer can reach the hall.
    url : str, optional
        Where bidders find the hall, if not at this computer's own address.
    browser : bool, optional
        Whether to open the host's link in a browser.
    revoke : bool, optional
        Whether the host's earlier links stop working.
    """
    from mechanisms import live

    names = [] if url is None else [_host_name(url)]
    address, port = free_address(host, port)
    try:
        hall = live.Hall(store)
        key, stop = hall.new_host_key(revoke=revoke), hall.keep_time()
    except live.StoreError as error:
        raise InputError(str(error), "store") from None
    found = _own_addresses() if address.is_unspecified else [address]
    public = [url.rstrip("/")] if url else [url_of(each, port) for each in found or [address]]
    _served.append(Site(hall, public[0], address.is_loopback and url is None))
    link = site().link(key) if url else f"{url_of(address, port)}/?key={key}"

    def ready() -> None:
        print(f"The host's link, to keep secret: {link}")
        print(f"Bidders join at {public[0]}")
        if public[1:]:
            print(f"If they cannot, give --url with one of: {', '.join(public[1:])}")
        print(f"Everything is kept in {hall.store_name}. Ctrl+C stops the hall.", flush=True)
        if site().private:
            print(UNREACHABLE, flush=True)
        elif not public[0].startswith("https:"):
            cause = "links and bids cross the network unencrypted; for real money, serve behind TLS"
            print(f"warning: {cause}", file=sys.stderr)

    try:
        launch(_SCRIPT, address, port, _SETTINGS, ready, link if browser else None, names)
    finally:
        stop.set()
        hall.disconnect()


def _host_name(url: str) -> str:
    try:
        parts = urlsplit(url)
        plain = not (parts.query or parts.fragment) and parts.port != 0
        if plain and parts.scheme in ("http", "https") and parts.hostname:
            return parts.hostname
    except ValueError:
        pass
    raise InputError(f"must be like https://bids.example.org, but is {quoted(url)}", "url")


def _own_addresses() -> list[Address]:
    """From the list of network cards, with no contact. The likeliest for a phone comes first."""
    import psutil

    up = {name for name, card in psutil.net_if_stats().items() if card.isup}
    cards = sorted(psutil.net_if_addrs().items(), key=lambda c: c[0].lower().startswith(_VIRTUAL))
    found = [
        ipaddress.ip_address(entry.address)
        for name, entries in cards
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    return [each for each in found if not (each.is_loopback or each.is_link_local)]
