"""The template that a bidder can fill in, and the bid in a file that comes back."""

import io
from collections.abc import Mapping
from typing import Any

import auction
from auction import InputError
from auction.base.text import listed, quoted
from auction.formats.sheets.template import write_template
from auction.formats.survey import Answer, Question, Survey, plain, questions_to_ask, survey
from mechanisms import live
from mechanisms.live.announcement import Announcement
from mechanisms.live.written_bids import alone
from ui.hall.uploads import Upload

_OF_THE_HOST = {"side", "supply", "supplies", "reserve", "budget"}


def template(_: live.Hall, announcement: Mapping[str, Any]) -> bytes:
    """The workbook of `auction template`, with the sale's items."""
    write_template(file := io.BytesIO(), alone(Announcement(announcement), []))
    return file.getvalue()


def questions(
    _: live.Hall, announcement: Mapping[str, Any], upload: Upload, mark: str
) -> list[Question]:
    """What the reader asks, less the answers that would set a rule of the sale."""
    found, options = _surveyed(announcement, upload, mark)
    return [
        question._replace(answers=answers)
        for question in questions_to_ask(found, options)
        if (answers := tuple(filter(_is_for_bidders, question.answers)))
    ]


def bid_in(
    _: live.Hall, announcement: Mapping[str, Any], upload: Upload, mark: str
) -> tuple[Any, list[str]]:
    """The bids of the one bidder in a file, and the reader's warnings."""
    surveyed, options = _surveyed(announcement, upload, mark)
    market = surveyed.market or auction.loads(upload.data, upload.name, **options)
    found = {bidder: bids for bidder, bids in market.documents() if bids}
    if len(found) != 1:
        whose = f"those of {listed(map(quoted, found))}" if found else "none"
        cause = f"must hold the bids of one bidder, but holds {whose}"
        raise InputError(cause, source=upload.name)
    return next(iter(found.values())), list(map(plain, market.warnings))


def _surveyed(
    announcement: Mapping[str, Any], upload: Upload, mark: str
) -> tuple[Survey, dict[str, Any]]:
    """What the reader finds, and its options. A bidder's own sheet need not name the bidder."""
    announced = Announcement(announcement)
    options = {"decimal": mark or None, **upload.options}
    options |= {"items": announced.supplies, "side": announced.rules.side}
    found = survey(upload.data, upload.name, **options)
    if found.preview and {"bidder", "offers"}.isdisjoint(found.preview.roles):
        options["bidder_per"] = "file"
        found = survey(upload.data, upload.name, **options)
    return found, options


def _is_for_bidders(answer: Answer) -> bool:
    return _OF_THE_HOST.isdisjoint([*answer.options, *answer.options.get("columns", ())])
