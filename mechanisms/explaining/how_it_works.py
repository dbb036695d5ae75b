"""Each mechanism in words that a bidder can read, and that hold whatever anyone bids."""

from collections.abc import Sequence
from typing import NamedTuple

from auction.base.text import percent
from auction.model.constraints.constraint import Constraint
from mechanisms.registry import known

_PREFERRED = {
    "sell": "The winning bids are those that fit together and come out best once the announced "
    "preferences are counted in.",
    "buy": "The winning offers are those that together meet the need and come out best once the "
    "announced preferences are counted in.",
}
_PREFERRED_PRICE = {
    "sell": "A winner pays its bid, less what the award gains because it takes part, measured with "
    "the preferences counted in. That is never more than its bid.",
    "buy": "A winner is paid what it asked, plus what the award gains because it takes part, "
    "measured with the preferences counted in.",
}


class Method(NamedTuple):
    """How the winners are chosen, and how a winner's payment is set."""

    winners: str
    price: str


def method(
    name: str, side: str, constraints: Sequence[Constraint] = (), gap: float | None = None
) -> Method:
    """The words for a mechanism. One whose tags have none is told by its summary.

    They allow for any `constraints`, and for a search that stopped at a `gap`.
    """
    mechanism = known(name)
    if mechanism and (words := mechanism.how_it_buys if side == "buy" else mechanism.how_it_sells):
        winners, price = words
        if any(each.kind == "preference" for each in constraints):
            if mechanism.exact:
                winners = _PREFERRED[side]
            if mechanism.is_truthful:
                price = _PREFERRED_PRICE[side]
        if any(each.kind != "preference" for each in constraints):
            winners = f"{winners.removesuffix('.')}, as far as the announced constraints allow."
        if gap:
            winners += f" The search stopped within {percent(gap)} of that."
        if mechanism.is_truthful and any(each.untruthful for each in constraints):
            price += " Under a limit on spend, an honest bid is not always the best one."
        return Method(winners, price)
    summary = mechanism.summary if mechanism else ""
    return Method(
        f"The winners are chosen by the mechanism {name}. {summary}".strip(),
        f"Payments follow the rule of {name}.",
    )
