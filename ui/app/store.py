"""One browser's auctions on the server's disk.

A cookie holds the browser's secret, and its folder is named by the secret's hash. An auction is a
file of two lines of JSON: notes, which are all that a list of names needs, and then the scenario.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st

from auction import Auction, InputError
from auction.base.files import atomic_write
from auction.base.frozen import FrozenDict

COOKIE = "auction_workbench"

_SECRET = re.compile("[0-9a-f]{64}")
_COOKIE_SECONDS = 400 * 24 * 3600
_IN_HAND = "in-hand"
_HOW_READ = ("warnings", "items_from_bids", "side_assumed", "currency")
"""What a scenario does not hold, although a warning, a guarantee or a label depends on it."""


class Store:
    """The folder of the browser with this secret. It is made when there is something to keep."""

    def __init__(self, root: Path, secret: str) -> None:
        self._secret = secret
        self._folder = root / hashlib.sha256(secret.encode()).hexdigest()[:32]
        self._seen: dict[str, int] = {}

    @classmethod
    def of_this_browser(cls, root: Path) -> "Store":
        """The store that the cookie names, or else a new one."""
        sent = str(st.context.cookies.get(COOKIE))
        return cls(root, sent if _SECRET.fullmatch(sent) else secrets.token_hex(32))

    @property
    def cookie_script(self) -> str:
        """Streamlit can read a cookie but not set one, so the page does that."""
        cookie = f"{COOKIE}={self._secret}; Max-Age={_COOKIE_SECONDS}; Path=/; SameSite=Strict"
        secure = "(location.protocol == 'https:' ? '; Secure' : '')"
        return f"<script>document.cookie = '{cookie}' + {secure}</script>"

    def names(self) -> Iterator[tuple[str, str]]:
        """The key and the name of each auction, the last changed first."""
        found = []
        for path in self._folder.glob("*.jsonl"):
            name = f"A damaged auction ({path.stem})"
            with suppress(OSError, ValueError, LookupError, TypeError), path.open("rb") as file:
                name = str(json.loads(file.readline())["name"])
            found.append((self._changed(path.stem), path.stem, name))
        return ((key, name) for _, key, name in sorted(found, reverse=True))

    def read(self, key: str) -> tuple[Auction, dict[str, Any]]:
        """An auction, and the notes that were written with it."""
        try:
            self._seen[key] = self._changed(key)
            notes, scenario = map(json.loads, self._path(key).read_bytes().splitlines())
            how = notes["how_read"] | {"warnings": tuple(notes["how_read"]["warnings"])}
            how["item_titles"] = FrozenDict(how.get("item_titles", {}))
            return Auction.from_dict(scenario).with_fields(**how), notes
        except FileNotFoundError:
            raise InputError("That auction was deleted in another tab.") from None
        except (OSError, ValueError, LookupError, TypeError):
            cause = f"That auction cannot be opened: its file {self._path(key).name} is damaged."
            raise InputError(cause) from None

    def write(self, key: str, market: Auction, notes: Mapping[str, Any]) -> None:
        """Replace an auction and its notes in one step."""
        how = {name: getattr(market, name) for name in _HOW_READ}
        how["item_titles"] = dict(market.item_titles)
        lines = map(json.dumps, [{**notes, "how_read": how}, market.to_dict()])
        self._write(self._path(key), "".join(f"{line}\n" for line in lines))
        self._seen[key] = self._changed(key)

    def changed_elsewhere(self, key: str) -> bool:
        """Whether another tab has written an auction since this one read or wrote it."""
        return self._changed(key) not in (0, self._seen.get(key))

    def delete(self, key: str) -> None:
        """Remove an auction for good."""
        self._path(key).unlink(missing_ok=True)

    def last_in_hand(self) -> str:
        """The key of the auction that was last in hand, if there was one."""
        try:
            return (self._folder / _IN_HAND).read_text("ascii")
        except (OSError, ValueError):
            return ""

    def set_in_hand(self, key: str) -> None:
        """Note which auction the next visit opens on."""
        if key != self.last_in_hand():
            self._write(self._folder / _IN_HAND, key)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.jsonl"

    def _changed(self, key: str) -> int:
        try:
            return self._path(key).stat().st_mtime_ns
        except OSError:
            return 0

    def _write(self, path: Path, text: str) -> None:
        try:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}") from None
        with atomic_write(path) as file:
            file.write(text.encode())
