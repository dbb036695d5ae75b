"""Advice in sections, which the terminal, the workbench and a notebook each draw their own way."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from auction.base.text import counted, money
from mechanisms.studies.advising.measuring import Measured
from mechanisms.studies.advising.resampling import Estimate
from mechanisms.studies.advising.reserves import FEWEST_BIDDERS, FEWEST_MARKETS, Reserves

PRICE_HEADINGS = ["Item", "Per unit"]

_PRICES_SHOWN = 12


class Section(NamedTuple):
    """Plain text, in the order shown. A table has headings, and figures after its first column."""

    title: str
    table: Sequence[Sequence[str]] = ()
    points: Sequence[str] = ()
    code: str = ""
    prose: Sequence[str] = ()


def measured_section(
    rows: Sequence[Measured], notes: Sequence[str], size: int, seed: int | None, buying: bool
) -> Section:
    """The table of mechanisms, on markets of `size` bidders."""

    def cells(row: Measured) -> list[str]:
        seconds = "-" if row.seconds is None else _seconds(row.seconds)
        return [
            row.mechanism,
            _spread(row.welfare),
            _spread(row.revenue),
            seconds,
            f"{row.markets}",
        ]

    figures = ["Total cost", "Total paid"] if buying else ["Welfare", "Revenue"]
    bidders = counted(size, "supplier" if buying else "bidder")
    return Section(
        f"Measured on resampled markets of {bidders} (seed {seed})",
        [["Mechanism", *figures, "Seconds", "Runs"], *map(cells, rows)],
        prose=[
            *notes,
            *(f"{row.mechanism}: {row.error.rstrip('.')}." for row in rows if row.error),
        ],
    )


def reserves_section(found: Reserves | None, buying: bool) -> Section:
    """The suggested prices, their effect, and whether a gain is shown."""
    title, who = ("Ceilings", "suppliers") if buying else ("Reserve prices", "bidders")
    if found is None:
        few = f"None are suggested: it takes {FEWEST_BIDDERS} past {who} to fit and test them."
        return Section(title, prose=[few])
    if not found.prices:
        return Section(title, prose=["No gain is shown: the bids support no price above 0."])
    rows = [[item, money(price)] for item, price in islice(found.prices.items(), _PRICES_SHOWN)]
    if (more := len(found.prices) - len(rows)) > 0:
        rows.append([f"and {more:,} more", ""])
    return Section(title, [PRICE_HEADINGS, *rows], prose=[*_effect(found, buying, who)])


def _effect(found: Reserves, buying: bool, who: str) -> Iterator[str]:
    gained, lost = (
        ("Payments saved", "Cost added") if buying else ("Revenue gained", "Welfare lost")
    )
    yield (
        f"Fitted to {found.fitted_to:,} past {who}. Tried on {counted(found.markets, 'market')} "
        f"of {found.market_size:,} drawn from the other {found.held_out:,}."
    )
    if found.markets:
        yield f"{gained}: {_spread(found.revenue_gained)}. {lost}: {_spread(found.welfare_lost)}."
    if found.markets and found.gained_at_full_size:
        yield (
            f"{gained} at the full size, with the first half as rivals: "
            f"{_spread(found.gained_at_full_size)}."
        )
    if found.gain_shown:
        kept = "buy elsewhere" if buying else "keep an item"
        yield f"The gain is shown. It needs you to {kept} when no bid meets the price."
        return
    gains = [gain.low or 0 for gain in (found.revenue_gained, found.gained_at_full_size) if gain]
    doubtful = found.markets >= FEWEST_MARKETS and min(gains) <= 0
    cause = "it may be 0 or less" if doubtful else "too few markets finished in time"
    yield f"No gain is shown, since {cause}. So these are not among the rules below."


def _spread(estimate: Estimate | None) -> str:
    """A mean and its margin, to the margin's second digit and at most the mean's fifth.

    >>> [_spread(Estimate(m, 0, m + e)) for m, e in [(1234.5, 134), (0.0834, 0.0232), (2e7, 8e5)]]
    ['1,230 ± 130', '0.083 ± 0.023', '20M ± 0.80M']
    """
    if estimate is None:
        return "-"
    amounts = [estimate.mean, *([] if estimate.high is None else [estimate.high - estimate.mean])]
    if (size := max(map(abs, amounts))) >= 1e12:
        return " ± ".join(f"{amount:.3g}" for amount in amounts)
    step = max(size / 1000, *amounts[1:], 1e-300)
    unit, suffix = (1e9, "B") if size >= 1e9 else (1e6, "M") if size >= 1e6 else (1, "")
    digits = 1 - math.floor(math.log10(step))
    return " ± ".join(f"{money(round(amount, digits) / unit)}{suffix}" for amount in amounts)


def _seconds(estimate: Estimate) -> str:
    digits = 3 if estimate.mean < 1 else 1
    margin = "" if estimate.high is None else f" ± {estimate.high - estimate.mean:.{digits}f}"
    return f"{estimate.mean:.{digits}f}{margin}"
