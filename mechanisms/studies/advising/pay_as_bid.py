"""What truthful prices would cost or save a buyer that now pays as bid."""

from collections.abc import Iterator
from typing import NamedTuple

from auction import Auction, AuctionError
from auction.base.text import money, percent
from auction.workers.work import Work
from mechanisms.registry import DEFAULT_EXACT, DEFAULT_FIRST_PRICE, execute, get


class BreakEven(NamedTuple):
    """What the winning past offers `asked`, and what VCG would have `paid` for the same award.

    Paying as bid costs as much if suppliers add the share `markup` to their costs. It is None
    where they asked for nothing.
    """

    asked: float
    paid: float
    markup: float | None


def break_even(past: Auction, work: Work) -> BreakEven | None:
    """The figures for some past offers, or None if they give no prices or no winner."""
    try:
        outcome = execute(get(DEFAULT_EXACT), past, 0, work, {})
    except AuctionError:
        return None
    asked, paid = outcome.welfare, outcome.revenue
    return BreakEven(asked, paid, paid / asked - 1 if asked else None) if outcome.winners else None


def against_pay_as_bid(found: BreakEven | None, measured: bool) -> Iterator[str]:
    """The case for and against leaving pay-as-bid, with any figures."""
    yield (
        f"Most buyers pay as bid. On the same offers {DEFAULT_EXACT} picks the same award and "
        "never pays less. But the offers are not the same: a supplier that is paid as bid must "
        f"ask for more than its cost to earn anything, while under {DEFAULT_EXACT} it need not."
    )
    if found is None:
        yield (
            "The past offers gave no figure for this: they have no winner or no prices, or time "
            "ran out."
            if measured
            else "Give past offers, and the advice says at what markup the two cost the same."
        )
        return
    yield (
        f"On the past offers, {DEFAULT_FIRST_PRICE} pays suppliers {money(found.asked)} and "
        f"{DEFAULT_EXACT} pays {money(found.paid)}, or {money(found.paid - found.asked)} more."
    )
    if found.markup is not None:
        yield (
            f"So the break-even markup is {percent(found.markup)}. If suppliers that are paid as "
            f"bid add more than that to their costs, {DEFAULT_EXACT} saves you money, and if they "
            "add less, it costs you more. This takes the past offers as true costs, and assumes "
            "that markups would not change the award."
        )
