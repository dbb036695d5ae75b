"""How to read a comparison's shares."""

from auction import Auction
from auction.base.text import money
from auction.model.eligible import Eligible
from mechanisms.studies.comparing.result import Benchmark
from mechanisms.studies.comparing.rows import Row
from mechanisms.studies.shares import is_sampled


def tender_notes(market: Auction, benchmark: Benchmark, rows: list[Row]) -> list[str]:
    """The notes on a purchase."""
    if benchmark.value is None:
        notes = ["There are no shares: no least-cost award was found."]
    else:
        notes = [f"A share is the least total cost, {money(benchmark.value)}, over the row's."]
        notes += _under_constraints(market, "least total cost")
    if any(row.costs and row.costs.savings is not None for row in rows):
        notes.append(
            "Totals include what is bought elsewhere. Savings are against buying it all so."
        )
    if any(row.outcome and row.costs and row.costs.total_cost is None for row in rows):
        notes.append("An award that leaves a need unmet, with no reserve price, has no total.")
    if any((row.share or 0) > 1 + 1e-9 for row in rows):
        notes.append("A share above 100% comes from an award that breaks the rules or the offers.")
    return notes


def _under_constraints(market: Auction, best: str) -> list[str]:
    if any(each.kind == "preference" for each in market.rules.constraints):
        return [
            f"Here the {best} is that of the best award under the constraints, with the "
            "preferences counted in to choose it and left out of its total."
        ]
    return [f"That is the {best} under the constraints."] * bool(market.rules.constraints)


def sale_notes(
    market: Auction, eligible: Eligible | None, benchmark: Benchmark, rows: list[Row]
) -> list[str]:
    """The notes on a sale."""
    if benchmark.value is None and benchmark.kind == "optimum":
        notes = ["There are no shares: the optimum was not found in time."]
    elif benchmark.value is None:
        notes = ["There are no shares: neither the optimum nor the LP bound was found in time."]
    elif benchmark.kind == "optimum":
        notes = [f"Shares are of the optimum, {money(benchmark.value)}."]
        notes += _under_constraints(market, "optimum")
    else:
        notes = [
            f"Shares are of the LP bound, {money(benchmark.value)}, since the optimum was not "
            "found in time. The share of the optimum is at least as high."
        ]
    if any(row.outcome and row.outcome.randomized for row in rows):
        notes.append("For a lottery, welfare and revenue are expected, and winners are one draw's.")
    if is_sampled(market):
        notes.append(
            "Some bidders list only a sample of their bundles. The optimum is over all of them, "
            "so a mechanism that sees only the listed bids can fall short of 100%."
        )
    if not eligible and any(market.rules.reserve_prices.values()):
        notes.append("The optimum and the shares count value above the reserve prices.")
    if eligible and eligible.reserves.any():
        notes.append(
            "Welfare counts whole bids, but mechanisms and their proven shares count value above "
            "the reserve prices, so even an exact one can fall short of 100%."
        )
    if any((row.share or 0) > 1 + 1e-9 for row in rows):
        notes.append("A share above 100% comes from an outcome that breaks the rules or supplies.")
    return notes
