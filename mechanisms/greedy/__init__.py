"""Krysta's greedy with critical payments."""

from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="greedy",
    function="mechanisms.greedy.rule:greedy",
    summary="Ranks bids and takes what fits. Truthful when each bidder makes one bid.",
    check="mechanisms.greedy.check:check_greedy",
    needs_draw=False,
    _expands=True,
    _words="mechanisms.greedy.words:critical",
    _promise="mechanisms.greedy.check:promise",
)
