"""Check `serial-dictatorship` by going through the turns again."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping

from auction import Auction, Bid, Outcome, Table
from auction.base.text import bundle_text, quoted
from auction.demand.bidders import valuations
from auction.demand.valuation import reserve_prices
from auction.workers.work import Work
from mechanisms.common.stand_ins import by_name
from mechanisms.verifying.record import amount, named


def check_serial_dictatorship(
    market: Auction, outcome: Outcome, work: Work | None = None
) -> Iterator[str]:
    """Yield a line for each bidder that pays, or does not get its best bundle that was free."""
    work = work or Work()
    if outcome.seed is None:
        yield "the outcome has no seed, so its order of turns cannot be checked"
        return
    for entry in outcome.lottery.entries:
        if entry.odds != 1:
            yield f"{named(entry)} has odds {amount(entry.odds)}, but every win here is certain"
        if entry.payment:
            yield f"{named(entry)} pays {amount(entry.payment)}, but no one pays here"

    keys = {name: f"turn:{outcome.seed}:{name}".encode() for name in market.bidders}
    order = sorted(keys, key=lambda name: hashlib.sha256(keys[name]).digest())
    asked = [] if market.schedules.all_xor else valuations(market)
    left = Counter(dict(zip(market.items, market.supplies.tolist(), strict=True)))
    free, full = reserve_prices(market), dict[str, int]()
    for turn, name in enumerate(order):
        work.step("Checking turns", turn, len(order))
        if market.schedules.languages[owner := market.position(name)]:
            choice = asked[owner].demand(free, [max(left[i], 0) for i in market.items], work)
            due = choice and Bid(by_name(market, choice.bundle), float(choice.value))
        else:
            due = _best_listed(market, name, left)
        won = outcome.winners.get(name)
        if (got := won and Bid(won.bundle, won.value)) != due:
            yield (
                f"{quoted(name)} gets {_described(got)}, but at turn {turn + 1:,} its best free "
                f"bundle is {_described(due)}"
            )
        left.subtract(won.bundle if won else {})
        full |= {item: turn for item in (won.bundle if won else ()) if not left[item]}
    if _differs(outcome, "bidders", "bidder", {name: turn for turn, name in enumerate(order)}):
        yield "the turns in the reasons are not those that the seed gives"
    if _differs(outcome, "full", "item", full):
        yield "the reasons misstate when the items became full"


def _best_listed(market: Auction, bidder: str, left: Mapping[str, int]) -> Bid | None:
    rules = market.rules
    fitting = [
        Bid(bundle, value)
        for bundle, value in market.lines(bidder)
        if bundle and value and all(units <= left[item] for item, units in bundle.items())
        if not rules.max_bundle_size or sum(bundle.values()) <= rules.max_bundle_size
        if rules.multi_unit_bids is not False or max(bundle.values()) == 1
    ]
    return min(fitting, key=lambda bid: (-bid.value, sum(bid.bundle.values())), default=None)


def _differs(outcome: Outcome, table: str, key: str, turns: Mapping[str, int]) -> bool:
    """Whether a table of turns, which an outcome may leave out, says something else."""
    if (rows := outcome.reasons.get(table)) is None:
        return False
    return not isinstance(rows, Table) or {str(r.get(key)): r.get("turn") for r in rows} != turns


def _described(bid: Bid | None) -> str:
    return f"{quoted(bundle_text(bid.bundle, 8))}, worth {amount(bid.value)}" if bid else "nothing"
