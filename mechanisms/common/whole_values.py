"""Exact prices on the value functions behind a market's lists, and the bids that show them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from typing_extensions import TypedDict

from auction import Auction, InputError, Outcome, Table
from auction.base.frozen import FrozenDict
from auction.base.validation import Name, Units, validated
from auction.model.fingerprint import fingerprint
from auction.model.reasons import thawed
from auction.winner_determination.whole_functions import (
    OwnedBundle,
    is_within_reach,
    winning_bundles,
    with_bundles,
)
from auction.workers.work import Work
from mechanisms.common.queries import WHOLE

_OUT_OF_REACH = (
    "The whole value functions have too many bundles to search under these rules, so only the "
    "listed bids count."
)


class _BundleRow(TypedDict):
    bidder: Name
    bundle: dict[Name, Units]


def on_whole_functions(
    market: Auction, work: Work, rule: Callable[[Auction], Outcome], ties: str
) -> Outcome:
    """Run a rule that needs only the optimum, and the optimum without each winner."""
    if not market.value_functions or market.rules.side == "buy":
        return rule(market)
    if not is_within_reach(market):
        outcome = rule(market)
        return outcome.with_fields(warnings=(*outcome.warnings, _OUT_OF_REACH))
    if ties == "always":
        cause = "the rule for ties ranks listed bids, and cannot rank whole value functions"
        raise InputError(cause, "ties")
    bundles = winning_bundles(market, work, marginals=True)
    outcome = rule(with_bundles(market, bundles, sample=False))
    table = Table(
        bidder=[market.bidders[owner] for owner, _ in bundles],
        bundle=[market.scope.named(bundle) for _, bundle in bundles],
    )
    reasons = FrozenDict({**outcome.reasons, "ties": "solver", WHOLE: table})
    return outcome.with_fields(reasons=reasons, fingerprint=fingerprint(market))


def as_priced(market: Auction, outcome: Outcome) -> Auction:
    """The lists of bids on which `on_whole_functions` ran its rule, or else the market itself."""
    if WHOLE not in outcome.reasons or not market.value_functions:
        return market
    return with_bundles(market, _recorded(market, outcome), sample=False)


def with_all_that_matter(market: Auction, outcome: Outcome, work: Work) -> Auction:
    """`as_priced`, with the bundles of a fresh search too, in case the outcome left some out."""
    bundles = [*_recorded(market, outcome), *winning_bundles(market, work, marginals=True)]
    return with_bundles(market, bundles, sample=False)


def with_what_is_won(market: Auction, outcome: Outcome) -> Auction:
    """The market in which a bidder with a function also lists what it wins, at its true value."""
    if not market.value_functions or market.rules.side == "buy":
        return market
    rows = ({"bidder": each.bidder, "bundle": each.bundle} for each in outcome.lottery.entries)
    return with_bundles(market, _placed(market, rows), sample=True)


def _recorded(market: Auction, outcome: Outcome) -> list[OwnedBundle]:
    rows = validated(list[_BundleRow], thawed(outcome.reasons[WHOLE]), ["reasons", WHOLE])
    return list(_placed(market, rows))


def _placed(market: Auction, rows: Any) -> Iterator[OwnedBundle]:
    for row in rows:
        bundle: Mapping[str, int] = row["bundle"]
        if row["bidder"] in market.bidder_index and bundle.keys() <= market.item_index.keys():
            yield market.bidder_index[row["bidder"]], market.scope.bundle(bundle)
