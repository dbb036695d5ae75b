"""How an outcome shows in a notebook."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from markupsafe import Markup

from auction.base.text import bundle_text, number

_ROWS = 50
_SELLING = ("Winner", "Bundle", "Bid", "Pays", "Odds")
_BUYING = ("Supplier", "Delivers", "Cost", "Is paid", "Odds")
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
    head = _each("th", _BUYING if outcome._buying else _SELLING)
    table = _each("tr", [head, *(_each("td", row) for row in rows)])
    notes = [*_purchase(outcome.reasons)] if outcome._buying else []
    notes += [str(outcome.guarantee), *(f"Warning: {text}" for text in outcome.warnings)]
    return str(_PAGE.format(outcome.mechanism, table, _each("p", notes)))


def _purchase(reasons: Mapping[str, Any]) -> Iterator[str]:
    if elsewhere := reasons.get("bought_elsewhere"):
        yield (
            f"Bought elsewhere at the reserve: {bundle_text(elsewhere, 8)}. "
            f"With that, the total cost is {number(reasons['total_cost'])}."
        )
    if (savings := reasons.get("savings")) is not None:
        yield f"Savings against the reserve prices, after the payments: {number(savings)}."


def _each(tag: str, contents: Iterable[str]) -> Markup:
    return Markup().join(Markup("<{0}>{1}</{0}>").format(tag, content) for content in contents)
