"""Core-selecting prices."""

from auction import Guarantee
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="core",
    function="mechanisms.core.rule:core",
    summary="The best allocation at prices that no coalition can beat. Not truthful.",
    check="mechanisms.core.check:check_core",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    _exact=True,
    _any_rules=True,
    _words="mechanisms.core.words:core",
    _promise=Guarantee("no", 1),
)
