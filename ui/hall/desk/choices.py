"""What a host chooses for a sale and for a round alike, read from the fields of a form."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import mechanisms
import scenarios
from auction import Auction, AuctionError, InputError
from auction.base.limits import MAX_UNITS
from auction.base.text import quoted
from mechanisms.live.announcement import DICE, FIXED_OPTIONS, drafted, settles_ties
from mechanisms.live.public_value import ONE_DIE, TEN_ROLLS
from mechanisms.registry import registered
from ui.hall.amounts import read_amount, read_count

Fields = Mapping[str, str]
DEFAULTS = {"ends": "host", "minutes": "5", "zone": "UTC", "source": ONE_DIE}
DEFAULTS |= {name: str(number) for name, number in TEN_ROLLS.items()}
_MARKS = {"dominant-strategy": "truthful", "in-expectation": "truthful in expectation"}


def typed(text: str, place: str, read: Callable[..., Any] = read_count, **more: Any) -> Any:
    """The number in a field, or None if it is empty."""
    try:
        return read(text.strip(), "it", **more) if text.strip() else None
    except ValueError as error:
        raise InputError(str(error), place) from None


def needed(fields: Fields, name: str, place: str, least: int = 1, most: int = MAX_UNITS) -> int:
    """The whole number in a field that must have one."""
    if (found := typed(fields.get(name, ""), place, least=least)) is None or found > most:
        raise InputError(f"must be a whole number from {least} to {most:,}", place)
    return found


@cache
def bundled() -> dict[str, Auction]:
    """The bundled scenarios by name."""
    return {name: scenarios.load(name) for name in scenarios.names()}


def scenario(name: str) -> Auction:
    """One of them."""
    if name not in bundled():
        raise InputError("choose one", "Scenario")
    return bundled()[name]


def offered(market: Auction, *, cautionary: bool = False) -> dict[str, str]:
    """The mechanisms that can run these items and rules, each with whether it is truthful.

    One that bids by proxy is left out, since it needs true values and the hall takes bids.
    """
    able = [m for m in registered(cautionary=cautionary) if not (m.by_proxy or m.refusal(market))]
    marks = {each.name: _mark(each, _trial_market(market)) for each in able}
    spoilt = any(each.untruthful for each in market.rules.constraints)
    return {name: "NOT truthful" if spoilt else mark for name, mark in marks.items() if mark}


def _trial_market(market: Auction) -> Auction:
    """One item under the same rules, with those announced that a guarantee may need."""
    rules = market.rules
    prices = {"item": 1.0} if rules.side == "buy" else {}
    trial = replace(
        rules, max_bundle_size=1, multi_unit_bids=False, reserve_prices=prices, constraints=()
    )
    return Auction({"item": int(market.supplies.min(initial=MAX_UNITS))}, {}, trial)


@lru_cache(maxsize=256)
def _mark(mechanism: mechanisms.Mechanism, market: Auction) -> str | None:
    """From the mechanism's own guarantee in a trial, as an announcement's is."""
    name = mechanism.name
    try:
        if mark := _MARKS.get(drafted(market, name, None, 2, DICE)["truthful"]):
            return mark
        with_one = drafted(market, name, None, 1, DICE)["truthful"] in _MARKS
    except AuctionError:
        return None
    return "NOT truthful, unless each has one bid" if with_one else "NOT truthful"


def option_fields(name: str) -> list[mechanisms.Option]:
    """The options of a mechanism that a page offers. It offers no file, and no free word."""
    fixed = FIXED_OPTIONS if settles_ties(mechanism := mechanisms.get(name)) else {}
    fields = [option for option in mechanism.fields if option.name not in fixed]
    return [o for o in fields if o.kind != "bids" and (o.kind != "word" or o.choices)]


def options(fields: Fields, name: str) -> dict[str, Any]:
    """The options that the host has set for a mechanism. They are announced with it."""
    chosen = {}
    for option in option_fields(name):
        if not (text := fields.get(f"option.{name}.{option.name}", "").strip()):
            continue
        if option.choices:
            chosen[option.name] = {str(each): each for each in option.choices}.get(text, text)
        elif option.kind == "whole":
            chosen[option.name] = typed(text, option.title, least=0)
        else:
            chosen[option.name] = typed(text, option.title, read_amount)
    return chosen


def draw(fields: Fields) -> dict[str, Any]:
    """Where the value for a draw will come from, and its form."""
    form = {name: needed(fields, name, f"The draw's {name}", 0) for name in TEN_ROLLS}
    if form != TEN_ROLLS and fields.get("source") == ONE_DIE:
        raise InputError("say where these numbers will come from", "The draw")
    return {"public_source": fields.get("source", ""), "public_form": form}


def deadline(fields: Fields) -> timedelta | datetime | None:
    """When bidding closes."""
    if fields.get("ends") == "minutes":
        return timedelta(minutes=needed(fields, "minutes", "Minutes", most=1_000_000))
    if fields.get("ends") != "time":
        return None
    try:
        zone = ZoneInfo(name := fields.get("zone", "").strip())
    except (KeyError, ValueError, OSError):
        raise InputError(f"must be like Europe/Paris, but is {quoted(name)}", "Time zone") from None
    try:
        return datetime.fromisoformat(fields.get("time", "")).replace(tzinfo=zone)
    except ValueError:
        raise InputError("choose a date and a time", "Deadline") from None


def bidders(fields: Fields) -> dict[str, Any]:
    """The listed names, whether there is a code, and whether links are traded for keys."""
    names = [
        " ".join(line.split()) for line in fields.get("names", "").splitlines() if line.strip()
    ]
    join, claim = bool(fields.get("join")) or not names, bool(fields.get("claim"))
    return {"bidders": names, "join": join, "claim_links": claim}
