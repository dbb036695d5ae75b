"""What follows a visitor from page to page. Each browser tab has its own."""

from collections import OrderedDict
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

import scenarios
from auction import Auction
from mechanisms.registry import checked_seed
from ui.app.server import longest_time_limit

FIRST_TIME_LIMIT = 60.0
_OWN_KEPT = 5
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

    @classmethod
    def own(cls, market: Auction, name: str) -> "NamedAuction":
        """A visitor's own auction, with a seed that no bidder can know."""
        return cls(market, name, checked_seed(None))


@dataclass
class Session:
    """One visitor's auction, choices and results."""

    selected: NamedAuction
    serial: int = 0
    """Counts changes of the auction. A widget with this in its key starts afresh on each."""
    own: dict[str, NamedAuction] = field(default_factory=dict)
    """The latest auctions that the visitor uploaded, generated or edited."""
    draft: Any = None
    """The editor's tables, which may hold mistakes that `selected` does not."""
    mistakes: int = 0
    switched_off: dict[int, dict[str, Any]] = field(default_factory=dict)
    """The constraints that are not in force, by their place in the list."""
    kept_rules: dict[str, list[Any]] = field(default_factory=dict)
    """Lists of constraints, under the names that the visitor gave them."""
    seeds: dict[str, int] = field(default_factory=dict)
    """The mechanisms whose seed the visitor changed."""
    time_limit: float = field(default_factory=lambda: min(FIRST_TIME_LIMIT, longest_time_limit()))
    results: OrderedDict[Any, Any] = field(default_factory=OrderedDict)

    def hold(self, selected: NamedAuction, edited: bool = False) -> None:
        """Make this the auction of every page. An `edited` one keeps its seeds, draft and rules."""
        if not edited:
            self.seeds, self.switched_off, self.kept_rules, self.draft = {}, {}, {}, None
        self.selected, self.mistakes = selected, 0
        self.serial += 1
        if selected.scenario is None:
            others = [pair for pair in self.own.items() if pair[0] != selected.name]
            self.own = dict([(selected.name, selected), *others][:_OWN_KEPT])


def current() -> Session:
    """This tab's session, which opens on the first bundled scenario."""
    if "session" not in st.session_state:
        st.session_state["session"] = Session(bundled()[0])
    return st.session_state["session"]


def is_quick(market: Auction) -> bool:
    """Whether even the exact mechanisms can be run many times over without being asked."""
    return market.bid_count <= _QUICK_BIDS


@cache
def bundled() -> tuple[NamedAuction, ...]:
    """The bundled scenarios. They are immutable, so all visitors can share them."""
    markets = {name: scenarios.load(name) for name in scenarios.names()}
    return tuple(
        NamedAuction(market, market.title or name, _SCENARIO_SEED, name)
        for name, market in markets.items()
    )
