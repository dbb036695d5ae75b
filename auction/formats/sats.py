"""The JSON that SATS (Weiss, Lubin and Seuken, 2017) exports, as XOR or XOR-Q bids."""

from collections import Counter
from typing import Annotated, Any, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.base.validation import place_of, validated
from auction.formats.common.draft import Draft
from auction.formats.common.json_text import Cursor
from auction.formats.common.numbered_bids import plain_price

_Quantity = TypedDict(
    "_Quantity",
    {
        "generic definition": dict[str, Any],
        "quantity": Annotated[int, Field(ge=0, le=limits.MAX_UNITS)],
    },
)


class _SatsBid(TypedDict):
    value: Any
    licenses: NotRequired[list[Any]]
    quantities: NotRequired[list[_Quantity]]


class _SatsBidder(TypedDict):
    bidder: Any
    bids: list[_SatsBid]


def read_sats(data: bytes) -> Draft:
    """The draft of a list of bidders, or of the bare list of one bidder's bids."""
    limits.check_limit(data.count(b'"value"'), limits.MAX_BIDS, "bids")
    draft, cursor = Draft("SATS JSON"), Cursor(data)
    definitions: dict[str, Any] = {}
    if cursor.peek() != "[":
        cursor.value()
        raise InputError("SATS JSON is a list of bidders, but this file holds no list")
    for position in cursor.positions():
        entry = cursor.value([position])
        try:
            if isinstance(entry, dict) and "value" in entry:
                _add(draft, "0", validated(_SatsBid, entry, [position]), [position], definitions)
                continue
            bidder = validated(_SatsBidder, entry, [position])
            name = _name(bidder["bidder"], [position, "bidder"])
            draft.bidders.setdefault(name, len(draft.bidders))
            for number, bid in enumerate(bidder["bids"]):
                _add(draft, name, bid, [position, "bids", number], definitions)
        except InputError as error:
            for problem in error.problems:
                draft.problems.add(*problem)
    cursor.end()
    draft.bundle_place = lambda bid: f"bidder {quoted(list(draft.bidders)[draft.owners[bid]])}"
    return draft


def _add(
    draft: Draft, bidder: str, bid: _SatsBid, path: list[str | int], definitions: dict[str, Any]
) -> None:
    if ("licenses" in bid) == ("quantities" in bid):
        raise InputError("a bid must have either licenses or quantities", place_of(path))
    pairs = [(_name(licence, [*path, "licenses"]), 1) for licence in bid.get("licenses", [])]
    for quantity in bid.get("quantities", []):
        draft.needs_supplies = True
        item = _generic_name(quantity["generic definition"], path, definitions)
        pairs.append((item, quantity["quantity"]))
    if len(dict(pairs)) < len(pairs):
        item = Counter(item for item, _ in pairs).most_common(1)[0][0]
        raise InputError(f"item {quoted(item)} stands twice in the bid", place_of(path))
    try:
        value = plain_price(str(bid["value"]).strip())
    except ValueError as error:
        raise InputError(str(error), place_of([*path, "value"])) from None
    draft.add(draft.bidders[bidder], {item: units for item, units in pairs if units}, value)


def _name(given: Any, path: list[str | int]) -> str:
    if type(given) is float and given.is_integer():
        return str(int(given))
    if type(given) is int or (type(given) is str and given and given.isprintable()):
        return str(given)
    raise InputError(f"must be a whole number or a name, but is {quoted(given)}", place_of(path))


def _generic_name(definition: dict[str, Any], path: list[str | int], seen: dict[str, Any]) -> str:
    """Band A in region 1 is the item `A-1`."""
    where = [*path, "quantities"]
    name = "-".join(_name(definition[key], where) for key in sorted(definition))
    if not name or seen.setdefault(name, definition) != definition:
        cause = f"the generic definition {quoted(definition)} names no item of its own"
        raise InputError(cause, place_of(where))
    return name
