"""Auctions and outcomes to and from pandas, which is imported only when one is asked for."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from auction.base.errors import InputError, Problem
from auction.formats.common.assemble import assemble
from auction.formats.common.options import LAYOUTS, ReadOptions, checked_options
from auction.formats.constraints_file import add_constraints
from auction.formats.items_file import read_terms
from auction.formats.sheets.bids import read_sheets
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.frame_cells import cell_text, sheet_of
from auction.formats.sheets.cells.names import NameReader
from auction.formats.sheets.export import bid_rows, item_rows
from auction.formats.sheets.layouts.schedule import SAME, TERM_HEADINGS
from auction.formats.sheets.results import lottery_rows
from auction.formats.sheets.seller_terms import TermsReader
from auction.model.market import Auction
from auction.model.outcome import Outcome
from auction.model.rules import Rules

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMERIC = {"supply": int} | dict.fromkeys(["value", "cost", "payment", "odds", "reserve"], float)
_NUMERIC |= dict.fromkeys(["price", "from", "to", "fixed", *TERM_HEADINGS], float)
_AS_BIDS = {"supplier": "bidder", "cost": "value"}


def to_frames(market: Auction) -> tuple["DataFrame", "DataFrame"]:
    """An auction as two pandas data frames.

    Parameters
    ----------
    market : Auction
        The auction.

    Returns
    -------
    items : DataFrame
        The columns `item, supply, reserve`.
    bids : DataFrame
        The columns `bidder, bundle, value`, or when buying `supplier, bundle, cost`. Its `attrs`
        hold the constraints and the other rules, for `from_frames`. Schedules and ids come in the
        columns of the schedule layout.

    Examples
    --------
    >>> items, bids = to_frames(Auction({"a": 2, "b": 1}, {"ann": [({"a": 2, "b": 1}, 9)]}))
    >>> bids.to_dict("records")
    [{'bidder': 'ann', 'bundle': '2 x a + b', 'value': 9.0}]
    """
    bids = _frame(bid_rows(market))
    _note_rules(bids, market.rules)
    return _frame(item_rows(market, without_rules=True)), bids


def _note_rules(frame: "DataFrame", rules: Rules | None) -> None:
    stated = rules.to_dict() if rules else {}
    if kept := {name: rule for name, rule in stated.items() if name != "reserve_prices"}:
        frame.attrs["rules"] = kept


def from_frames(
    items: "DataFrame | Mapping[str, int] | Iterable[str] | bytes | os.PathLike[str] | None",
    bids: "DataFrame",
    /,
    *,
    format: str | None = None,
    **options: Unpack[ReadOptions],
) -> Auction:
    """The auction in two data frames, which are read as sheets are.

    Parameters
    ----------
    items : DataFrame, mapping, iterable of str, path, bytes or None
        The items and their supplies. With None, the bids name the items.
    bids : DataFrame
        The bids, in any layout. A bundle is text, or a list, set or dict of names.
    format : {"listed", "wide", "long", "matrix", "schedule"}, optional
        The layout of `bids`, which by default is told from its headings.
    **options
        The keywords of `auction.read`.

    Returns
    -------
    Auction
        The auction.

    Raises
    ------
    InputError
        With one problem for each bad row, whose place is "items row 2" or "bids row 3", counted
        from 1.
    """
    if format not in (None, *LAYOUTS):
        raise InputError(f"must be one of {', '.join(LAYOUTS)}", "format")
    options = checked_options(options)
    if "bidder_per" in options:
        raise InputError("is for files, and not for a data frame", "bidder_per")
    if "rules" in getattr(bids, "attrs", ()):
        options = checked_options({"rules": bids.attrs["rules"]}) | options
    reader = TermsReader(options)
    if hasattr(items, "columns"):
        if not reader.read(sheet_of(items, "items"), "items"):
            raise InputError("found no column such as 'item'", "items")
    elif items is not None:
        reader.terms = read_terms(items, options)
    if "constraints" in options:
        add_constraints(reader.terms, options)
    sheet = sheet_of(bids, "bids")
    try:
        draft = read_sheets([sheet], format, reader.terms, options)
        draft.problems.refuse()
    except InputError as error:
        raise InputError(_by_row([*reader.problems, *error.problems])) from None
    reader.problems.refuse()
    return assemble(draft, reader.terms, options)


def outcome_to_frame(outcome: Outcome) -> "DataFrame":
    """An outcome as a pandas data frame, with a row for each bid in the lottery.

    Parameters
    ----------
    outcome : Outcome
        The outcome.

    Returns
    -------
    DataFrame
        The columns `bidder, bundle, value, payment, odds, won, intervals`, where `won` marks the
        winners of the draw. Its `attrs` hold the mechanism and the draw.
    """
    lottery = outcome.lottery
    frame = _frame(lottery_rows(outcome))
    _note_rules(frame, outcome.rules)
    frame["won"] = np.isin(np.arange(len(frame)), lottery.timeline.at(lottery.draw))
    frame["intervals"] = [entry.intervals for entry in lottery.entries]
    frame.attrs.update(
        mechanism=outcome.mechanism, seed=outcome.seed, length=lottery.length, draw=lottery.draw
    )
    return frame


def outcome_from_frame(frame: "DataFrame", mechanism: str | None = None) -> Outcome:
    """The outcome in a pandas data frame.

    Parameters
    ----------
    frame : DataFrame
        The columns `bidder, bundle, value, payment`. Each row wins for sure, unless the frame has
        the `intervals` and `attrs` of `outcome_to_frame`.
    mechanism : str, optional
        The name to record. By default it is the one in the frame's `attrs`, or "unknown".

    Returns
    -------
    Outcome
        An outcome that claims no guarantee.
    """
    rules = frame.attrs.get("rules", {})
    if _AS_BIDS.keys() <= set(frame.columns) and "bidder" not in frame.columns:
        frame, rules = frame.rename(columns=_AS_BIDS), rules | {"side": "buy"}
    if missing := [c for c in ("bidder", "bundle", "value", "payment") if c not in frame.columns]:
        raise InputError(f"the frame has no column {', '.join(missing)}")
    timed = "intervals" in frame.columns
    if timed and not {"length", "draw"} <= frame.attrs.keys():
        raise InputError("a frame with intervals needs the lottery's length and draw in its attrs")
    bidders, items = NameReader("bidder", "keep"), NameReader("item", "keep")
    bundles = BundleReader(items)
    entries: list[dict[str, Any]] = []
    problems = []
    for row, record in enumerate(frame.to_dict("records"), 1):
        try:
            entry = {
                "bidder": bidders.name(cell_text(record["bidder"])),
                "bundle": bundles.read(cell_text(record["bundle"])),
                "intervals": record["intervals"] if timed else [(0, 1)],
            }
            entries.append(entry | {key: record[key] for key in ("value", "payment")})
        except ValueError as error:
            problems.append(Problem(f"row {row}", str(error)))
    if problems:
        raise InputError(problems)
    names = list(items.positions)
    for entry in entries:
        entry["bundle"] = {names[item]: units for item, units in entry["bundle"].items()}
    ticks = {key: frame.attrs[key] for key in ("length", "draw")} if timed else {"length": 1}
    return Outcome.from_dict(
        {
            "mechanism": mechanism or frame.attrs.get("mechanism", "unknown"),
            "seed": frame.attrs.get("seed"),
            "rules": rules or None,
            "lottery": ticks | {"entries": entries},
        }
    )


def _frame(rows: Iterator[Sequence[str]]) -> "DataFrame":
    import pandas as pd

    headings, body = next(rows), list(rows)
    columns = {}
    for at, heading in enumerate(headings):
        kind = _NUMERIC.get(heading, str)
        if heading == "to" and any(row[at] == SAME for row in body):
            kind = str
        cells = [kind(row[at] or ("" if kind is str else "nan")) for row in body]
        columns[heading] = pd.Series(cells, dtype=kind)
    return pd.DataFrame(columns)


def _by_row(problems: Iterable[Problem]) -> list[Problem]:
    causes: dict[str, list[str]] = {}
    for place, cause in problems:
        causes.setdefault(place, []).append(cause)
    return [Problem(place, _joined(found)) for place, found in causes.items()]


def _joined(causes: list[str]) -> str:
    """Only a lone cause keeps its question, and so only it may name flags."""
    if len(causes) == 1:
        return causes[0]
    return "; ".join(cause.partition("; give --")[0] for cause in causes)
