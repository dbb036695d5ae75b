"""A sweep's results on a terminal and as JSON."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from auction.base.text import counted
from mechanisms.studies.sweeping.figures import NOTES, SHARES, Row, figures, marks
from mechanisms.studies.sweeping.measure import TENDER
from mechanisms.studies.sweeping.results import Sweep
from mechanisms.studies.sweeping.storage import records
from mechanisms.studies.sweeping.table import labels
from ui.cli.terminal import say, show_table

_FAILURES_SHOWN = 5


def show_sweep(result: Sweep, baseline: str | None, output: Path | None) -> None:
    """A table for each measure, with a row for each market and a column for each mechanism."""
    summary, table = result.summary(), result.table
    rows, markets = records(summary), _by_market(summary, result)
    mechanisms = list(dict.fromkeys(labels(summary, "mechanism", result.options)))
    cells = zip(labels(table, "market", result.axes), records(table), strict=True)
    tenders = {label for label, row in cells if row.get("side")}
    for place, (measure, title) in enumerate(result.measures.items()):
        lines = [[label, *_entries(own, measure)] for label, own in markets.items()]
        if measure in ("revenue", *TENDER):
            lines = [line for line in lines if (line[0] in tenders) == (measure != "revenue")]
        if measure in SHARES and len(markets) > 1:
            means = [_mean_share(each, measure) for each in zip(*markets.values(), strict=True)]
            lines += [["Mean", *means]] * any(means)
        _show(title, mechanisms, lines)
        if not place and len(mechanisms) > 1 and table["seed"].nunique() > 1:
            first = baseline or mechanisms[0]
            gaps = _by_market(result.differences(baseline), result)
            _show(
                f"Points above {first}, paired by seed",
                [name for name in mechanisms if name != first],
                [[label, *figures(own, measure)] for label, own in gaps.items()],
            )
    if (seeds := table["seed"].nunique()) > 1:
        say(
            f"Means over {seeds:,} seeds, with 95% intervals. Lotteries count at their expectation."
        )
    for mark, note in NOTES.items():
        if any(mark in marks(row) for row in rows):
            say(f"{mark} {note}")
    if table["efficiency"][table["status"] == "ok"].isna().any():
        say(
            "Efficiency needs the optimum of every seed. --optimum-limit sets the time to find one."
        )
    resumed = f", {result.resumed:,} of them from an earlier run" if result.resumed else ""
    where = f"Saved in {output}." if output else "--output saves them, and --chart draws them."
    say(f"{counted(len(table), 'cell')}{resumed}. {where}")


def _by_market(frame: Any, result: Sweep) -> dict[str, list[Row]]:
    markets: dict[str, list[Row]] = {}
    for label, row in zip(labels(frame, "market", result.axes), records(frame), strict=True):
        markets.setdefault(label, []).append(row)
    return markets


def _show(title: str, mechanisms: list[str], lines: list[list[str]]) -> None:
    say(title, "bold")
    show_table(["Market", *mechanisms], lines, len(mechanisms))
    say()


def as_data(result: Sweep, baseline: str | None) -> dict[str, Any]:
    """The table, its summary and its differences as JSON data."""
    return {
        "cells": records(result.table),
        "summary": records(result.summary()),
        "differences": records(result.differences(baseline)),
    }


def warnings_of(result: Sweep, resumable: bool) -> Iterator[str]:
    """The first few failures, and what the mechanisms warned of."""
    if len(failed := result.failed):
        advice = " --retry-failed runs them again." if resumable else ""
        yield f"{len(failed):,} of {counted(len(result.table), 'cell')} failed.{advice}"
    distinct = failed.drop_duplicates(["market", "error"]).head(_FAILURES_SHOWN)
    for row in records(distinct):
        yield f"{row['mechanism']} on {row['market']}, seed {row['seed']}: {row['error']}"
    made_by = result.table["versions"][result.table["status"] == "ok"]
    if made_by.nunique(dropna=False) > 1:
        yield "The cells were not all run by the same versions; see the column 'versions'."
    if warned := records(result.table.dropna(subset="warnings")):
        first = warned[0]
        yield (
            f"{counted(len(warned), 'cell')} had warnings, which the table keeps. The first, "
            f"{first['mechanism']} on {first['market']}: {first['warnings']}"
        )


def _entries(rows: list[Row], measure: str) -> list[str]:
    """One market's means. Only a failure bears on the time."""
    shown = "!" if measure == "seconds" else "".join(NOTES)
    return [
        "".join(mark for mark in marks(row) if mark in shown) * (row[measure] is not None) + text
        for row, text in zip(rows, figures(rows, measure), strict=True)
    ]


def _mean_share(rows: tuple[Row, ...], measure: str) -> str:
    shares = [row[measure] for row in rows]
    used = "".join(mark for mark in NOTES if any(mark in marks(row) for row in rows))
    return "" if None in shares else f"{used}{fmean(shares):.1%}"
