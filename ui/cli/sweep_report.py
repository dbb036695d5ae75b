"""A sweep's results on a terminal and as JSON."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from auction.base.text import counted
from mechanisms.studies.sweeping.measure import TENDER
from mechanisms.studies.sweeping.results import Sweep, market_labels
from mechanisms.studies.sweeping.storage import records
from ui.cli.terminal import say, show_table

_FAILURES_SHOWN = 5


def show_sweep(result: Sweep, output: Path | None) -> None:
    """A table for each measure, with a row for each market and a column for each mechanism."""
    summary = result.summary()
    rows = records(summary)
    markets: dict[str, list[dict[str, Any]]] = {}
    for label, row in zip(market_labels(summary, result.axes), rows, strict=True):
        markets.setdefault(label, []).append(row)
    mechanisms = list(dict.fromkeys(row["mechanism"] for row in rows))
    means = [_mean_share(column) for column in zip(*markets.values(), strict=True)]
    cells = zip(market_labels(result.table, result.axes), records(result.table), strict=True)
    tenders = (
        {label for label, row in cells if row.get("side")} if "side" in result.table else set()
    )
    for measure, title in result.measures.items():
        lines = [[label, *_entries(own, measure)] for label, own in markets.items()]
        if measure in ("revenue", *TENDER):
            lines = [line for line in lines if (line[0] in tenders) == (measure != "revenue")]
        if measure == "welfare_share" and len(markets) > 1 and any(means):
            lines.append(["Mean", *means])
        say(title, "bold")
        show_table(["Market", *mechanisms], lines, len(mechanisms))
        say()
    if (seeds := result.table["seed"].nunique()) > 1:
        say(
            f"Means over {seeds:,} seeds, with 95% intervals. Lotteries count at their expectation."
        )
    if any(row["truthful"] == "no" for row in rows):
        say("* Not truthful on this market: the figure supposes that no one lies.")
    if any(0 < row["failed"] < row["cells"] for row in rows):
        say("! Some seeds failed, and the mean is of the others.")
    resumed = f", {result.resumed:,} of them from an earlier run" if result.resumed else ""
    where = f"Saved in {output}." if output else "--output saves them, and --chart draws them."
    say(f"{counted(len(result.table), 'cell')}{resumed}. {where}")


def as_data(result: Sweep) -> dict[str, Any]:
    """The table and its summary as JSON data."""
    return {"cells": records(result.table), "summary": records(result.summary())}


def warnings_of(result: Sweep, resumable: bool) -> Iterator[str]:
    """The first few failures, and what the mechanisms warned of."""
    if len(failed := result.failed):
        advice = " --retry-failed runs them again." if resumable else ""
        yield f"{len(failed):,} of {counted(len(result.table), 'cell')} failed.{advice}"
    distinct = failed.drop_duplicates(["market", "error"]).head(_FAILURES_SHOWN)
    for row in records(distinct):
        yield f"{row['mechanism']} on {row['market']}, seed {row['seed']}: {row['error']}"
    if warned := records(result.table.dropna(subset="warnings")):
        first = warned[0]
        yield (
            f"{counted(len(warned), 'cell')} had warnings, which the table keeps. The first, "
            f"{first['mechanism']} on {first['market']}: {first['warnings']}"
        )


def _entries(rows: list[dict[str, Any]], measure: str) -> list[str]:
    """One market's means, to the same decimals: four digits of the largest revenue."""
    largest = max(abs(row[measure] or 0) for row in rows) or 1000
    digits = max(0, 3 - math.floor(math.log10(largest)))
    decimals = {"welfare_share": 1, "seconds": 3}.get(measure, digits)
    return [_entry(row, measure, decimals) for row in rows]


def _entry(row: dict[str, Any], measure: str, decimals: int) -> str:
    if (mean := row[measure]) is None:
        return "failed" if row["failed"] == row["cells"] else "unknown"
    scale, unit = (100, "%") if measure == "welfare_share" else (1, "")
    text = f"{scale * mean:,.{decimals}f}{unit}"
    if (high := row[f"{measure}_high"]) is not None:
        text += f" ± {scale * (high - mean):,.{decimals}f}"
    marks = "*" * (row["truthful"] == "no" and measure != "seconds") + "!" * (row["failed"] > 0)
    return marks + text


def _mean_share(rows: tuple[dict[str, Any], ...]) -> str:
    shares = [row["welfare_share"] for row in rows]
    mark = "*" * any(row["truthful"] == "no" for row in rows)
    return "" if None in shares else f"{mark}{fmean(shares):.1%}"
