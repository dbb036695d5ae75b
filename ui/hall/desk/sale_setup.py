"""Setting up a sale. A scenario or a sheet only fills in the form, and a review comes last."""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Response

import auction
import mechanisms
from auction import Auction, AuctionError, InputError
from auction.base.text import counted, quoted
from auction.formats.common.json_text import parse
from auction.formats.items_file import read_terms
from auction.formats.survey import Question, questions_to_ask, survey
from mechanisms import live
from mechanisms.live import ledger, protocol
from mechanisms.live.announcement import Announcement, drafted
from mechanisms.live.wording import rules_in_words
from mechanisms.registry import DEFAULT_EXACT
from ui.hall import asking
from ui.hall.amounts import read_amount
from ui.hall.desk import choices
from ui.hall.desk.choices import Fields, needed, typed
from ui.hall.desk.home import enter
from ui.hall.display import amount, causes
from ui.hall.uploads import Upload
from ui.hall.visit import Host, Visit

router = APIRouter(prefix="/desk/new")
_OF_BIDS = ("language", "keep", "price_per", "partial_fills", "zero")
_BLANK = {"side": "sell", "several": "on", "claim": "on", "expected": "20"}
_BLANK |= {"max_bids": str(live.limits.MAX_BIDS)} | choices.DEFAULTS
_LABELS = {
    r"^reserve_prices:": "Items, reserve price:",
    r"^rules\.constraints:": "Constraints:",
    r"^rules\.side:": "Side:",
    r"\(max_bundle_size\)$": "(Most units for one bidder, under Limits and constraints)",
    r"\(multi_unit_bids\)$": "(under Limits and constraints)",
}
"""What the form calls each keyword that the model's errors name."""
_CONSTRAINT = re.compile(r"^rules\.constraints\[(\d+)\](\.\w+)?[^:]*")


@router.get("")
def blank(visit: Host) -> Response:
    """The empty form."""
    visit.fields |= _BLANK
    return _page(visit, {})


@router.post("")
def set_up(visit: Host) -> Response:
    """Fill in the form, review it, or open the sale if it is just what was reviewed."""
    fields, solve = visit.fields, visit.site.solve
    if fields.get("do") == "fill" or "file" in visit.files or "upload" in fields:
        try:
            if file := asking.uploaded(visit):
                questions = solve(_questions, file)
                if page := asking.next_question(visit, file, questions, router.prefix):
                    return page
            filled, warnings = solve(_filled, fields, file)
        except InputError as error:
            return _page(visit, {"problems": list(causes(error))})
        fields |= filled
        return _page(visit, solve(_reviewed, fields) | {"warnings": warnings})
    found = solve(_reviewed, fields)
    if fields.get("do") == "open" and not found.get("problems"):
        if fields.get("reviewed") == found["reviewed"]:
            try:
                given = _open, fields, found["mechanism"]
                return enter(visit, visit.site.forms(fields["token"], lambda: solve(*given)))
            except InputError as error:
                found["problems"] = _in_the_forms_words(error)
        else:
            found["problems"] = ["The form has changed since its review. Read the new one below."]
    return _page(visit, found)


def _page(visit: Visit, found: dict[str, Any]) -> Response:
    shared = {"scenarios": choices.bundled(), "option_fields": choices.option_fields}
    return visit.page("desk/sale.html", 422 if found.get("problems") else 200, **shared, **found)


def _in_the_forms_words(error: AuctionError) -> list[str]:
    def place(found: re.Match[str]) -> str:
        return f"Constraints, number {int(found[1]) + 1}{(found[2] or '').replace('.', ', ')}"

    lines = [_CONSTRAINT.sub(place, line.strip()) for line in causes(error)]
    for keyword, label in _LABELS.items():
        lines = [re.sub(keyword, label, line) for line in lines]
    return lines


def _filled(_: live.Hall, fields: Fields, file: Upload | None) -> tuple[dict[str, str], list[str]]:
    """The fields that a file or a scenario gives, and any warnings."""
    market, warnings = (
        _items_in(file) if file else (choices.scenario(fields.get("scenario", "")), [])
    )
    rules, lines = market.rules, io.StringIO()
    for item, supply in zip(market.items, market.supplies.tolist(), strict=True):
        price = rules.reserve_prices.get(item)
        cells = [item, supply, "" if price is None else amount(price, grouped=False)]
        csv.writer(lines, delimiter=";", lineterminator="\n").writerow(cells)
    constraints = [each.to_dict() for each in rules.constraints]
    named = Announcement({"rules": rules.to_dict()}).named_bidders
    side = file.options.get("side", fields.get("side", "sell")) if file else "sell"
    filled = {
        "title": market.title or fields.get("title", ""),
        "note": (market.description if file else "") or fields.get("note", ""),
        "side": "buy" if rules.side == "buy" else side,
        "items": lines.getvalue(),
        "cap": str(rules.max_bundle_size or ""),
        "winners": str(rules.max_winners or ""),
        "several": "" if rules.multi_unit_bids is False else "on",
        "constraints": json.dumps(constraints, ensure_ascii=False) if constraints else "",
        "names": "\n".join(dict.fromkeys([*choices.bidders(fields)["bidders"], *named])),
        "mechanism": "",
    }
    return filled, warnings


def _questions(_: live.Hall, file: Upload) -> list[Question]:
    """What a file of bids leaves open about its items and rules. A list of items has none."""
    with suppress(InputError):
        read_terms(file.data, {})
        return []
    found = survey(file.data, file.name, **file.options)
    if found.preview and {"bidder", "value"}.isdisjoint(found.preview.roles):
        return []
    asked = questions_to_ask(found, file.options)
    return [each for each in asked if found.market is None or each.topic not in _OF_BIDS]


def _items_in(file: Upload) -> tuple[Auction, list[str]]:
    """A sheet of items, or else the items and rules of a file of bids."""
    name, data = file.name, file.data
    try:
        terms = read_terms(data, {})
    except InputError as error:
        try:
            market = auction.loads(data, name, **file.options)
        except InputError:
            if file.asked:
                raise
            raise InputError(error.problems, source=name) from None
        return market, ["This file holds bids. Only its items and rules are used."]
    if not terms.supplies:
        raise InputError("lists no items", source=name)
    stated: Any = terms.rules.pop("constraints", None)
    named: dict[str, Any] = {who: [] for each in stated or () for who in each.get("bidders", ())}
    about = {"title": terms.title, "description": terms.description}
    market = Auction(terms.supplies, named, terms.rules, **about)
    return stated.imposed_on(market) if stated else market, list(map(str, terms.warnings))


def _items(text: str) -> Iterator[tuple[str, int, float | None]]:
    seen, mark = set(), "\t" if "\t" in text else ";"
    try:
        rows = list(csv.reader(text.splitlines(), delimiter=mark, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(str(error), "Items") from None
    for number, row in enumerate(rows, 1):
        name, units, price, *rest = (cell.strip() for cell in [*row, "", "", ""])
        place = f"Items, line {number}"
        if any(rest) or (not name and (units or price)):
            raise InputError("must be like: north field; 1; 500", place)
        if name in seen:
            raise InputError(f"{quoted(name)} is listed twice", place)
        if name:
            seen.add(name)
            supply = typed(units, f"{place}, units") or 1
            yield name, supply, typed(price, f"{place}, reserve price", read_amount)


def _market(fields: Fields) -> Auction:
    if not (items := list(_items(fields.get("items", "")))):
        raise InputError("list at least one", "Items")
    try:
        constraints = parse((fields.get("constraints", "").strip() or "[]").encode())
    except InputError as error:
        raise error.within("Constraints") from None
    rules = {
        "side": fields.get("side"),
        "reserve_prices": {name: price for name, _, price in items if price is not None},
        "max_bundle_size": typed(fields.get("cap", ""), "Most units for one bidder"),
        "max_winners": typed(fields.get("winners", ""), "Most winners"),
        "multi_unit_bids": bool(fields.get("several")) and any(units > 1 for _, units, _ in items),
        "constraints": constraints,
    }
    seated: dict[str, Any] = {name: [] for name in choices.bidders(fields)["bidders"]}
    about = {"title": fields.get("title", ""), "description": fields.get("note", "")}
    return Auction({name: units for name, units, _ in items}, seated, rules, **about)


def _check_enough(market: Auction) -> None:
    """No one can be added to a list later, so a floor that it cannot meet could never settle."""
    for each in market.rules.constraints:
        if each.kind == "winners" and each.fields.get("min", 0) > len(market.bidders):
            raise InputError(
                f"{quoted(each.name, 200)} cannot be met by {counted(len(market.bidders), 'name')};"
                " list more, or let people join by a code",
                "Bidders",
            )


def _settings(fields: Fields, mechanism: str) -> dict[str, Any]:
    most = needed(fields, "max_bids", "Most alternatives each", most=live.limits.MAX_BIDS)
    return {"options": choices.options(fields, mechanism), "max_bids": most, **choices.draw(fields)}


def _reviewed(_: live.Hall, fields: Fields) -> dict[str, Any]:
    """What the form would announce, as far as it can be read, and the first problem with it."""
    found: dict[str, Any] = {}
    try:
        who, deadline = choices.bidders(fields), choices.deadline(fields)
        names, market = ledger.checked_names(who["bidders"]), _market(fields)
        if not who["join"]:
            _check_enough(market)
        marks = found["marks"] = choices.offered(market)
        advice = mechanisms.advise(
            items=len(market.items),
            bidders=needed(fields, "expected", "About how many") if who["join"] else len(names),
            supply=int(market.supplies.max()),
            alternatives=fields.get("max_bids", "").strip() != "1",
            side=market.rules.side,
            max_winners=market.rules.max_winners,
        )
        if advice.mechanism in marks:
            found["advice"] = advice.mechanism, advice.facts, list(advice.why)
        wished = fields.get("mechanism"), advice.mechanism
        name = found["mechanism"] = next((each for each in wished if each in marks), DEFAULT_EXACT)
        draft = drafted(market, name, **_settings(fields, name))
        draft |= {"claim_links": who["claim_links"] and bool(names)}
        draft |= {"languages": "any" if draft["max_bids"] > 1 else "xor"}
        found |= {"draft": draft, "rules": list(rules_in_words(Announcement(draft))), "who": who}
        found["closes"] = deadline if isinstance(deadline, datetime) else None
        found["summary"] = mechanisms.get(name).summary
        found["reviewed"] = protocol.digest("review", [draft, who, str(deadline)])
    except AuctionError as error:
        found["problems"] = _in_the_forms_words(error)
    return found


def _open(hall: live.Hall, fields: Fields, mechanism: str) -> live.Sale:
    settings = choices.bidders(fields) | _settings(fields, mechanism)
    return hall.announce(_market(fields), mechanism, deadline=choices.deadline(fields), **settings)
