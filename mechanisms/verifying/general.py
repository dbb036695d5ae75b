"""The checks that every outcome gets, whatever its mechanism. Each yields a line per fault."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from auction import Auction, Entry, InputError, Outcome
from auction.base.decimals import exact
from auction.base.text import counted, listed, quoted
from auction.model.fingerprint import expanded_fingerprint, fingerprint
from auction.model.lottery import draw_tick
from mechanisms.verifying.record import amount, named


def wrong_fingerprint(market: Auction, outcome: Outcome) -> Iterator[str]:
    """The outcome was made from these bids and supplies."""
    if outcome.fingerprint != fingerprint(market) and not made_from_expansion(market, outcome):
        yield (
            "the outcome was made from other bids or supplies; if this is the right file, "
            "read it with the options that the auction was run with"
        )


def made_from_expansion(market: Auction, outcome: Outcome) -> bool:
    """Whether the outcome has the fingerprint of the XOR bids that the languages expand to."""
    if market.schedules.all_xor or max(market.schedules.version, market.rules.version) > 1:
        return False
    try:
        return outcome.fingerprint == expanded_fingerprint(market)
    except InputError:
        return False


def oversold_ticks(market: Auction, outcome: Outcome) -> Iterator[str]:
    """No tick gives a bidder two bundles, sells more than there is, or has too many winners.

    When buying, each need with no reserve price is met instead.
    """
    of_bidder, of_item = defaultdict(list), defaultdict(list)
    for entry in outcome.lottery.entries:
        of_bidder[entry.bidder].append((entry, 1))
        for item, units in entry.bundle.items():
            of_item[item].append((entry, units))
    for bidder, holders in of_bidder.items():
        if excess := _first_excess(holders, 1):
            yield f"{quoted(bidder)} wins more than one bundle {excess}"
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    if most := market.rules.max_winners:
        everyone = [(entry, 1) for entry in outcome.lottery.entries]
        if excess := _first_excess(everyone, most):
            yield f"the limit of {counted(most, 'winner')} is passed {excess}"
    if market.rules.side == "buy":
        for item, need in supplies.items():
            if item not in market.rules.reserve_prices and _falls_short(
                of_item[item], need, outcome.lottery.length
            ):
                yield f"the need for {counted(need, 'unit')} of {quoted(item)} is not met"
        return
    for item, holders in of_item.items():
        if excess := _first_excess(holders, supply := supplies.get(item, 0)):
            yield f"{quoted(item)} is sold beyond its {counted(supply, 'unit')} {excess}"


def _falls_short(holders: list[tuple[Entry, int]], need: int, length: int) -> bool:
    ends = {end for entry, _ in holders for _, end in entry.intervals if end < length}
    return any(sum(n for e, n in holders if _wins(e, tick)) < need for tick in {0, *ends})


def _first_excess(holders: list[tuple[Entry, int]], limit: int) -> str | None:
    """The first tick on which these entries hold more than `limit`, and who holds it."""
    if sum(units for _, units in holders) <= limit:
        return None
    changes = [
        change
        for entry, units in holders
        for start, end in entry.intervals
        for change in ((start, units), (end, -units))
    ]
    held = 0
    for tick, units in sorted(changes):
        held += units
        if held > limit:
            present = (named(entry) for entry, _ in holders if _wins(entry, tick))
            return f"on tick {tick}: {listed(present)}"
    return None


def _wins(entry: Entry, tick: int) -> bool:
    return any(start <= tick < end for start, end in entry.intervals)


def wrong_draw(outcome: Outcome) -> Iterator[str]:
    """The drawn tick is the one that the seed gives."""
    lottery = outcome.lottery
    if outcome.seed is None:
        if lottery.length > 1:
            yield "the outcome records no seed, so nothing shows that the draw was fair"
    elif (due := draw_tick(outcome.seed, lottery.length)) != lottery.draw:
        yield f"the draw is tick {lottery.draw}, but seed {outcome.seed} gives tick {due}"


def wrong_totals(outcome: Outcome) -> Iterator[str]:
    """The winners and totals that the outcome states are those of its lottery and draw."""
    entries = outcome.lottery.entries
    drawn = [entry for entry in entries if _wins(entry, outcome.lottery.draw)]
    if "winners" in outcome.stated:
        yield from _wrong_winners(dict(outcome.stated["winners"]), drawn)
    for prefix, counted_in in (("", drawn), ("expected_", entries)):
        length = outcome.lottery.length
        ticks = [_ticks(entry) if prefix else length for entry in counted_in]
        for total, field in ((f"{prefix}welfare", "value"), (f"{prefix}revenue", "payment")):
            if (stated := outcome.stated.get(total)) is None:
                continue
            amounts = [getattr(entry, field) for entry in counted_in]
            if stated not in _totals(amounts, ticks, length):
                said, due = apart(stated, next(_totals(amounts, ticks, length)))
                yield f"{total} is stated as {said}, but the lottery gives {due}"


def _ticks(entry: Entry) -> int:
    return sum(end - start for start, end in entry.intervals)


def _totals(amounts: list[float], ticks: list[int], length: int) -> Iterator[float]:
    """A mean over the ticks, as floats add up and as decimals do. No tolerance hides the rest."""
    parts = [each * (held / length) for each, held in zip(amounts, ticks, strict=True)]
    try:
        yield math.fsum(parts)
        yield sum(parts)
        yield float(sum(exact(n) * held for n, held in zip(amounts, ticks, strict=True)) / length)
    except OverflowError:
        yield math.inf


def _wrong_winners(stated: dict[str, Any], drawn: list[Entry]) -> Iterator[str]:
    for entry in drawn:
        if (winner := stated.pop(entry.bidder, None)) is None:
            yield f"{named(entry)} is drawn, but is not among the stated winners"
            continue
        bundle = winner["bundle"]
        pairs = bundle.items() if isinstance(bundle, dict) else [(item, 1) for item in bundle]
        if sorted(pairs) != sorted(entry.bundle.items()):
            yield f"{named(entry)} is drawn, but the stated winners give it another bundle"
        for field, due in (("value", entry.value), ("payment", entry.payment)):
            if winner[field] != due:
                held, said = apart(due, winner[field])
                yield f"{named(entry)} has the {field} {held}, but the stated winners say {said}"
    for bidder in stated:
        yield f"{quoted(bidder)} is a stated winner, but holds no entry on the drawn tick"


def payments_out_of_bounds(market: Auction, outcome: Outcome) -> Iterator[str]:
    """No entry pays more than its bid or less than its reserve. No supplier is paid below cost."""
    prices, marked = market.rules.reserve_prices, outcome.reasons.get("comparisons") == "exact"
    if market.rules.constraints:  # they can let a bid win, and so pay, below its reserve
        prices = {}
    for entry in outcome.lottery.entries:
        if market.rules.side == "buy":
            if entry.payment < entry.value:
                paid, cost = apart(entry.payment, entry.value)
                yield f"{named(entry)} is paid {paid}, which is below its cost of {cost}"
            continue
        if entry.payment > entry.value:
            paid, bid = apart(entry.payment, entry.value)
            yield f"{named(entry)} pays {paid}, which is above its bid of {bid}"
        terms = [(prices[item], n) for item, n in entry.bundle.items() if prices.get(item)]
        # A sum in floats may fall this far short, and an outcome not marked exact may pay one.
        rounded = sum(price * units for price, units in terms)
        error = (len(terms) + 2) * math.ulp(rounded) + 1e-300 if terms else 0.0
        if entry.payment >= rounded + error:
            continue
        reserve = float(sum(exact(price) * units for price, units in terms))
        least = reserve if marked else max(0.0, min(rounded - error, entry.value))
        if entry.payment < least:
            paid, due = apart(entry.payment, reserve)
            floor = f"its reserve of {due}" if terms else "zero"
            yield f"{named(entry)} pays {paid}, which is below {floor}"


def apart(first: float, second: float) -> tuple[str, str]:
    """Two different figures, with all their digits if it takes that to tell them apart."""
    shown = amount(first), amount(second)
    return shown if shown[0] != shown[1] else (repr(float(first)), repr(float(second)))
