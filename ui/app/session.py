"""What follows a visitor from page to page. Each tab has its own, over its browser's store."""

import re
import secrets
from collections import OrderedDict
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import streamlit as st

import scenarios
from auction import Auction, InputError
from mechanisms.registry import checked_seed
from ui.app.editing.draft import EditorDraft
from ui.app.server import longest_time_limit, store_folder
from ui.app.store import Store

FIRST_TIME_LIMIT = 60.0
_FILE_ENDING = re.compile(r"\.(csv|tsv|txt|xlsx|json)( \(\d+\))?$", re.IGNORECASE)
_QUICK_BIDS = 60
_SCENARIO_SEED = 1
"""The same for all, so that a class sees what the teacher sees."""


class NamedAuction(NamedTuple):
    """An auction under the name that the visitor sees. `scenario` names an unchanged one."""

    market: Auction
    name: str
    seed: int
    scenario: str | None = None
    per_unit: bool = False
    """Whether its owner states prices for one unit, and so wants to see them that way."""
    origin: str | None = None
    """The scenario that it is, or of which it is an edited copy."""
    key: str = ""
    """What it is known by through edits and changes of name. A new auction has none yet."""

    @property
    def title(self) -> str:
        """What heads the results that are sent. A file's name loses its ending."""
        return self.market.title or _FILE_ENDING.sub("", self.name)

    @classmethod
    def own(cls, market: Auction, name: str) -> "NamedAuction":
        """A visitor's own auction, with a seed that no bidder can know."""
        return cls(market, name, checked_seed(None))


class Listed(NamedTuple):
    """A constraint's JSON data, and whether it is in force."""

    fields: dict[str, Any]
    on: bool = True


@dataclass
class Session:
    """One visitor's auction, choices and results."""

    selected: NamedAuction
    store: Store
    serial: int = 0
    """Counts changes of the auction. A widget with this in its key starts afresh on each."""
    own: dict[str, str] = field(default_factory=dict)
    """The names of the auctions that the visitor uploaded, generated or edited, by key."""
    draft: Any = None
    """The editor's tables, which may hold mistakes that `selected` does not."""
    mistakes: int = 0
    switched_off: dict[int, dict[str, Any]] = field(default_factory=dict)
    """The constraints that are not in force, by their place in the list."""
    kept_rules: dict[str, list[Listed]] = field(default_factory=dict)
    """Lists of constraints, under the names that the visitor gave them."""
    seeds: dict[str, int] = field(default_factory=dict)
    """The mechanisms whose seed the visitor changed."""
    time_limit: float = field(default_factory=lambda: min(FIRST_TIME_LIMIT, longest_time_limit()))
    results: OrderedDict[Any, Any] = field(default_factory=OrderedDict)
    trouble: str = ""
    """What last went wrong with the store."""
    _unsaved: dict[str, tuple[Auction, dict[str, Any]]] = field(default_factory=dict)
    """What the store would not take, so that at least this tab still has it."""

    def hold(self, selected: NamedAuction) -> None:
        """Make a scenario or a new auction that of every page."""
        self._switch(selected if selected.scenario else self._as_new(selected))
        self.save()

    def open(self, key: str) -> None:
        """Take a scenario or a kept auction in hand, as it was left."""
        if scenario := next((each for each in bundled() if each.key == key), None):
            self._switch(scenario)
        else:
            try:
                self._restore(key, *self._unsaved.get(key) or self.store.read(key))
            except InputError as error:
                self.trouble, self.serial = str(error), self.serial + 1
                return
        self.save(changed=key in self._unsaved)

    def edit(self, **changes: Any) -> None:
        """Change fields of the auction in hand, and keep it. A scenario first becomes a copy.

        The seed stays, so that a change in the result comes from the edit and not from a new draw.
        """
        if (selected := self.selected).scenario:
            copy = NamedAuction.own(selected.market, f"{selected.name} (edited)")
            selected = self._as_new(copy._replace(origin=selected.origin))
        self.selected = selected._replace(**changes)
        self.serial += 1
        self.save()

    def set_seed(self, mechanism: str, seed: int) -> None:
        """Give one mechanism a seed of its own, so that a reload shows the same draw."""
        self.seeds[mechanism] = seed
        self.save()

    def rename(self, name: str) -> None:
        """Give the auction in hand a name, which is also its title in results and downloads."""
        self.own.pop(self.selected.key, None)
        self.edit(name=self._unused(name), market=self.selected.market.with_fields(title=name))

    def delete(self) -> None:
        """Remove the auction in hand, and take the next one."""
        key = self.selected.key
        self.store.delete(key)
        self.own.pop(key, None)
        self._unsaved.pop(key, None)
        self._switch(bundled()[0])
        self.open(next(iter(self.own), self.selected.key))

    def save(self, changed: bool = True) -> None:
        """Write down which auction is in hand, and if it `changed` all the work on it."""
        self.trouble = ""
        try:
            if changed and not self.selected.scenario:
                self._write()
            self.store.set_in_hand(self.selected.key)
        except InputError as error:
            if self._unsaved:
                self.trouble = (
                    f"Your work is only in this tab, since the server's store "
                    f"{error.problems[0].cause}. Download it on the Build page."
                )

    def _write(self) -> None:
        if self.store.changed_elsewhere(self.selected.key):
            self.selected = self._as_new(self.selected)
            self.trouble = "Another tab changed this auction too, so this one now holds a copy."
        selected = self.selected
        notes = {name: getattr(selected, name) for name in ("name", "seed", "per_unit", "origin")}
        notes |= {"switched_off": [*self.switched_off.items()], "kept_rules": self.kept_rules}
        notes |= {"draft": self.draft.to_dict() if self.mistakes else None, "seeds": self.seeds}
        self.own = {selected.key: ""} | self.own | {selected.key: selected.name}
        self._unsaved[selected.key] = selected.market, notes
        self.store.write(selected.key, selected.market, notes)
        del self._unsaved[selected.key]

    def _restore(self, key: str, market: Auction, notes: dict[str, Any]) -> None:
        about = {name: notes[name] for name in ("name", "seed", "per_unit", "origin")}
        self._switch(NamedAuction(market, key=key, **about))
        self.own[key], self.seeds = notes["name"], notes["seeds"]
        self.switched_off = dict(notes["switched_off"])
        for name, rows in notes["kept_rules"].items():
            self.kept_rules[name] = [Listed(*row) for row in rows]
        if notes["draft"]:
            self.draft = EditorDraft.from_dict(notes["draft"])
            self.mistakes = self.draft.mistakes

    def _switch(self, selected: NamedAuction) -> None:
        self.seeds, self.switched_off, self.kept_rules, self.draft = {}, {}, {}, None
        self.selected, self.mistakes = selected, 0
        self.serial += 1

    def _as_new(self, selected: NamedAuction) -> NamedAuction:
        self.own |= dict(self.store.names())
        return selected._replace(name=self._unused(selected.name), key=secrets.token_hex(8))

    def _unused(self, name: str) -> str:
        names = (name if number == 1 else f"{name} ({number})" for number in count(1))
        return next(each for each in names if each not in self.own.values())


def current() -> Session:
    """This tab's session. It opens on the browser's last auction, or on the first scenario."""
    if "session" not in st.session_state:
        store = Store.of_this_browser(store_folder())
        visitor = st.session_state["session"] = Session(bundled()[0], store)
        visitor.own = dict(store.names())
        if (key := store.last_in_hand()) in (*visitor.own, *scenarios.names()):
            visitor.open(key)
    return st.session_state["session"]


def is_quick(market: Auction) -> bool:
    """Whether even the exact mechanisms can be run many times over without being asked."""
    return market.bid_count <= _QUICK_BIDS


@cache
def bundled() -> tuple[NamedAuction, ...]:
    """The bundled scenarios. They are immutable, so all visitors can share them."""
    markets = {name: scenarios.load(name) for name in scenarios.names()}
    return tuple(
        NamedAuction(market, market.title or name, _SCENARIO_SEED, name, origin=name, key=name)
        for name, market in markets.items()
    )
