"""A bidder's bids in any language, as the hall takes them, stores them and hashes them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from auction import Auction, Bid, InputError
from auction.base.errors import Problem
from auction.base.text import bundle_words
from auction.model.languages.forms import Form
from auction.model.schema import LANGUAGES
from mechanisms.explaining.never_wins import never_wins
from mechanisms.live.announcement import Announcement
from mechanisms.live.limits import MAX_LINES, MAX_PACKAGES
from mechanisms.registry import known

_WHO = "bidder"


def checked_bids(announced: Announcement, bids: Any) -> Any:
    """The JSON data to store, in the way that bids.json will write it."""
    if isinstance(bids, Form):
        bids = bids.to_dict()
    elif not _names_a_language(announced, bids):
        return announced.checked(bids)
    if not announced.takes_schedules:
        raise InputError("must be a list of alternatives, each a bundle and a price", "bids")
    written = alone(announced, bids).to_dict()["bidders"][_WHO]
    groups = groups_of(written)
    if not (count := sum(map(len, groups))):
        return []
    if isinstance(written, list):
        return announced.checked(written)
    for size, most, what in [
        (count, MAX_LINES, "lines"),
        (len(groups), MAX_LINES, "groups"),
        (len(written.get("discounts", ())), announced.data["max_bids"], "discounts"),
        (max(map(len, groups)), announced.data["max_bids"], "alternatives"),
    ]:
        if size > most:
            raise InputError(f"{size:,} {what} are more than the limit of {most:,}", "bids")
    if not written.keys() & {"schedule", "divisible"}:  # there, a dear line can open a cheap one
        _refuse_losers(announced, written)
    _refuse_too_many_packages(announced, groups, divisible="divisible" in written)
    return written


def alone(announced: Announcement, written: Any) -> Auction:
    """The market of one bidder. The constraints are left out, since they can name others."""
    try:
        market = Auction(announced.supplies, {}, replace(announced.rules, constraints=()))
        return Auction.from_dict(market.to_dict() | {"version": 3, "bidders": {_WHO: written}})
    except InputError as error:
        placed = (
            Problem(p.place.replace(f"bidders.{_WHO}", "bids"), p.cause) for p in error.problems
        )
        raise InputError(placed) from None


def groups_of(written: Any) -> list[list[dict[str, Any]]]:
    """The lines of stored bids, with bundles as maps. At most one is taken from each group."""
    if not isinstance(written, Mapping):
        groups = [written] if written else []
    elif "additive" in written:
        groups = [[{"bundle": [i], "value": value}] for i, value in written["additive"].items()]
    elif written.get("exclusive"):
        groups = [written["divisible"]]
    elif "or" in written or "divisible" in written:
        groups = [[line] for line in written.get("or") or written.get("divisible", ())]
    else:
        groups = written.get("schedule") or written.get("or_of_xor", [])
    return [[line | {"bundle": units_of(line["bundle"])} for line in group] for group in groups]


def bids_from(written: Any) -> tuple[Bid, ...]:
    """The bundle and the value of each line."""
    return tuple(Bid(line["bundle"], line["value"]) for g in groups_of(written) for line in g)


def units_of(bundle: Any) -> dict[str, int]:
    """A bundle as a map from item to units."""
    return dict(bundle) if isinstance(bundle, Mapping) else dict.fromkeys(bundle, 1)


def _names_a_language(announced: Announcement, bids: Any) -> bool:
    """In Python a map can also give the prices of items, of which one may be called `or`."""
    return isinstance(bids, Mapping) and any(
        name in bids and not (name in announced.supplies and isinstance(bids[name], int | float))
        for name in LANGUAGES
    )


def _refuse_losers(announced: Announcement, written: Mapping[str, Any]) -> None:
    problems = [
        Problem(f"bid {place}", f"{bundle_words(bid.bundle)} could never win, since {cause}")
        for place, bid in enumerate(bids_from(written), 1)
        if (bid.value or "additive" not in written)
        and (cause := never_wins(bid, announced.supplies, announced.rules))
    ]
    if problems:
        raise InputError(problems)


def _refuse_too_many_packages(
    announced: Announcement, groups: list[list[dict[str, Any]]], *, divisible: bool
) -> None:
    """A mechanism that is not exact may list every package. One bidder must not sink the sale."""
    name = announced.data["mechanism"]
    if (mechanism := known(name)) and mechanism.built_in and mechanism.exact:
        return
    cap = announced.rules.max_bundle_size if announced.rules.side == "sell" else None
    by_size = Counter({0: 1})
    for group in groups:
        before = list(by_size.items())
        for line in group:
            size, least = sum(line["bundle"].values()), max(line.get("from", 1), 1)
            ways = max(line["bundle"].values(), default=1) if divisible else 1
            ways *= line.get("to", least) - least + 1
            for held, count in before:
                if (total := held + (1 if divisible else size * least)) <= (cap or total):
                    by_size[total] += count * min(ways, cap or ways)
        if by_size.total() - 1 > MAX_PACKAGES:
            cause = f"make more than {MAX_PACKAGES:,} possible packages, the limit under {name}"
            raise InputError(f"{cause}; bid on fewer lots, or name packages", "bids")
