"""The reasons for any outcome, given its bids."""

from auction import Auction, InputError, Outcome
from mechanisms.common.outcome_check import check_outcome
from mechanisms.explaining.explanation import Explanation
from mechanisms.registry import checked_market, known


def explain(market: Auction, outcome: Outcome, bidder: str | None = None) -> Explanation:
    """Why each bidder wins or loses, and pays what it does.

    Parameters
    ----------
    market : Auction
        The market that was run.
    outcome : Outcome
        Its outcome.
    bidder : str, optional
        The one bidder to explain. By default all are.

    Returns
    -------
    Explanation
        A mapping from each bidder to its sentences.

    Examples
    --------
    >>> import mechanisms
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> explain(market, mechanisms.run(market, "vcg"))["ann"][0]
    'ann wins vase with a bid of 10, and pays 7.'
    """
    if not set(outcome.lottery.bidders) <= checked_market(market).bidder_index.keys():
        raise InputError("this outcome is of other bids: it has a bidder that the auction lacks")
    mechanism = known(outcome.mechanism)
    if mechanism is None or callable(mechanism.function):
        check_outcome(market, outcome, outcome.mechanism)
    return Explanation(mechanism, market, outcome, bidder)


def why(market: Auction, outcome: Outcome, bidder: str) -> list[str]:
    """What one bidder gets, and then the reasons, as plain text."""
    return Explanation(known(outcome.mechanism), market, outcome, bidder)[bidder]
