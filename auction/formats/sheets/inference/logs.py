"""Which columns date the bids, and whether a later bid may be meant to replace an earlier one."""

import re
from itertools import pairwise

from auction.formats.common.draft import Draft
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption
from auction.formats.common.repeats import KEEP_BEST, KEEP_LATEST
from auction.formats.sheets.cells.headings import heading_words, vocabulary
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.latest import CLOCK

_TIMES = (
    vocabulary(
        "timestamp completion submitted submission zeitstempel horodateur horodatage temporal"
    ),
    vocabulary("date time placed created received when datum zeit uhrzeit heure fecha hora data"),
    vocabulary("round revision version runde"),
)
_NOT_OF_BIDS = vocabulary("delivery lead slot start end due closing event pickup birth")
_PER_BIDDER = Answer("only each bidder's last row counts", {"keep": "latest-per-bidder"})


def time_columns(header: Header, options: ReadOptions) -> list[int]:
    """The column that dates each bid, or two that hold its day and its time."""
    if "time" in (options.get("columns") or {}):
        return header.found.get("time", [])
    taken = {at for columns in header.found.values() for at in columns} | header.aside
    words = {
        at: set(heading_words(c)) for at, c in enumerate(header.cells[:200]) if at not in taken
    }
    for tier in _TIMES:
        columns = [at for at, some in words.items() if some & tier and not some & _NOT_OF_BIDS]
        if columns := [at for at in columns if re.search(r"\d", "".join(header.filled(at)[:5]))]:
            clocks = [at for at in columns if CLOCK.fullmatch(header.filled(at)[0])]
            days = [at for at in columns if not CLOCK.search(header.filled(at)[0])]
            return [days[0], clocks[0]] if days and clocks else columns[:1]
    return []


def warn_of_log(header: Header, draft: Draft, options: ReadOptions) -> None:
    """A dated sheet in which a bidder comes back. Merged repeats have a warning of their own."""
    rows = draft.rows
    merged = draft.merges_repeats and (options.get("language") or draft.language) == "xor"
    unmerged = not merged or draft.has_quantities
    form = "language" not in options and any(cell.strip().endswith("?") for cell in header.cells)
    if not (unmerged or form) or len(draft.bidders) >= len(set(rows)):
        return
    spans = zip(draft.owners, pairwise(draft.starts), strict=True)
    if len({(owner, *sorted(draft.flat[a:b])) for owner, (a, b) in spans}) < len(rows):
        if unmerged:
            words = "Some bidders bid again on the same items, and every such bid stands"
            draft.warnings.append(assumption("keep", words, KEEP_BEST, KEEP_LATEST, _PER_BIDDER))
    elif form:
        words = "Some bidders sent the form more than once, and every answer stands"
        draft.warnings.append(assumption("keep", words, KEEP_BEST, _PER_BIDDER))
