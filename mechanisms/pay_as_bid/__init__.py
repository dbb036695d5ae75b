"""The first-price combinatorial auction."""

from mechanisms.common.features import ALL_CONSTRAINTS, BOTH_SIDES
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.common.methods import BEST, CHEAPEST
from mechanisms.common.option import Option
from mechanisms.common.tie_option import TIES

GAP = Option(
    "gap",
    "Stop within this share of the best award",
    "Stop once no award can be better by more than this share, such as 0.01.",
    least=0,
    most=1,
    step=0.005,
    unset="the best award is proven",
)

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
    constraints=ALL_CONSTRAINTS,
    fields=(GAP, TIES),
    truthful="no",
    ratio=1,
    how_it_sells=(BEST, "A winner pays exactly what it bid."),
    how_it_buys=(CHEAPEST, "A winner is paid exactly what it asked."),
    array_prices="mechanisms.pay_as_bid.array_prices:PRICES",
)
