"""Tables and notes for a notebook, with users' text escaped."""

from collections.abc import Iterable, Sequence
from itertools import islice

from markupsafe import Markup

ROWS = 50
# The two classes stop MathJax from reading text between dollar signs as a formula.
_PAGE = Markup('<div class="tex2jax_ignore mathjax_ignore"><strong>{}</strong>{}{}</div>')
_CELL = Markup('<{0} style="text-align:{1}">{2}</{0}>')


def page(
    title: str,
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    notes: Iterable[str] = (),
    numeric: int = 0,
) -> str:
    """A title, a table whose last `numeric` columns are aligned right, and paragraphs."""
    sides = ["left"] * (len(head) - numeric) + ["right"] * numeric

    def line(kind: str, cells: Sequence[str]) -> Markup:
        return Markup().join(_CELL.format(kind, *cell) for cell in zip(sides, cells, strict=True))

    lines = [line("td", row) for row in rows]
    table = _each("table", [_each("tr", [line("th", head), *lines])]) if lines else ""
    return str(_PAGE.format(title, table, _each("p", notes)))


def first_rows(rows: Iterable[Sequence[str]], count: int) -> list[Sequence[str]]:
    """As many of `count` rows as a notebook should show, and one that counts the rest."""
    shown = list(islice(rows, ROWS))
    if count > ROWS:
        shown.append([f"and {count - ROWS:,} more", *[""] * (len(shown[0]) - 1)])
    return shown


def _each(tag: str, contents: Iterable[str]) -> Markup:
    return Markup().join(Markup("<{0}>{1}</{0}>").format(tag, content) for content in contents)
