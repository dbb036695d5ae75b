"""Words for the mechanisms that draw from a lottery and charge VCG prices on its odds."""

from collections.abc import Iterator

from auction import Entry
from auction.base.text import money, number, percent
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few

_LP = "The linear program (LP), which may split items,"


def from_the_lp(case: BidderFacts) -> Iterator[str]:
    """From LP share to odds, and from what the others lose to the price."""
    if not case.entries:
        yield "It had no chance in the draw: the items are put to at least as good use without it."
        yield f"{_LP} gives it no share, so it is not in the lottery."
        if nearest := case.rows("bundles"):
            yield "At the LP's item prices, none of its bids would leave it anything."
            bundle, value, price = (nearest[0][key] for key in ("bundle", "value", "bundle_price"))
            yield (
                f"The nearest is {case.goods(bundle)}, which is worth {money(value)} to it and "
                f"costs {money(price + case.reserve(bundle))}."
            )
        rows = sorted(case.rows("bids"), key=lambda row: _shortfall(case, row))
        yield from first_few(rows, lambda row: _priced_out(case, row))
        return
    if case.won and case.won.odds < 1:
        yield "It won in a lottery, and pays for what its chance of winning took from the others."
    if case.rows("bundles"):
        yield "Its bids add up, and the LP chose among all the bundles that they make."
    if case.won:
        (bill,), factor = case.rows("bidders"), case.reasons["factor"]
        if case.won.odds < 1 and factor == 1:
            share, odds = number(case.won.odds), percent(case.won.odds)
            yield f"{_LP} gives this bid a share of {share}, so odds of {odds}, and it was drawn."
        elif case.won.odds < 1:
            yield (
                f"{_LP} gives this bid a share of {number(case.won.odds * factor)}. Divided by "
                f"{factor}, that makes odds of {percent(case.won.odds)}, and it was drawn."
            )
        else:
            yield f"{_LP} accepts all of this bid, so it wins in every draw."
        loss = (
            f"Without it the others would get {money(bill['lp_without'])} in the LP, and with it "
            f"they get {money(bill['lp_without'] - bill['others_lose'])}: "
            f"they lose {money(bill['others_lose'])}."
        )
        yield from price_words(case, case.won, bill["lp_value"], loss, "in the LP")
    yield from other_draws(case)


def price_words(
    case: BidderFacts, won: Entry, value: float, loss_words: str, where: str
) -> Iterator[str]:
    """A winner pays the same part of its bid as the others' loss is of its `value`."""
    loss, reserve = case.rows("bidders")[0]["others_lose"], case.reserve(won.bundle)
    if case.is_nothing(loss, 1e-12 * value):
        yield f"The others would do no better {where} without it, so it owes them nothing."
    else:
        yield loss_words
        yield (
            f"That is {percent(loss / value)} of the {money(value)} that it gets {where}, so it "
            f"pays {percent(loss / value)} of {money(won.value - reserve)}, which is "
            f"{money(won.payment - reserve)}."
        )
    yield from case.reserve_added()


def other_draws(case: BidderFacts) -> Iterator[str]:
    if case.won is None:
        yield "It is in the lottery, but the draw fell elsewhere."
    yield from case.chances()


def _shortfall(case: BidderFacts, row: Row) -> float:
    bundle, value = case.bids[row["bid"]]
    return row["bundle_price"] + case.reserve(bundle) - value


def _priced_out(case: BidderFacts, row: Row) -> str:
    value, short = case.bids[row["bid"]].value, _shortfall(case, row)
    if short <= 1e-9 * value:
        return f"Its {case.offer(row['bid'])} only ties with the bundle's price in the LP."
    return (
        f"Its {case.offer(row['bid'])} is below the {money(value + short)} that the bundle "
        "costs at the LP's item prices."
    )
