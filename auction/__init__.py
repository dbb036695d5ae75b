"""What an auction and an outcome are, and how they are read and written."""

from typing import TYPE_CHECKING, Any

from auction.base.errors import AuctionError, InputError, SolverError, TimeLimitError
from auction.formats import dumps, loads, loads_outcome, read, read_constraints, read_outcome, write
from auction.formats.owners_reading import Reading
from auction.formats.survey import propose_reading
from auction.model.bids import Bid
from auction.model.eligible import hypergraph
from auction.model.guarantee import Guarantee
from auction.model.languages.forms import Additive, Divisible, Or, OrOfXor, Schedule
from auction.model.languages.value_function import ValueFunction
from auction.model.lottery import Entry, Lottery
from auction.model.market import Auction
from auction.model.outcome import Outcome
from auction.model.reasons import Table
from auction.model.rules import Rules

if TYPE_CHECKING:
    from auction.formats.sheets.frames import (
        from_frames,
        outcome_from_frame,
        outcome_to_frame,
        to_frames,
    )

__all__ = [
    "Additive",
    "Auction",
    "AuctionError",
    "Bid",
    "Divisible",
    "Entry",
    "Guarantee",
    "InputError",
    "Lottery",
    "Or",
    "OrOfXor",
    "Outcome",
    "Reading",
    "Rules",
    "Schedule",
    "SolverError",
    "Table",
    "TimeLimitError",
    "ValueFunction",
    "dumps",
    "from_frames",
    "hypergraph",
    "loads",
    "loads_outcome",
    "outcome_from_frame",
    "outcome_to_frame",
    "propose_reading",
    "read",
    "read_constraints",
    "read_outcome",
    "to_frames",
    "write",
]


def __getattr__(name: str) -> Any:
    """The functions for data frames, which bring in every reader of sheets, load on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from auction.formats.sheets import frames

    return getattr(frames, name)
