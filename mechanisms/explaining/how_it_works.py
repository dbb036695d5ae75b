"""Each mechanism in words that a bidder can read, and that hold whatever anyone bids."""

from typing import NamedTuple

from mechanisms.registry import known


class Method(NamedTuple):
    """How the winners are chosen, and how a winner's payment is set."""

    winners: str
    price: str


def method(name: str, side: str) -> Method:
    """The words for a mechanism. One whose tags have none is told by its summary."""
    mechanism = known(name)
    if mechanism and (words := mechanism.how_it_buys if side == "buy" else mechanism.how_it_sells):
        return Method(*words)
    summary = mechanism.summary if mechanism else ""
    return Method(
        f"The winners are chosen by the mechanism {name}. {summary}".strip(),
        f"Payments follow the rule of {name}.",
    )
