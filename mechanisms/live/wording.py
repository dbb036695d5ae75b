"""A sale's rules and events in plain words. All of it is text, never markup."""

from collections.abc import Iterator, Mapping
from typing import Any

from auction.base.text import counted, listed, money
from mechanisms.explaining.how_it_works import method
from mechanisms.live.announcement import Announcement
from mechanisms.live.public_value import form_in_words

_EVENTS = {
    "announced": "The sale was announced.",
    "joined": "{who} joined.",
    "link replaced": "{who} was given a new link.",
    "link claimed": "{who} traded its link for a key.",
    "removed": "{who} was removed, with any bid.",
    "joining stopped": "Joining was stopped.",
    "new code": "A new code was made.",
    "dealt": "Round {round} was dealt.",
    "extended": "The deadline moved to {deadline}.",
    "closed": "Bidding was closed by the {by}, with {absent} absent.",
    "lottery fixed": "The lottery was fixed.",
    "drawn": "The seed was fixed.",
    "failed": "An attempt to work out the result did not finish.",
    "settled": "The sale was settled.",
    "cancelled": "The sale was cancelled.",
}


def rules_in_words(announced: Announcement) -> Iterator[str]:
    """All that a bidder needs to know, other than the items and the deadline."""
    data, rules = announced.data, announced.rules
    buying = rules.side == "buy"
    if buying:
        yield "The host is buying. Name what you can supply, and the least you would take for it."
    elif announced.takes_schedules:
        yield "The host is selling. Name the most you would pay for what you want."
    else:
        yield "The host is selling. Pick items, and name the most you would pay for them together."
    if data["max_bids"] == 1:
        yield "You may make one bid."
    elif announced.takes_schedules and len(announced.supplies) > 1:
        yield "You can bid on lots separately, and win any number of them."
        yield f"You can also name up to {data['max_bids']} packages, of which at most one wins."
    else:
        yield f"You may give up to {data['max_bids']} alternatives. At most one of them wins."
        if len(announced.supplies) > 1 and rules.max_bundle_size != 1:
            yield f"To {'supply' if buying else 'win'} several items, put them in one bid."
    if rules.max_bundle_size:
        yield f"One bidder can win at most {counted(rules.max_bundle_size, 'unit')} in all."
    if max(announced.supplies.values()) > 1 and rules.max_bundle_size != 1:
        many = "only one unit" if rules.multi_unit_bids is False else "several units"
        yield f"A bid may hold {many} of each item."
    if prices := [f"{money(p)} for {i}" for i, p in rules.reserve_prices.items() if p or buying]:
        start = "Elsewhere, a unit costs the host" if buying else "The least for a unit is"
        yield f"{start} {listed(prices, limit=12)}."
    if rules.max_winners:
        yield f"At most {counted(rules.max_winners, 'bidder')} can win."
    yield from (f"{each}." for each in rules.constraints)
    yield from method(data["mechanism"], rules.side, rules.constraints)
    yield _advice(data, "cost" if buying else "value")
    if data["truthful"] != "no" and data["max_bids"] == 1 and sum(announced.supplies.values()) > 1:
        yield "That holds if you want just one set of items, since you cannot name a second."
    if data["draw"] != "none":
        yield f"The draw will come from: {data['public_source']}."
        if form := data.get("public_form"):
            yield f"Its value is {form_in_words(form)}."
    if data.get("claim_links"):
        yield "A personal link works once. It is traded for a key that the host does not get."
    yield "Bids are sealed. You can change or withdraw yours until the close."
    yield "The time of your bid never breaks a tie."


def _advice(data: Mapping[str, Any], worth: str) -> str:
    if data["truthful"] == "dominant-strategy":
        return f"You can do no better than to bid your true {worth}, whatever the others bid."
    if data["truthful"] == "in-expectation":
        return f"On average over the draw, you can do no better than to bid your true {worth}."
    return f"Bidding your true {worth} is not always best under these rules."


def event_in_words(event: Mapping[str, Any], *, named: bool = True) -> str:
    """One event. Unless `named`, it holds no name, and none of the host's words about a bidder."""
    when = (event.get("deadline") or "")[:19].replace("T", " ")
    text = _EVENTS.get(event["kind"], "{kind}").format(
        kind=event["kind"],
        who=event.get("bidder") if named else "A bidder",
        deadline=f"{when} UTC" if when else "when the host closes",
        round=event.get("round"),
        by=event.get("by"),
        absent=counted(len(event.get("absent", ())), "bidder"),
    )
    if event.get("reason") and (named or event["kind"] == "cancelled"):
        text += f" Reason: {event['reason']}"
    return text
