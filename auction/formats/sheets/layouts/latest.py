"""A log of bids, in which a later one may replace an earlier one."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from auction.base.text import counted, quoted
from auction.formats.common.draft import Draft
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, refusal
from auction.formats.sheets.cells.grid import filled_down
from auction.formats.sheets.layouts.header import Header

_BY_ROW = Answer("later rows are later bids", {"columns": {"time": ""}})
_DAY = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")
CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.? ?m\.?)?", re.IGNORECASE)
_ZONE = re.compile(r"[\s,]*(?:(?:GMT|UTC)?(?:([+-]\d\d?)(?::?\d\d)?)?|[A-Z]{1,4}|Uhr)[\s,]*")
_NAMED_DAYS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d-%b-%Y", "%d-%b-%y")


def keep_latest(header: Header, draft: Draft, columns: list[int], options: ReadOptions) -> None:
    """Drop the bids that the option `keep` replaces. The `columns` date them."""
    rows, keep = draft.rows, options.get("keep")
    if keep in (None, "best", "sum"):
        return
    bundles = draft.bundles()
    keys = [
        (owner, *(sorted(bundle) if keep == "latest" else ()))
        for owner, bundle in zip(draft.owners, bundles, strict=True)
    ]
    turn = _order(header, columns, set(rows))
    last: dict[tuple[int, ...], int] = {}
    for key, row in zip(keys, rows, strict=True):
        last[key] = max(last.get(key, row), row, key=turn.__getitem__)
    stay = [bid for bid, key in enumerate(keys) if last[key] == rows[bid]]
    draft.keep_only(stay)
    header.shown |= {at: "time" for at in columns if "time" not in header.found}
    replaced = f"{counted(len(keys) - len(stay), 'bid')} replaced by a later one"
    draft.how = "; ".join(filter(None, [draft.how, replaced]))


def _order(header: Header, columns: list[int], rows: set[int]) -> dict[int, Any]:
    """A key for each row by which later ones are greater. The row itself breaks a tie."""
    if not columns:
        return {row: row for row in rows}
    texts = {
        row: " ".join(filled_down(cells[at]).strip() for at in columns)
        for row, cells in header.body()
        if row in rows
    }
    readings = [
        [_moment(text, day_first) for text in texts.values()] for day_first in (True, False)
    ]
    whole: list[list[Any]] = [times for times in readings if None not in times]
    if not whole:
        row = list(texts)[max(times.index(None) for times in readings)]
        words = f"{quoted(texts[row])} is no time such as 2026-03-01 14:30"
        raise refusal("time", words, _BY_ROW, place=header.place(row, columns[0]))
    whole = [times for times in whole if _rises(times) or _rises(times[::-1])] or whole
    if len({tuple(sorted(range(len(texts)), key=times.__getitem__)) for times in whole}) > 1:
        words = "The day or the month may come first in these dates; write them as 2026-03-01"
        raise refusal("time", words, _BY_ROW, place=header.place(header.row, columns[0]))
    step = -1 if _rises(whole[0][::-1]) and not _rises(whole[0]) else 1
    return {row: (time, step * row) for row, time in zip(texts, whole[0], strict=True)}


def _rises(times: list[Any]) -> bool:
    return all(before <= after for before, after in pairwise(times))


def _moment(text: str, day_first: bool) -> float | None:
    """A date, a time of day, both, or a plain number, as a number that grows with time."""
    if re.fullmatch(r"\d{1,18}(\.\d+)?", text):
        return float(text)
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        pass
    seconds, day = 0.0, text
    if clock := CLOCK.search(text):
        if not (zone := _ZONE.fullmatch(text[clock.end() :])):
            return None
        hours, minutes, second, half = clock.groups("")
        hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
        seconds = (hour - int(zone[1] or 0)) * 3600 + int(minutes) * 60 + float(second or 0)
        if not (day := text[: clock.start()].strip(" ,")):
            return seconds
    start = _day(day, day_first)
    return None if start is None else start.replace(tzinfo=UTC).timestamp() + seconds


def _day(text: str, day_first: bool) -> datetime | None:
    forms: Sequence[str] = _NAMED_DAYS
    if found := _DAY.fullmatch(text):
        order = "%d %m" if day_first or "." in text else "%m %d"
        forms = ["%Y %m %d"] if len(found[1]) == 4 else [f"{order} %Y", f"{order} %y"]
        text = " ".join(found.groups())
    for form in forms:
        try:
            return datetime.strptime(text.replace(",", ""), form)
        except ValueError:
            continue
    return None
