"""The combinatorial clock auction."""

from mechanisms.clock.fields import FIELDS
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="clock",
    function="mechanisms.clock.rule:clock",
    summary="Prices rise until demand fits, then sealed bids, as in spectrum sales. Not truthful.",
    check="mechanisms.clock.check:check_clock",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    explain="mechanisms.clock.words:clock",
    by_proxy=True,
    constraints=("max_winners",),
    refusals={
        "buy": "its prices rise from below, and where suppliers leave a falling clock their "
        "bids may not meet the need"
    },
    fields=FIELDS,
    truthful="no",
    how_it_sells=(
        "Your bids are taken as your values. Prices rise while demand is above supply, and in "
        "each round a bid is made for you on the bundle that suits you best. Your best few bundles "
        "then get bids of their whole value. Of all these bids, those win that fit together and "
        "offer the most.",
        "A winner pays at most the bid that was made for it, by the announced pricing rule.",
    ),
)
