"""The kinds of whole value function, of which a bidder's list of bids can be a sample."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from auction.base.errors import InputError
from auction.base.text import bundle_text, number
from auction.model.bids import Bid
from auction.model.languages.synergy import Synergy
from auction.model.languages.value_tables import ValueTables

WholeFunction = Synergy | ValueTables


def function_from(document: Mapping[str, Any]) -> WholeFunction:
    """The function in validated JSON data."""
    return (ValueTables if "tables" in document else Synergy).from_dict(document)


def tables_among(functions: Mapping[str, WholeFunction]) -> dict[str, ValueTables]:
    """The functions whose bundles are never listed."""
    return {name: each for name, each in functions.items() if isinstance(each, ValueTables)}


def check_sample(function: ValueTables, bids: Sequence[Bid]) -> None:
    """Refuse a list of bids that says something else than the function behind it."""
    for bid in bids:
        if not math.isclose(due := function.value(bid.bundle), bid.value, rel_tol=1e-12):
            raise InputError(
                f"gives {number(due)} for {bundle_text(bid.bundle, 6)}, but the listed bid is "
                f"{number(bid.value)}; remove the function to use the listed bids alone"
            )
