"""How an outcome shows in a notebook, and as a data frame."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from auction.base.html import first_rows, page
from auction.base.text import bundle_text, listed, money, percent
from auction.model.by_item import ids_text, winning_ids

if TYPE_CHECKING:
    from pandas import DataFrame

_SELLING = ("Winner", "Bundle", "Bid", "Pays", "Odds")
_BUYING = ("Supplier", "Delivers", "Cost", "Is paid", "Odds")
_IDS_SHOWN = 12


def outcome_html(outcome: Any) -> str:
    """The winners, totals, guarantee and warnings."""
    entries = (
        [name, bundle_text(won.bundle, 8), money(won.value), money(won.payment), percent(won.odds)]
        for name, won in outcome.winners.items()
    )
    rows = first_rows(entries, len(outcome.winners))
    rows.append(["Total", "", money(outcome.welfare), money(outcome.revenue), ""])
    if outcome.randomized:
        expected = map(money, (outcome.expected_welfare, outcome.expected_revenue))
        rows.append(["Expected", "", *expected, ""])
    notes = [*_purchase(outcome.reasons)] if outcome.buying else []
    if ids := winning_ids(outcome):
        named = (f"{name} ({ids_text(own)})" for name, own in ids.items())
        notes.append(f"The ids of the winning bids: {listed(named, limit=_IDS_SHOWN)}.")
    notes += [str(outcome.guarantee), *(f"Warning: {text}" for text in outcome.warnings)]
    if outcome.explainer:
        notes.append(
            "For the reasons, call .explain(). See also .by_item(), .chart() and .to_frame()."
        )
    return page(outcome.mechanism, _BUYING if outcome.buying else _SELLING, rows, notes, 3)


def _purchase(reasons: Mapping[str, Any]) -> Iterator[str]:
    if elsewhere := reasons.get("bought_elsewhere"):
        yield (
            f"Bought elsewhere at the reserve: {bundle_text(elsewhere, 8)}. "
            f"With that, the total cost is {money(reasons['total_cost'])}."
        )
    if (savings := reasons.get("savings")) is not None:
        yield f"Savings against the reserve prices, after the payments: {money(savings)}."


def entries_frame(entries: Sequence[Any], buying: bool) -> "DataFrame":
    """A row for each entry, with the names as they were given."""
    import pandas as pd

    who, amount = ("supplier", "cost") if buying else ("bidder", "value")
    kinds = {who: str, "bundle": str, amount: float, "payment": float, "odds": float}
    rows = [(e.bidder, bundle_text(e.bundle), e.value, e.payment, e.odds) for e in entries]
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
