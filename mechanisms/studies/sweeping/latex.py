"""A sweep's means and paired differences as a LaTeX table."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from auction.base.text import printable
from mechanisms.studies.sweeping.figures import NOTES, Row, figures, marks
from mechanisms.studies.sweeping.storage import records
from mechanisms.studies.sweeping.table import labels

if TYPE_CHECKING:
    import pandas as pd

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # a line break would take these for its arguments
)
_MARKS = {"*": "*", "†": r"\dagger", "!": "!"}


def latex_table(
    summary: "pd.DataFrame",
    differences: "pd.DataFrame",
    axes: tuple[str, ...],
    options: tuple[str, ...],
    measures: dict[str, str],
) -> str:
    """What `Sweep.to_latex` gives. The differences are those of the first measure."""
    keys, rows = ["market", *axes, "mechanism", *options], records(summary)
    gaps = {tuple(map(row.get, keys)): row for row in records(differences)}
    markets: dict[str, list[Row]] = {}
    names = labels(summary, "market", axes), labels(summary, "mechanism", options)
    for market, name, row in zip(*names, rows, strict=True):
        gap = gaps.get(tuple(map(row.get, keys)))
        markets.setdefault(market, []).append({"name": name, "means": row, "gap": gap})

    first, *others = measures.values()
    titles = ["Market", "Mechanism", first, *["Difference"] * bool(gaps), *others]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        *_comments(rows, keys),
        r"\begin{tabular}{ll" + "r" * (len(titles) - 2) + "}",
        r"\toprule",
        _line(titles),
    ]
    for market, own in markets.items():
        lines += [r"\midrule", *_market_lines(market, own, list(measures), bool(gaps))]
    lines += [r"\bottomrule", r"\end{tabular}", "", r"\smallskip{\footnotesize"]
    return "\n".join([*lines, *_notes(rows, [*gaps.values()]), r"\par}", ""])


def _market_lines(market: str, own: list[Row], measures: list[str], paired: bool) -> Iterator[str]:
    columns = [figures([each["means"] for each in own], measure) for measure in measures]
    if paired:
        gaps = [figures([each["gap"]], measures[0])[0] if each["gap"] else "" for each in own]
        columns.insert(1, gaps)
    for place, (each, *texts) in enumerate(zip(own, *columns, strict=True)):
        name = _escaped(each["name"]) + _raised(marks(each["means"]))
        yield _line(["" if place else _escaped(market), name, *map(_number, texts)])


def _comments(rows: list[Row], keys: list[str]) -> Iterator[str]:
    """What repeats the table. A comment ends with its line, so no text may hold a line break."""
    markets = keys[: keys.index("mechanism")]
    texts = [
        *(f"Versions: {row.get('versions', 'unknown')}" for row in rows),
        *(f"Seeds: {row['seeds']}" for row in rows),
        *(json.dumps({k: row[k] for k in markets if row[k] is not None}) for row in rows),
        *(row["settings"] for row in rows if "settings" in row),
    ]
    return (f"% {printable(text)}" for text in dict.fromkeys(texts))


def _notes(rows: list[Row], gaps: list[Row]) -> Iterator[str]:
    if (seeds := max(row["cells"] for row in rows)) > 1:
        yield rf"Means over {seeds:,} seeds, with Student's 95\% intervals."
    if gaps:
        baseline = _escaped(gaps[0]["baseline"])
        yield f"Differences are from {baseline}, paired by seed, in percentage points."
    used = "".join(map(marks, rows))
    yield from (_raised(mark) + note for mark, note in NOTES.items() if mark in used)


def _raised(signs: str) -> str:
    return signs and "$^{" + "".join(_MARKS[sign] for sign in signs) + "}$"


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def _number(text: str) -> str:
    if text.isalpha() or not text:
        return "--" if text == "unknown" else text
    return "$" + text.replace("%", r"\%").replace("±", r"\pm").replace(",", "{,}") + "$"
