"""Dealing a class its next round."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

import auction
import scenarios
from auction import Auction, AuctionError, InputError
from auction.formats.survey import Question, questions_to_ask, survey
from mechanisms import live
from mechanisms.live.dealing import in_whole_amounts
from mechanisms.registry import DEFAULT, DEFAULT_EXACT, DEFAULT_FIRST_PRICE
from ui.hall import asking
from ui.hall.desk import choices
from ui.hall.desk.choices import Fields, needed
from ui.hall.display import causes
from ui.hall.uploads import Upload
from ui.hall.visit import Host, Visit

router = APIRouter(prefix="/desk/rooms/{room}/round")
_LESSON = (DEFAULT_FIRST_PRICE, DEFAULT_EXACT, DEFAULT)
_FIRST = {"size": "4", "bundles": "3", "values": "scenario", "goods": "9", "cap": "3"}
_BIDS_DRAWN = 20
"""For each seat, so that a generated market has a bidder for every one."""


@router.get("")
def form(visit: Host, room: str) -> Response:
    """The last round's choices, with the next mechanism of the lesson plan."""
    last = visit.hall.last_deal(room)
    kept = {name: str(value) for name, value in (last["note"] if last else {}).items()}
    mechanism = _LESSON[min(last["round"] if last else 0, len(_LESSON) - 1)]
    visit.fields |= choices.DEFAULTS | _FIRST | kept | {"mechanism": mechanism, "again": "on"}
    return _page(visit, room)


@router.post("")
def start(visit: Host, room: str) -> Response:
    """Start the round once, however often the form is sent."""
    site = visit.site
    try:
        if file := asking.uploaded(visit):
            back = f"/desk/rooms/{room}/round"
            if page := asking.next_question(visit, file, site.solve(_questions, file), back):
                return page
            site.value_files[room], visit.fields["values"] = file, "file"
        given = room, visit.fields, site.value_files.get(room)
        site.forms(visit.fields["token"], lambda: site.solve(_start, *given))
    except AuctionError as error:
        return _page(visit, room, list(causes(error)))
    return visit.redirect(f"/desk/rooms/{room}")


def _page(visit: Visit, room: str, problems: list[str] | None = None) -> Response:
    site = visit.site
    return visit.page(
        "desk/round.html",
        422 if problems else 200,
        overview=visit.hall.overview(room),
        marks=site.cached("marks", lambda: site.solve(_marks)),
        scenarios=choices.bundled(),
        models=scenarios.models(),
        option_fields=choices.option_fields,
        file=site.value_files.get(room, [None])[0],
        problems=problems,
    )


def _marks(_: live.Hall) -> dict[str, str]:
    return choices.offered(Auction(["item"], {}), cautionary=True)


def _questions(_: live.Hall, file: Upload) -> tuple[Question, ...]:
    return questions_to_ask(survey(file.data, file.name, **file.options), file.options)


def _start(hall: live.Hall, room: str, fields: Fields, file: Upload | None) -> None:
    last = hall.last_deal(room)
    if fields.get("round") != str(last["round"] if last else 0):
        raise live.Refusal("Nothing was done, since that round has already been started.")
    size = needed(fields, "size", "Bidders in each market", most=200)
    bundles, mechanism = (
        needed(fields, "bundles", "Most bundles each", most=20),
        fields.get("mechanism", ""),
    )
    hall.start_round(
        room,
        _values(fields, size, file),
        mechanism,
        market_size=size,
        bundles=bundles,
        seed=last["seed"] if last and fields.get("again") else None,
        deadline=choices.deadline(fields),
        options=choices.options(fields, mechanism),
        max_bids=1 if bundles == 1 else live.limits.MAX_BIDS,
        note={name: text for name, text in fields.items() if name not in ("token", "round")},
        **choices.draw(fields),
    )


def _values(fields: Fields, size: int, file: Upload | None) -> Auction | Callable[[int], Auction]:
    if fields.get("values") == "file":
        if file is None:
            raise InputError("choose one", "A file of values")
        return auction.loads(file.data, file.name, **file.options)
    if fields.get("values") != "generator":
        return choices.scenario(fields.get("scenario", ""))
    if (model := scenarios.models().get(fields.get("model", ""))) is None:
        raise InputError("choose one", "Model")
    takes = {parameter.name for parameter in model.parameters}
    wanted: dict[str, Any] = {"bids": _BIDS_DRAWN * size, "bids_per_bidder": _BIDS_DRAWN}
    if "bids" in takes:
        wanted["items"] = needed(fields, "goods", "Items", 2, 100)
    wanted = {name: value for name, value in wanted.items() if name in takes}
    cap = needed(fields, "cap", "Bundle cap", most=100)
    return in_whole_amounts(partial(model, max_bundle_size=cap, **wanted))
