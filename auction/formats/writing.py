"""The way out: an auction or an outcome as a file, with nothing dropped unasked."""

import io
import json
import os
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from auction.base.errors import InputError
from auction.base.files import atomic_write
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.source import extension_of
from auction.formats.scenario import scenario_lines
from auction.model.market import Auction
from auction.model.outcome import Outcome
from auction.model.schedules import Language

WRITE_FORMATS = ("json", "csv", "tsv", "xlsx", "cats")


def write(
    subject: Auction | Outcome,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    lossy: bool = False,
    by_item: bool = False,
) -> None:
    """Save an auction or an outcome. An existing file is left whole if anything fails.

    Parameters
    ----------
    subject : Auction or Outcome
        What to save.
    path : str or path-like
        The file to write.
    format : str, optional
        One of json, csv, tsv, xlsx and, for an auction, cats (also `.txt`). By default it is the
        path's extension, and an outcome with any other extension is saved as JSON.
    lossy : bool, default False
        Allow a format that cannot hold the auction's supplies or rules, and drop them.
    by_item : bool, default False
        Give an outcome's CSV or TSV a row for each item and winner, in place of one for each
        winner. Its workbook has both tables anyway.
    """
    try:
        format = _checked(subject, format or format_for(subject, path), lossy)
        with atomic_write(path) as file:
            _write(subject, file, format, by_item)
    except InputError as error:
        raise error.within(os.fspath(path)) from None


def dumps(
    subject: Auction | Outcome, format: str = "json", *, lossy: bool = False, by_item: bool = False
) -> bytes:
    """The bytes that `write` would save.

    Parameters
    ----------
    subject : Auction or Outcome
        What to save.
    format : str, default "json"
        One of json, csv, tsv, xlsx and, for an auction, cats.
    lossy : bool, default False
        Allow a format that cannot hold the auction's supplies or rules, and drop them.
    by_item : bool, default False
        Give an outcome's CSV or TSV a row for each item and winner, in place of one for each
        winner. Its workbook has both tables anyway.

    Returns
    -------
    bytes
        The content of the file.
    """
    file = io.BytesIO()
    _write(subject, file, _checked(subject, format, lossy), by_item)
    return file.getvalue()


def format_for(subject: Auction | Outcome, path: str | os.PathLike[str]) -> str:
    """The format that a path's extension asks for."""
    extension = extension_of(path)
    if isinstance(subject, Outcome):
        return extension if extension in WRITE_FORMATS and extension != "cats" else "json"
    return {"txt": "cats", "": "json"}.get(extension, extension)


def losses(market: Auction, format: str) -> list[str]:
    """What a format cannot hold of an auction, other than its title and description."""
    format = format.lower().removeprefix(".")
    if format in ("json", "xlsx"):
        return []
    held = {
        "supplies above one": (market.supplies > 1).any(),
        "the bundle cap": market.rules.max_bundle_size is not None,
        "the rule on multi-unit bids": market.rules.multi_unit_bids is not None,
        "reserve prices": bool(market.rules.reserve_prices),
        "the limit on winners": market.rules.max_winners is not None,
        "the constraints": bool(market.rules.constraints),
        "the ids of bids": format == "cats" and "ids" in market.as_written.columns,
        "bidders with no bids": format == "cats" and (np.diff(market.bid_starts) == 0).any(),
    }
    return [part for part, present in held.items() if present]


def sampling_warnings(market: Auction, format: str) -> list[str]:
    """A warning if the format drops whole value functions, which changes no listed bid."""
    if not market.value_functions or format.lower().removeprefix(".") == "json":
        return []
    names = listed(map(quoted, market.value_functions))
    return [
        f"Only JSON holds the whole value function of {names}. "
        "On this file, every mechanism sees only the bundles that are listed."
    ]


def _checked(subject: Auction | Outcome, format: str, lossy: bool) -> str:
    format = format.lower().removeprefix(".")
    known = WRITE_FORMATS if isinstance(subject, Auction) else WRITE_FORMATS[:-1]
    if format not in known:
        hint = suggestion(format, known) or f"; choose from {', '.join(known)}"
        raise InputError(f"cannot write the format {quoted(format)}{hint}")
    if isinstance(subject, Outcome):
        return format
    if format == "cats" and (part := beyond_cats(subject)):
        raise InputError(f"CATS cannot hold {part}; write JSON or xlsx")
    if not lossy and (lost := losses(subject, format)):
        raise InputError(
            f"{format.upper()} cannot hold {', '.join(lost)}; write JSON or xlsx, "
            "or let 'auction convert --lossy' drop them"
        )
    return format


def beyond_cats(market: Auction) -> str:
    """What could not even be dropped, since the bids would then mean something else."""
    if market.rules.side == "buy":
        return "an auction that buys"
    if (market.as_written.languages == Language.SCHEDULE).any():
        return "schedules"
    if market.schedules.has_steps:
        return "partial fills"
    try:
        return "a bid for several units of an item" if (market.bundle_units > 1).any() else ""
    except InputError:
        return "a bidder who may win so many of its bids"


def _write(subject: Auction | Outcome, file: BinaryIO, format: str, by_item: bool) -> None:
    if isinstance(subject, Outcome):
        _write_outcome(subject, file, format, by_item)
    elif by_item:
        raise InputError("only an outcome has a table by item", "by_item")
    else:
        _write_auction(subject, file, format)


def _write_auction(market: Auction, file: BinaryIO, format: str) -> None:
    if format == "json":
        _write_text(file, scenario_lines(market))
    elif format == "cats":
        from auction.formats.cats_writer import cats_lines

        _write_text(file, cats_lines(market))
    elif format == "xlsx":
        from auction.formats.sheets.export import tables
        from auction.formats.sheets.xlsx.writing import write_xlsx

        write_xlsx(file, tables(market))
    else:
        from auction.formats.sheets.export import bid_rows

        _write_table(file, bid_rows(market, alone=True), format)


def _write_outcome(outcome: Outcome, file: BinaryIO, format: str, by_item: bool) -> None:
    if format == "json":
        _write_text(file, [json.dumps(outcome.to_dict(), allow_nan=False), "\n"])
    elif format == "xlsx":
        from auction.formats.sheets.award import write_outcome

        write_outcome(file, outcome)
    else:
        from auction.formats.sheets.results import by_item_rows, winner_rows

        _write_table(file, by_item_rows(outcome) if by_item else winner_rows(outcome), format)


def _write_table(file: BinaryIO, rows: Iterable[Sequence[str]], format: str) -> None:
    from auction.formats.sheets.delimited import delimited_lines

    _write_text(file, delimited_lines(rows, "," if format == "csv" else "\t"))


def _write_text(file: BinaryIO, pieces: Iterable[str]) -> None:
    file.writelines(piece.encode(errors="backslashreplace") for piece in pieces)
