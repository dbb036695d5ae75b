"""The first-price combinatorial auction."""

from auction import Guarantee
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="pay-as-bid",
    function="mechanisms.pay_as_bid.rule:pay_as_bid",
    summary="The best allocation, and winners pay their bids. Not truthful.",
    check="mechanisms.pay_as_bid.check:check_pay_as_bid",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    _exact=True,
    _any_rules=True,
    _words="mechanisms.pay_as_bid.words:pay_as_bid",
    _promise=Guarantee("no", 1),
)
