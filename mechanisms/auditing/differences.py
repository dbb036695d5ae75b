"""Say in words how one list of bids differs from another."""

from collections.abc import Sequence

from auction import Bid
from auction.base.text import bundle_text, listed, number


def differences(truth: Sequence[Bid], lie: Sequence[Bid]) -> str:
    """What a bidder does to get from the truth to the lie.

    >>> differences([Bid({"a": 1}, 10), Bid({"b": 1}, 4)], [Bid({"a": 1}, 7.5)])
    'bids 7.5 instead of 10 for a, drops its bid for b'
    """
    if not lie:
        return "makes no bid"
    gone, new = list(truth), []
    for bid in lie:
        if bid in gone:
            gone.remove(bid)
        else:
            new.append(bid)
    steps = []
    for bid in new:
        if old := next((old for old in gone if old.bundle == bid.bundle), None):
            gone.remove(old)
            steps.append(f"bids {_exact(bid)} instead of {_exact(old)} for {_items(bid)}")
        else:
            steps.append(f"adds a bid of {_exact(bid)} for {_items(bid)}")
    steps += [f"drops its bid for {_items(bid)}" for bid in gone]
    return listed(steps) or "lists its bids in another order"


def _items(bid: Bid) -> str:
    return bundle_text(bid.bundle, 8)


def _exact(bid: Bid) -> str:
    """A lie may sit just past a threshold, so its value is never shown rounded."""
    shown = number(bid.value)
    return shown if float(shown.replace(",", "")) == bid.value else repr(bid.value)
