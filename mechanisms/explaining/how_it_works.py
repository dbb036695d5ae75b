"""Each mechanism in words that a bidder can read, and that hold whatever anyone bids."""

from typing import NamedTuple

from mechanisms.registry import known


class Method(NamedTuple):
    """How the winners are chosen, and how a winner's payment is set."""

    winners: str
    price: str


_BEST = "The winning bids are those that fit together and offer the most in total."
_CHEAPEST = "The winning offers are those that together meet the need at the least cost."
_LOTTERY = "The bids set the odds of a lottery, and one random draw picks the winners."
_SHARE = (
    "A winner pays a share of its bid, never more than all of it, so that on average it pays "
    "what the others lose because it takes part, plus any reserve price."
)
_SELLING = {
    "vcg": Method(
        _BEST,
        "A winner pays what the others lose because it takes part, plus any reserve price. "
        "That is never more than its bid.",
    ),
    "core": Method(
        _BEST,
        "The winners pay the least total that no group of bidders has offered to beat, and none "
        "pays more than its bid.",
    ),
    "pay-as-bid": Method(_BEST, "A winner pays exactly what it bid."),
    "clock": Method(
        "Your bids are taken as your values. Prices rise while demand is above supply, and in "
        "each round a bid is made for you on the bundle that suits you best. Your best few bundles "
        "then get bids of their whole value. Of all these bids, those win that fit together and "
        "offer the most.",
        "A winner pays at most the bid that was made for it, by the announced pricing rule.",
    ),
    "greedy": Method(
        "Bids are ranked by price for their size, and accepted in that order while they fit.",
        "A winner pays the least that would have kept its bid ahead of the other bidders'.",
    ),
    "lavi-swamy": Method(_LOTTERY, _SHARE),
    "best-range": Method(_LOTTERY, _SHARE),
    "posted-price": Method(
        "Bidders are served in a random order, and each gets the bid that leaves it most at the "
        "prices of its turn. The first few may only inform the prices, and cannot buy.",
        "A winner pays the posted prices, which come from earlier bidders and never from its "
        "own bid.",
    ),
    "batch-vcg": Method(
        "Bidders are put in a random order and served in batches, each from the stock that is "
        "left. The first few may only inform the prices, and cannot buy.",
        "A winner pays the item prices of its batch, which come from earlier bidders, plus what "
        "the others in its batch lose because it takes part.",
    ),
}
_BUYING = {
    "vcg": Method(
        _CHEAPEST,
        "A winner is paid what it asked, plus what the buyer saves because it takes part.",
    ),
    "core": Method(
        _CHEAPEST,
        "The winners are paid the highest total that no group of suppliers has offered to "
        "undercut, and none is paid less than it asked.",
    ),
    "pay-as-bid": Method(_CHEAPEST, "A winner is paid exactly what it asked."),
}
_BUYING["batch-vcg"] = _BUYING["vcg"]


def method(name: str, side: str) -> Method:
    """The words for a mechanism. One that has none here is told by its summary."""
    if found := (_BUYING if side == "buy" else _SELLING).get(name):
        return found
    summary = mechanism.summary if (mechanism := known(name)) else ""
    return Method(
        f"The winners are chosen by the mechanism {name}. {summary}".strip(),
        f"Payments follow the rule of {name}.",
    )
