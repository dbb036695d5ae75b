"""Exact VCG."""

from auction import Guarantee
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="vcg",
    function="mechanisms.vcg.rule:vcg",
    summary="The best allocation at truthful prices. NP-hard, so for small markets.",
    check="mechanisms.vcg.check:check_vcg",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    _exact=True,
    _any_rules=True,
    _words="mechanisms.vcg.words:vcg",
    _promise=Guarantee("dominant-strategy", 1),
)
