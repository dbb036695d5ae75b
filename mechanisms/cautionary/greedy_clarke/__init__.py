"""Greedy with Clarke payments."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.greedy import RULE

MECHANISM = Mechanism(
    name="greedy-clarke",
    function="mechanisms.cautionary.greedy_clarke.rule:greedy_clarke",
    summary="Cautionary: greedy with VCG's payments, which can exceed the bid.",
    check="mechanisms.cautionary.greedy_clarke.check:check_greedy_clarke",
    needs_draw=False,
    cautionary=True,
    expands=True,
    explain="mechanisms.cautionary.greedy_clarke.words:clarke",
    within_bids=False,
    refusals=ONLY_PLAIN_SALES,
    fields=(RULE,),
    truthful="no",
)
