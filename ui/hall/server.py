"""Open the store, keep its deadlines, and serve the pages and the API on one port."""

import ipaddress
import os
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from auction import InputError
from auction.base.text import quoted
from ui.app.server import FROM_WORKBENCH, LOOPBACK, Address, free_address, open_in_browser, url_of

STORE = "auctions.db"
_SECONDS_TO_FINISH = 3
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "vmware", "utun", "tun", "wg")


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
        Whether the host's earlier links, and those of projectors, stop working.
    """
    from mechanisms import live
    from ui.hall.application import application
    from ui.hall.site import Site
    from ui.hall.solver import Solver

    names = [] if url is None else [_host_name(url)]
    address, port = free_address(host, port)
    try:
        hall, solver = live.Hall(store), Solver(os.fspath(store))
        key, stop = hall.new_host_key(revoke=revoke), hall.keep_time(solver=solver)
    except live.StoreError as error:
        raise InputError(str(error), "store") from None
    found = _own_addresses() if address.is_unspecified else [address]
    public = [url.rstrip("/")] if url else [url_of(each, port) for each in found or [address]]
    own_names = ("localhost", str(address), *names) if address.is_loopback else ()
    private = address.is_loopback and url is None
    site = Site(hall, solver, public[0], private, own_names, FROM_WORKBENCH in os.environ)
    link = site.link(key) if url else f"{url_of(address, port)}/?key={key}"

    def ready() -> None:
        print(f"The host's link, to keep secret: {link}")
        print(f"Bidders join at {public[0]}")
        if public[1:]:
            print(f"If they cannot, give --url with one of: {', '.join(public[1:])}")
        print(f"Everything is kept in {hall.store_name}. Ctrl+C stops the hall.", flush=True)
        if site.private:
            print(site.unreachable, flush=True)
        elif not public[0].startswith("https:"):
            cause = "links and bids cross the network unencrypted; for real money, serve behind TLS"
            print(f"warning: {cause}", file=sys.stderr)
        if browser:
            threading.Thread(target=open_in_browser, args=(link,), daemon=True).start()

    try:
        _listen(application(site), address, port, ready, solver)
    finally:
        stop.set()
        solver.stop()
        hall.disconnect()


def _listen(app: Any, address: Address, port: int, ready: Callable[[], None], solver: Any) -> None:
    """Serve until interrupted. No request is logged, since an address can hold a key."""
    import uvicorn

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            ready()
            solver.warm_up()

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            solver.stop()  # else a request that waits for a result would hold up the end
            await super().shutdown(sockets)

    settings: dict[str, Any] = {"access_log": False, "log_level": "warning", "ws": "none"}
    settings |= {"server_header": False, "timeout_graceful_shutdown": _SECONDS_TO_FINISH}
    with suppress(KeyboardInterrupt):
        Server(uvicorn.Config(app, str(address), port, backlog=4096, **settings)).run()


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
