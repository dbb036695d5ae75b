"""The first-price combinatorial auction."""

from mechanisms.common.features import BOTH_SIDES
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.common.methods import BEST, CHEAPEST

MECHANISM = Mechanism(
    name="pay-as-bid",
    function="mechanisms.pay_as_bid.rule:pay_as_bid",
    summary="The best allocation, and winners pay their bids. Not truthful.",
    check="mechanisms.pay_as_bid.check:check_pay_as_bid",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    exact=True,
    explain="mechanisms.pay_as_bid.words:pay_as_bid",
    sides=BOTH_SIDES,
    constraints=("max_winners",),
    truthful="no",
    ratio=1,
    how_it_sells=(BEST, "A winner pays exactly what it bid."),
    how_it_buys=(CHEAPEST, "A winner is paid exactly what it asked."),
    array_prices="mechanisms.pay_as_bid.array_prices:PRICES",
)
