"""The best of the three greedy results."""

from auction import Guarantee
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="greedy-best-of-three",
    function="mechanisms.cautionary.best_of_three.rule:best_of_three",
    summary="Cautionary: the best of greedy's three rules, which a bidder can steer.",
    check="mechanisms.cautionary.best_of_three.check:check_best_of_three",
    needs_draw=False,
    cautionary=True,
    _expands=True,
    _words="mechanisms.greedy.words:critical",
    _promise=Guarantee(),
)
