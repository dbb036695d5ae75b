"""The best of the three greedy results."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="greedy-best-of-three",
    function="mechanisms.cautionary.best_of_three.rule:best_of_three",
    summary="Cautionary: the best of greedy's three rules, which a bidder can steer.",
    check="mechanisms.cautionary.best_of_three.check:check_best_of_three",
    needs_draw=False,
    cautionary=True,
    expands=True,
    explain="mechanisms.greedy.words:critical",
    refusals=ONLY_PLAIN_SALES,
    truthful="no",
)
