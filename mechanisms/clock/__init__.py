"""The combinatorial clock auction."""

from auction import Guarantee
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="clock",
    function="mechanisms.clock.rule:clock",
    summary="Prices rise until demand fits, then sealed bids, as in spectrum sales. Not truthful.",
    check="mechanisms.clock.check:check_clock",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    _words="mechanisms.clock.words:clock",
    _promise=Guarantee("no"),
    _limits_winners=True,
    _by_proxy=True,
)
