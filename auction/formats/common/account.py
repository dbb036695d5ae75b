"""How a file was understood, in plain words."""

from typing import NamedTuple

import numpy as np

from auction.base.errors import InputError
from auction.base.text import counted
from auction.model.market import Auction
from auction.model.schedules import Language


class Preview(NamedTuple):
    """The top of a sheet. Each heading has a role, and each row a cell for each heading.

    A role is one that `columns` takes (bidder, bundle, value, id, quantity, time), "item" for a
    column of one item's quantities or prices, "offers" for one bidder's prices, "schedule" for the
    schedule layout's own columns, or "" if unread.
    """

    headings: tuple[str, ...]
    roles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Account(NamedTuple):
    """What a reader leaves on a market: two sentences, and for a sheet its top."""

    words: str
    preview: Preview | None


def account_of(market: Auction) -> Account:
    """How a market's file was read. The words are empty if it came from none."""
    return vars(market).get("_account") or Account("", None)


def showing(error: InputError, preview: Preview | None) -> InputError:
    """The error, carrying the top of the sheet that it is about."""
    error.preview = error.preview or preview
    return error


def described(market: Auction, how: str, per_unit: bool) -> str:
    """The format with `how` it was read, and then what the bids were taken to mean."""
    buying = market.rules.side == "buy"
    who, bid = ("supplier", "offer") if buying else ("bidder", "bid")
    one_group = (Language.XOR, Language.EXCLUSIVE_DIVISIBLE)
    several = int((~np.isin(market.schedules.languages, one_group)).sum())
    terms = [
        f"each {who} may win several {bid}s" if several else f"each {who} wins at most one {bid}",
        "prices are per unit" if per_unit else "a price is for the whole bundle",
    ]
    if several and market.file_format == "JSON":
        terms[0] = f"{counted(several, who)} may win several {bid}s"
    if market.schedules.has_steps:
        terms.append(f"{bid}s may be filled in part")
    if (market.schedules.languages == Language.SCHEDULE).any():
        terms[1] = "a price is for one bundle, of which a line may give several"
    if market.rules.max_winners:
        terms.append(f"at most {counted(market.rules.max_winners, 'winner')}")
    if market.rules.constraints:
        terms.append(counted(len(market.rules.constraints), "constraint"))
    side = "Buying {} from {}, lowest cost wins" if buying else "Selling {} to {}"
    side = side.format(counted(len(market.items), "item"), counted(len(market.bidders), who))
    return f"Read as {market.file_format}{f' ({how})' if how else ''}. {side}; {'; '.join(terms)}."
