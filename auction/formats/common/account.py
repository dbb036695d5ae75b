"""How a file was understood, in plain words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from auction.base.errors import InputError
from auction.base.text import bundle_text, counted, priced
from auction.formats.common.plan import Plan
from auction.model.by_item import Labels
from auction.model.market import Auction
from auction.model.schedules import Language


class Preview(NamedTuple):
    """The top of a sheet. Each heading has a role, and each row a cell for each heading.

    A role is one that `columns` takes (bidder, bundle, value, reserve and so on), "item" for a
    column of one item's quantities or prices, "offers" for one bidder's prices, "schedule" for the
    schedule layout's own columns, or "" if unread.
    """

    headings: tuple[str, ...]
    roles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Account(NamedTuple):
    """What a reader leaves on a market: some sentences, and for a sheet its top.

    `reading` has the layout and the roles that were used, as keywords of `read`, and `plan` all
    that the parser was told.
    """

    words: str
    preview: Preview | None
    reading: Mapping[str, Any] = {}
    plan: Plan | None = None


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
    units = market.supplies.max(initial=0) > 1
    written = market.as_written
    if market.schedules.has_steps and units and (written.most > np.maximum(written.least, 1)).any():
        terms.append(f"{bid}s may be filled in part")
    if (market.schedules.languages == Language.SCHEDULE).any() and units and not per_unit:
        terms[1] = "a price is for one bundle, of which a line may give several"
    if market.rules.max_winners:
        terms.append(f"at most {counted(market.rules.max_winners, 'winner')}")
    if market.rules.constraints:
        terms.append(counted(len(market.rules.constraints), "constraint"))
    side = (
        "Buying {} from {}, lowest cost wins" if buying else "Selling {} to {}, highest price wins"
    )
    side = side.format(counted(len(market.items), "item"), counted(len(market.bidders), who))
    return f"Read as {market.file_format}{f' ({how})' if how else ''}. {side}; {'; '.join(terms)}."


def read_back(market: Auction) -> str:
    """The first bidder's first line as a sentence, which the owner can hold against the sheet."""
    written, buying = market.as_written, market.rules.side == "buy"
    lines = written.lines
    name = market.bidders[int(lines.bid_starts.searchsorted(0, side="right")) - 1]
    labels = Labels(market.title, market.currency, market.item_titles)
    span = slice(*lines.bundle_starts[:2])
    units = zip(lines.bundle_items[span].tolist(), lines.bundle_units[span].tolist(), strict=True)
    what = bundle_text(labels.bundle({market.items[at]: n for at, n in units}), 4)
    price = priced(float(lines.values[0]), market.currency)
    least, most = max(int(written.least[0]), 1), int(written.most[0])
    if most > 1 and written.divisible[0]:
        what += ", or a part of that pro rata," * buying or ", or pro rata for a part"
    elif most > 1:
        what = f"{f'{least:,} to ' * (least < most)}{most:,} of {what}"
        price += " each"
    if fixed := float(written.fixed[0]):
        price += f" plus {priced(fixed, market.currency)} once"
    said = f"offers {what} for {price}" if buying else f"bids {price} for {what}"
    return f"For example, {name} {said}."
