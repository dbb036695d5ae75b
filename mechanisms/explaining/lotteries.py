"""Words for the mechanisms that draw from a lottery and charge VCG prices on its odds."""

from collections.abc import Iterator

from auction import Entry
from auction.base.text import listed, number
from mechanisms.explaining.bidder_facts import Case, Row, first_few, percent

_LP = "The linear program (LP), which may split items,"


def lavi_swamy(case: Case) -> Iterator[str]:
    """From LP share to odds, and from what the others lose to the price."""
    if not case.entries:
        yield f"{_LP} gives it no share, so it is not in the lottery."
        rows = sorted(case.rows("bids"), key=lambda row: _shortfall(case, row))
        yield from first_few(rows, lambda row: _priced_out(case, row))
        return
    if case.won:
        (bill,), factor = case.rows("bidders"), case.reasons["factor"]
        if case.won.odds < 1:
            yield (
                f"{_LP} gives this bid a share of {number(case.won.odds * factor)}. Divided by "
                f"{factor}, that makes odds of {percent(case.won.odds)}, and it was drawn."
            )
        else:
            yield f"{_LP} accepts all of this bid, so it wins in every draw."
        loss = (
            f"Without it the others would get {number(bill['lp_without'])} in the LP, and with it "
            f"they get {number(bill['lp_without'] - bill['others_lose'])}: "
            f"they lose {number(bill['others_lose'])}."
        )
        yield from _price(case, case.won, bill["lp_value"], loss, "in the LP")
    yield from _other_draws(case)


def best_range(case: Case) -> Iterator[str]:
    """The range that won, and what the others lose against the best range without the bidder."""
    name = case.reasons["range"]
    chosen = f"Expected welfare is highest in the range '{name}', where {_range_words(name)}."
    if not case.entries:
        yield f"{chosen} It has no odds there."
        yield from first_few(case.open_bids, lambda place: _left_out(case, place, name))
        return
    if case.won:
        yield f"{chosen} This bid has odds of {percent(case.won.odds)} there."
        (bill,) = case.rows("bidders")
        loss = (
            f"Without it the best range would be '{bill['range_without']}', and the others would "
            f"expect {number(bill['others_lose'])} more."
        )
        yield from _price(case, case.won, bill["expected_value"], loss, "on average")
    yield from _other_draws(case)


def _price(case: Case, won: Entry, value: float, loss_words: str, where: str) -> Iterator[str]:
    """A winner pays the same part of its bid as the others' loss is of its `value`."""
    loss, reserve = case.rows("bidders")[0]["others_lose"], case.reserve(won.bundle)
    if loss <= 1e-12 * value:
        yield f"The others would do no better {where} without it, so it owes them nothing."
    else:
        yield loss_words
        yield (
            f"That is {percent(loss / value)} of the {number(value)} that it gets {where}, so it "
            f"pays {percent(loss / value)} of {number(won.value - reserve)}, which is "
            f"{number(won.payment - reserve)}."
        )
    yield from case.reserve_added()


def _other_draws(case: Case) -> Iterator[str]:
    if case.won is None:
        yield "It is in the lottery, but the draw fell elsewhere."
    yield from case.chances()


def _shortfall(case: Case, row: Row) -> float:
    bundle, value = case.bids[row["bid"]]
    return row["bundle_price"] + case.reserve(bundle) - value


def _priced_out(case: Case, row: Row) -> str:
    value, short = case.bids[row["bid"]].value, _shortfall(case, row)
    if short <= 1e-9 * value:
        return f"Its {case.offer(row['bid'])} only ties with the bundle's price in the LP."
    return (
        f"Its {case.offer(row['bid'])} is below the {number(value + short)} that the bundle "
        "costs at the LP's item prices."
    )


def _left_out(case: Case, place: int, name: str) -> str:
    offer, units = case.offer(place), case.bids[place].bundle.values()
    if name == "single":
        above = ", counting value above the reserve" if case.market.rules.reserve_prices else ""
        return f"Its {offer} does not beat the bid of {listed(case.outcome.winners)}{above}."
    if name != "sized" and max(units) > 1:
        return f"Its {offer} asks for several units of an item, which that range leaves out."
    if name != "sized" and len(units) > int(name.removeprefix("cap ")):
        return f"Its {offer} is too large for that range."
    return f"Its {offer} gets no share in that range's LP: other bids do at least as well."


def _range_words(name: str) -> str:
    if name == "single":
        return "the one highest bid wins for sure"
    if name == "sized":
        return "a bid's odds are its LP share divided by one more than its size"
    cap = name.removeprefix("cap ")
    return f"only bundles up to size {cap} count, with odds of their LP share divided by {cap}"
