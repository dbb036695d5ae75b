"""Greedy with Clarke payments."""

from auction import Guarantee
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="greedy-clarke",
    function="mechanisms.cautionary.greedy_clarke.rule:greedy_clarke",
    summary="Cautionary: greedy with VCG's payments, which can exceed the bid.",
    check="mechanisms.cautionary.greedy_clarke.check:check_greedy_clarke",
    needs_draw=False,
    cautionary=True,
    _expands=True,
    _words="mechanisms.cautionary.greedy_clarke.words:clarke",
    _promise=Guarantee(),
    _within_bids=False,
)
