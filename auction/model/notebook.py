"""How an outcome shows in a notebook."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from markupsafe import Markup

from auction.base.text import bundle_text, number

_ROWS = 50
# The two classes stop MathJax from reading text between dollar signs as a formula.
_PAGE = Markup('<div class="tex2jax_ignore mathjax_ignore"><b>{}</b><table>{}</table>{}</div>')


def outcome_html(outcome: Any) -> str:
    """The winners, totals, guarantee and warnings as HTML, with users' text escaped."""
    rows = [
        [
            name,
            bundle_text(won.bundle, 8),
            number(won.value),
            number(won.payment),
            f"{won.odds:.1%}",
        ]
        for name, won in islice(outcome.winners.items(), _ROWS)
    ]
    if len(outcome.winners) > _ROWS:
        rows.append([f"and {len(outcome.winners) - _ROWS:,} more", "", "", "", ""])
    rows.append(["Total", "", number(outcome.welfare), number(outcome.revenue), ""])
    if outcome.lottery.length > 1:
        expected = map(number, (outcome.expected_welfare, outcome.expected_revenue))
        rows.append(["Expected", "", *expected, ""])
    head = _each("th", ["Winner", "Bundle", "Bid", "Pays", "Odds"])
    table = _each("tr", [head, *(_each("td", row) for row in rows)])
    notes = [str(outcome.guarantee), *(f"Warning: {text}" for text in outcome.warnings)]
    return str(_PAGE.format(outcome.mechanism, table, _each("p", notes)))


def _each(tag: str, contents: Iterable[str]) -> Markup:
    return Markup().join(Markup("<{0}>{1}</{0}>").format(tag, content) for content in contents)
