"""A bidder's own lines and terms in words. They name no rival, and say neither "it" nor "you"."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from auction import Auction, Entry
from auction.base.text import bundle_words, counted, money, number, quoted
from auction.model.bundles import size_of
from auction.model.by_item import Labels
from auction.model.constraints.kinds import weight_of
from auction.model.schedules import BidderSchedule, Language, Line

_LINES_TOLD = 10


def labels_for(market: Auction) -> Labels:
    """What a sheet called the auction, its money and its lots."""
    return Labels(market.title, market.currency, market.item_titles)


def titled(market: Auction, bundle: Mapping[str, int]) -> str:
    """A bundle in a sentence, with its lots' titles: "2 x 5 (Vase)"."""
    return bundle_words(labels_for(market).bundle(bundle))


def range_words(line: Line) -> str:
    """How often a line can be taken: "50 to 100"."""
    return " to ".join(f"{steps:,}" for steps in dict.fromkeys([line.least, line.most]))


def price_words(line: Line) -> str:
    """A line's price: "900 each, plus 200"."""
    fixed = f", {'plus' if line.fixed > 0 else 'less'} {money(abs(line.fixed))}" * bool(line.fixed)
    return f"{money(line.value)}{' each' * (line.most > 1)}{fixed}"


def goods_words(market: Auction, line: Line) -> str:
    """What a line of a schedule holds: "50 to 100 x CHI-DAL"."""
    goods = titled(market, market.scope.named(line.bundle))
    if line.most == 1:
        return goods
    return f"{range_words(line)} x {goods if size_of(line.bundle) == 1 else f'({goods})'}"


def line_words(market: Auction, line: Line) -> str:
    """A line of a schedule: "'high' for 50 to 100 x CHI-DAL at 900 each, plus 200"."""
    name = "" if line.id is None else f"{quoted(line.id)} "
    price = price_words(line).replace(", ", " ")
    return f"{name}for {goods_words(market, line)} at {price}"


def term_words(schedule: BidderSchedule) -> Iterator[str]:
    """A sentence for each of a schedule's capacity, fixed charge and discounts."""
    if schedule.language != Language.SCHEDULE:
        return
    if schedule.capacity:
        yield f"The capacity is {counted(schedule.capacity, 'unit')} in all."
    if schedule.fixed:
        yield f"A fixed amount of {money(schedule.fixed)} is added once, if any line is taken."
    for units, off in schedule.discounts:
        yield f"From {counted(units, 'unit')}, {number(off)}% comes off the lines."


def how_it_adds_up(market: Auction, won: Entry, rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """From the lines taken, which are `rows` of the reasons, to a winner's bid and delivery."""
    schedule = market.schedules.of(market.position(won.bidder))
    lines = schedule.lines
    taken = [(lines[row["bid"]], row["steps"]) for row in rows]
    if taken and schedule.language == Language.SCHEDULE:
        yield from _schedule(market, schedule, won, taken)
    offered: dict[str, int] = {}
    for line, steps in taken:
        for item, units in market.scope.named(line.step).items():
            offered[item] = offered.get(item, 0) + units * steps
    if market.rules.side == "buy" and sum(offered.values()) > sum(won.bundle.values()):
        yield (
            f"What is taken holds {titled(market, offered)}, of which "
            f"{titled(market, won.bundle)} is to be delivered. The pay is not cut for the rest, "
            "which the buyer does not need or its rules do not allow."
        )


def _schedule(
    market: Auction, schedule: BidderSchedule, won: Entry, taken: list[tuple[Line, int]]
) -> Iterator[str]:
    for line, steps in taken[:_LINES_TOLD]:
        times = f" {counted(steps, 'time')}" * (line.most > 1)
        amount = money(float(line.worth(steps)))
        yield f"The line {line_words(market, line)} is taken{times}, which comes to {amount}."
    if len(taken) > _LINES_TOLD:
        yield f"The award also takes {counted(len(taken) - _LINES_TOLD, 'more line')}."
    units = sum(size_of(line.step) * steps for line, steps in taken)
    if off := 1 - schedule.share_left(units):
        total = sum((line.worth(steps) for line, steps in taken), Fraction(0))
        yield (
            f"With {counted(units, 'unit')} the discount of {number(float(100 * off))}% is "
            f"reached, which takes {money(float(total * off))} off."
        )
    if schedule.fixed:
        yield f"The fixed amount of {money(schedule.fixed)} brings it to {money(won.value)}."
    if units == schedule.capacity:
        yield f"That uses the whole capacity of {counted(units, 'unit')}."


def own_preference(market: Auction, bidder: str) -> Iterator[str]:
    """How the announced preferences count this bidder's bids."""
    rules = market.rules
    bids = "offers" if rules.side == "buy" else "bids"
    if lean := weight_of(bidder, rules.constraints) - 1:
        side = "better" if (lean < 0) == (rules.side == "buy") else "worse"
        yield (
            f"By an announced preference, the {bids} of {bidder} count as "
            f"{number(float(100 * abs(lean)))}% {side} than they are when awards are compared."
        )
    for each in rules.constraints:
        if each.covers(bidder) and (penalty := each.fields.get("penalty")):
            goods = each.goods().replace(" together", "")
            when = f"for {goods} that {bidder} wins" if each.is_per("item") else f"if {bidder} wins"
            when += f" any of {goods}" * bool(goods and not each.is_per("item"))
            yield (
                f"By an announced penalty, an award counts as {money(penalty)} worse {when}. "
                "That only weighs in the comparison."
            )
