"""Lavi-Swamy's reasons in words."""

from collections.abc import Iterator

from auction import Outcome
from auction.base.text import bundle_words, counted, money, number, percent
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few
from mechanisms.explaining.lotteries import other_draws, price_words

_LP = "The linear program (LP), which may split items,"


def lavi_swamy(case: BidderFacts) -> Iterator[str]:
    """From LP share to odds, and from what the others lose to the price."""
    if not case.entries:
        yield f"{_LP} gives it no share, so it is not in the lottery."
        if nearest := case.rows("bundles"):
            yield "At the LP's item prices, none of its bids would leave it anything."
            bundle, value, price = (nearest[0][key] for key in ("bundle", "value", "bundle_price"))
            yield (
                f"The nearest is {bundle_words(bundle)}, which is worth {money(value)} to it and "
                f"costs {money(price + case.reserve(bundle))}."
            )
        rows = sorted(case.rows("bids"), key=lambda row: _shortfall(case, row))
        yield from first_few(rows, lambda row: _priced_out(case, row))
        return
    if case.rows("bundles"):
        yield "Its bids add up, and the LP chose among all the bundles that they make."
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
            f"Without it the others would get {money(bill['lp_without'])} in the LP, and with it "
            f"they get {money(bill['lp_without'] - bill['others_lose'])}: "
            f"they lose {money(bill['others_lose'])}."
        )
        yield from price_words(case, case.won, bill["lp_value"], loss, "in the LP")
    yield from other_draws(case)


def why_factor(outcome: Outcome) -> list[str]:
    """A heading, why the shares are divided, why by this number, and why that deters lies."""
    factor, cap = outcome.reasons["factor"], outcome.rules and outcome.rules.max_bundle_size
    title = f"Why divide by {factor}?"
    if factor == 1:
        return [title, "Each bundle is one unit, so the shares can serve as odds just as they are."]
    size = f"A bundle here holds up to {counted(cap or factor, 'item')}"
    if not cap:
        size = "The number follows the largest bundle, since no cap on bundles was announced"
    elif factor > cap:
        size = f"A bundle here holds up to {cap} units, and several of one item add 1 to that"
    return [
        title,
        "Shares cannot be odds as they stand. Three bids that collide in pairs can each have a "
        "share of a half, yet only one of them can win at a time.",
        f"{size}. A bid can be blocked at each of its items, so a larger bundle needs more room. "
        f"Dividing by {factor} is proven to leave room for every bid, whatever the bids are.",
        f"These bids might fit with less, but the number must be fixed before bidding. Everyone "
        f"then gets exactly 1/{factor} of what VCG would give it if items could be split, and so "
        "honest bids stay best. A number that followed the bids could be moved by a lie.",
    ]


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
