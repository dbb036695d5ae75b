"""This project's own JSON, read a few bidders at a time so that a large file stays small."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from auction.base import limits
from auction.base.errors import InputError, Problem
from auction.base.validation import check_version, place_of, validated
from auction.formats.common.constraints import StatedConstraints
from auction.formats.common.draft import Draft, NeedsCarefulReader, SellerTerms
from auction.formats.common.json_text import Cursor
from auction.formats.common.source import is_large
from auction.model.bids import repeated_name
from auction.model.languages.forms import Xor, language_from
from auction.model.languages.functions import function_from
from auction.model.market import Auction
from auction.model.schema import AuctionDocument, Bidders

_BATCH = 200
_SHAPE = '{"items": ["a", "b"], "bidders": {"ann": [{"bundle": ["a", "b"], "value": 5}]}}'


def read_scenario(data: bytes) -> Draft:
    """The draft of a scenario file."""
    limits.check_limit(data.count(b'"bundle"'), limits.MAX_BIDS, "bids")
    draft = Draft("JSON")
    draft.bundle_place = lambda bid: _bundle_place(draft, bid)
    cursor = Cursor(data)
    document: Any = {}
    if cursor.peek() != "{":
        document = cursor.value()
    else:
        for key in cursor.names():
            if key == "bidders" and cursor.peek() == "{":
                document[key] = {}
                if not (is_large(data) and _read_in_bulk(cursor, draft)):
                    _read_bidders(cursor, draft)
            else:
                if key == "items":
                    limits.check_limit(cursor.members_ahead(), limits.MAX_ITEMS, "items")
                document[key] = cursor.value([key])
    cursor.end()
    check_version(document)
    if isinstance(document, dict) and {"mechanism", "lottery"} <= document.keys():
        raise InputError("holds an outcome, where an auction's bids were expected")
    try:
        checked = validated(AuctionDocument, document)
        draft.terms = terms_of(checked)
    except InputError as error:
        raise InputError([*_with_shape(document, error.problems), *draft.problems]) from None
    for name, function in checked.get("value_functions", {}).items():
        draft.functions[name] = function_from(function)
    return draft


def _with_shape(document: Any, problems: Sequence[Problem]) -> Sequence[Problem]:
    """The problems, led by the right shape where bids do not stand under their bidder's name."""
    if not isinstance(document, dict) or not any(
        isinstance(document.get(key), list) for key in ("bids", "bidders")
    ):
        return problems
    shape = Problem("", f"bids go under their bidder's name, as in {_SHAPE}")
    return [shape, *(problem for problem in problems if problem.place != "bids")]


def terms_of(document: Any) -> SellerTerms:
    """The items, rules and title of a validated document."""
    named = document.get("items")
    supplies = dict.fromkeys(named, 1) if isinstance(named, list) else named
    if named and len(supplies) < len(named):
        raise InputError(repeated_name(named), "items")
    rules = {name: rule for name, rule in (document.get("rules") or {}).items() if rule is not None}
    if "constraints" in rules:
        rules["constraints"] = StatedConstraints.at(["rules", "constraints"], rules["constraints"])
    return SellerTerms(supplies, rules, document.get("title", ""), document.get("description", ""))


def _read_in_bulk(cursor: Cursor, draft: Draft) -> bool:
    from auction.formats.bulk_json import read_bidders

    try:
        cursor.hand_over(partial(read_bidders, draft=draft))
    except NeedsCarefulReader:
        return False
    return True


def _read_bidders(cursor: Cursor, draft: Draft) -> None:
    batch: dict[str, Any] = {}
    waiting = 0
    for name in cursor.names(["bidders"]):
        bids = batch[name] = cursor.value(("bidders", name))
        waiting += 1 + (len(bids) if type(bids) is list else 0)
        if waiting >= _BATCH:
            _add_bidders(batch, draft)
            limits.check_limit(len(draft.bidders), limits.MAX_BIDS, "bidders")
            batch, waiting = {}, 0
    _add_bidders(batch, draft)


def _add_bidders(batch: dict[str, Any], draft: Draft) -> None:
    try:
        checked = validated(Bidders, batch, ["bidders"])
    except InputError as error:
        for problem in error.problems:
            draft.problems.add(*problem)
        return
    for name, bids in checked.items():
        owner = draft.bidders[name]
        if type(bids) is dict:
            draft.languages[name] = language_from(bids, name)
            continue
        if any("id" in bid for bid in bids):
            draft.languages[name] = Xor(bids)
            continue
        for position, bid in enumerate(bids):
            bundle = bid["bundle"]
            if len(set(bundle)) < len(bundle):
                place = place_of(["bidders", name, position, "bundle"])
                draft.problems.add(place, repeated_name(bundle))
            draft.add(owner, bundle, bid["value"])


def _bundle_place(draft: Draft, bid: int) -> str:
    owner = draft.owners[bid]
    name = list(draft.bidders)[owner]
    return place_of(["bidders", name, bid - draft.owners.index(owner), "bundle"])


def scenario_lines(market: Auction) -> Iterator[str]:
    """The JSON of `market.to_dict()`, with one bid on each line."""
    text = json.JSONEncoder(ensure_ascii=False).encode
    yield "{\n"
    for key, value in market.header().items():
        yield f"  {text(key)}: {text(value)},\n"
    yield '  "bidders": {'
    for position, (name, bids) in enumerate(market.documents()):
        if isinstance(bids, list) and len(bids) > 1:
            shown = "[\n      " + ",\n      ".join(map(text, bids)) + "\n    ]"
        else:
            shown = text(bids)
        yield f"{',' * (position > 0)}\n    {text(name)}: {shown}"
    yield "\n  }\n}\n"
