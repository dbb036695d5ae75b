"""Work that is done once for each input, with a progress bar and a time limit."""

import functools
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, ParamSpec, TypeVar

import streamlit as st

import mechanisms
from auction import Auction, AuctionError, Outcome, TimeLimitError
from auction.base.text import money
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from mechanisms.explaining.search_notes import gap_note
from mechanisms.studies.rule_costs.case import Case
from ui.app import session, tables
from ui.app.markup import badges, tag
from ui.app.parts import failure, figures, heading, note, paged, write
from ui.app.server import longest_time_limit

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RESULTS_KEPT = 200
_WINNERS_SHOWN = 15
_SECONDS_BETWEEN_REPORTS = 0.25

_bar: ContextVar[Any] = ContextVar("bar")


class _Failed(NamedTuple):
    error: AuctionError
    time_limit: float


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a function's results for this visitor, by its arguments, which must be hashable.

    Errors are kept too, or every click would wait for the same time-out again.
    """

    @functools.wraps(function)
    def recall(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        visitor = session.current()
        key = (function, *map(_identity, arguments), *dict(named).items())
        found = visitor.results.pop(key, recall)
        if found is recall or (
            isinstance(found, _Failed) and found.time_limit < visitor.time_limit
        ):
            try:
                found = function(*arguments, **named)
            except AuctionError as error:
                found = _Failed(error, visitor.time_limit)
        visitor.results[key] = found
        while len(visitor.results) > _RESULTS_KEPT:
            visitor.results.popitem(last=False)
        if isinstance(found, _Failed):
            raise found.error.with_traceback(None)
        return found

    return recall


def _identity(argument: Any) -> Hashable:
    """Equal auctions can differ in their warnings, which an outcome repeats."""
    return (argument, argument.warnings) if isinstance(argument, Auction) else argument


def reserve_progress_bar() -> None:
    """Give the bar its place once, so that the elements after it never move."""
    _bar.set(st.empty())


@contextmanager
def working(task: str) -> Iterator[dict[str, Any]]:
    """Yield the `progress` and `time_limit` keywords for a long call of the library.

    Each report is also a point at which Streamlit can drop the work for a newer click. The style
    sheet keeps the bar unseen until the work has proved long.
    """
    visitor, bar, began = session.current(), _bar.get(), time.monotonic()
    limit, reported = (
        visitor.time_limit,
        began if session.is_quick(visitor.selected.market) else 0.0,
    )

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            extent = {"value": str(done), "max": str(total)} if total else {}
            words = tag("b", "", task), f" {stage} (limit {limit:g} s)"
            bar.html(tag("div", "working", tag("p", "", *words), tag("progress", **extent)))

    progress("", 0, 0)
    try:
        yield {"progress": progress, "time_limit": limit}
    finally:
        if reported != began:
            bar.empty()


def cut_short(task: str, function: Callable[[], Result]) -> Result:
    """Hold code that may never look at the clock, such as a user's mechanism, to the limit."""
    with working(task) as limits:
        return within_limit(function, Work(time_limit=limits["time_limit"]))


@contextmanager
def reporting(key: str) -> Iterator[None]:
    """End the block at one of this project's errors, and show its message there."""
    try:
        yield
    except AuctionError as error:
        write(failure(error))
        if isinstance(error, TimeLimitError):
            offer_more_time(key)
            if best := Case.at_time_out(error):
                _best_found(best, key)


def _best_found(best: Case, key: str) -> None:
    headings = ["Supplier", "Delivers", "Cost"] if best.buying else ["Winner", "Bundle", "Bid"]
    rows = [[name, badges(bundle), money(best.bids[name])] for name, bundle in best.award.items()]
    write(
        heading(best.name, f"It has no prices. {gap_note(best.gap)}"),
        figures({"Total cost" if best.buying else "Welfare": money(best.total or 0)}),
        note("Bought elsewhere: ", badges(best.bought_elsewhere)) if best.bought_elsewhere else "",
    )
    shown = (rows[row] for row in paged([*best.award], f"best-{key}", _WINNERS_SHOWN))
    tables.show(f"best-found-{key}", headings, shown, 1, lambda: rows)


def offer_more_time(key: str) -> None:
    """A button that raises the visitor's time limit, as far as the server allows."""
    visitor, longest = session.current(), longest_time_limit()
    if visitor.time_limit < longest:
        st.button(
            f"Allow {longest:g} seconds",
            key=f"more-time-{key}",
            on_click=setattr,
            args=(visitor, "time_limit", longest),
        )
    else:
        start = tag("code", "", f"auction ui --time-limit {longest * 10:g}")
        write(note(f"This app allows no more than {longest:g} seconds. To raise that, run ", start))


def outcome_of(market: Auction, name: str, **options: Any) -> Outcome:
    """A mechanism's outcome under the seed that the visitor has for it."""
    visitor, mechanism = session.current(), mechanisms.get(name)
    first = run(market, mechanism, visitor.selected.seed, **options)
    if (seed := visitor.seeds.get(name)) is None:
        return first
    # A packed lottery does not depend on the seed, so a new draw needs no new solve.
    if "packing_order" in first.reasons and first.lottery.length > 1:
        return first.redrawn(seed)
    return run(market, mechanism, seed, **options)


@remembered
def run(market: Auction, mechanism: mechanisms.Mechanism, seed: int, **options: Any) -> Outcome:
    """`mechanisms.run` on one core, so that one visitor cannot take them all."""
    start = functools.partial(mechanisms.run, market, mechanism, seed, workers=1, **options)
    if callable(mechanism.function):
        return cut_short(mechanism.name, start)
    with working(mechanism.name) as limits:
        return start(**limits)
