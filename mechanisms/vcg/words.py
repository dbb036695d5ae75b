"""The reasons of `vcg` in words."""

from collections.abc import Iterator

from auction import Entry
from auction.base.text import listed, money, number
from auction.model.constraints.kinds import weight_of
from mechanisms.explaining.best_allocation import allocated
from mechanisms.explaining.bidder_facts import BidderFacts


def vcg(case: BidderFacts) -> Iterator[str]:
    """What the others lose through a winner, or what a supplier saves."""
    yield from allocated(case)
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    if case.adjusted:
        yield from _adjusted(case, case.won, bill["replaced_by"])
        return
    if case.buying:
        yield from _saved(case, case.won, bill["saves"], bill["replaced_by"])
        return
    if bill["others_lose"] > 0:
        others = case.reasons["optimum"] - (case.won.value - case.reserve(case.won.bundle))
        yield (
            f"With it the others get {money(others)}. Without it they would get "
            f"{money(others + bill['others_lose'])}, through other bids of "
            f"{listed(bill['replaced_by'])}."
        )
        yield f"It owes what they lose: {money(bill['others_lose'])}."
    else:
        yield "The others would get no more without it, so it owes them nothing."
    yield from case.reserve_added()


def _adjusted(case: BidderFacts, won: Entry, instead: list[str]) -> Iterator[str]:
    """Under preferences, a winner keeps what the award loses without it, over its own weight."""
    keeps, weight = (
        abs(won.payment - won.value),
        weight_of(won.bidder, case.market.rules.constraints),
    )
    through = f", with other bids of {listed(instead)}" * bool(instead)
    yield (
        f"With the preferences counted in, the best award without it is worse by "
        f"{money(keeps * weight)}{through}."
    )
    if weight != 1:
        yield f"Divided by its bid's weight of {number(float(weight))}, that is {money(keeps)}."
    how = (
        f"is paid its cost of {money(won.value)} plus"
        if case.buying
        else f"pays its bid of {money(won.value)} less"
    )
    yield f"It {how} {money(keeps)}, which makes {money(won.payment)}."


def _saved(case: BidderFacts, won: Entry, saves: float, instead: list[str]) -> Iterator[str]:
    if not saves:
        yield "The purchase would cost no more without it, so it is paid just its cost."
        return
    how = (
        f"with other offers of {listed(instead)}" if instead else "buying elsewhere at the reserve"
    )
    yield f"Without it the purchase would cost {money(case.reasons['optimum'] + saves)}, {how}."
    yield (
        f"It is paid its cost of {money(won.value)} plus the {money(saves)} that it saves, "
        f"which makes {money(won.payment)}."
    )
