"""One bidder's part of an outcome, and the sentences that hold for every mechanism."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from auction import Auction, Bid, Outcome, Table
from auction.base.text import counted, listed, money, number, percent
from auction.model.schedules import Language
from mechanisms.explaining.schedule_words import labels_for, line_words, titled

Row = dict[str, Any]

_BIDS_TOLD = 3
TIE_RULE = "ties go to the bid that is listed first"


class BidderFacts:
    """A bidder's bids, its entries in the lottery, and its rows of the reasons."""

    def __init__(self, market: Auction, outcome: Outcome, bidder: str) -> None:
        self.market, self.outcome, self.bidder = market, outcome, bidder
        self.reasons = outcome.reasons
        self.buying = market.rules.side == "buy"
        self.bids = _numbered_bids(market, outcome, bidder)
        self.won = outcome.winners.get(bidder)
        lottery = outcome.lottery
        rows = [row for row, name in enumerate(lottery.bidders) if name == bidder]
        self.entries = [entry for entry in map(lottery.entry, rows) if entry.odds > 0]
        self._causes = {row["bid"]: row["cause"] for row in self.rows("set_aside")}
        self.open_bids = [place for place in range(len(self.bids)) if place not in self._causes]

    @property
    def has_schedule(self) -> bool:
        """Whether the bidder wrote a general schedule, whose lines have no value on their own."""
        return (
            self.market.schedules.of(self.market.position(self.bidder)).language
            == Language.SCHEDULE
        )

    @property
    def within_limit(self) -> str:
        """The constraints, or the limit on winners, as a clause, if there are any."""
        if self.market.rules.constraints:
            return " under the rules"
        most = self.market.rules.max_winners
        noun = "supplier" if self.buying else "winner"
        return f" with at most {counted(most, noun)}" if most else ""

    @property
    def proven(self) -> bool:
        """Whether the award is proven to be a best one."""
        return not self.reasons.get("gap")

    @property
    def adjusted(self) -> bool:
        """Whether preferences made some bids count as better or worse than they are."""
        return "adjusted_optimum" in self.reasons

    @property
    def tie_lost(self) -> str:
        """The sentence for a loser that an equally good award includes, or else nothing."""
        if self.bidder not in list(self.reasons.get("tied", ())):
            return ""
        how = TIE_RULE if self.reasons.get("ties") == "rule" else "the solver chose between them"
        return f"It lost a tie: an award that includes it is just as good, and {how}."

    def rows(self, table: str) -> list[Row]:
        """The bidder's rows in one table of the reasons."""
        found = self.reasons.get(table)
        return found.where("bidder", self.bidder) if isinstance(found, Table) else []

    def item(self, name: str) -> str:
        """An item's name, and then its title if it has one."""
        return labels_for(self.market).item(name)

    def goods(self, bundle: Mapping[str, int]) -> str:
        """A bundle in a sentence, with its items' titles."""
        return titled(self.market, bundle)

    def offer(self, place: int) -> str:
        """One of the bidder's bids: "bid of 9 for north"."""
        if self.has_schedule and self.reasons.get("numbering") == "as written":
            line = self.market.schedules.of(self.market.position(self.bidder)).lines[place]
            return f"line {line_words(self.market, line)}"
        bundle, value = self.bids[place]
        if self.buying:
            return f"offer of {self.goods(bundle)} at a cost of {money(value)}"
        return f"bid of {money(value)} for {self.goods(bundle)}"

    def reserve(self, bundle: Mapping[str, int]) -> float:
        """The reserve price of a bundle."""
        prices = self.market.rules.reserve_prices
        return sum(prices.get(item, 0) * units for item, units in bundle.items())

    def is_nothing(self, price: float, noise: float) -> bool:
        """Whether a price is 0. Only an outcome that was worked out in floats has any `noise`."""
        return price <= (0 if self.reasons.get("comparisons") == "exact" else noise)

    def holders(self, item: str) -> list[str]:
        """The winners that get some of an item."""
        return [name for name, won in self.outcome.winners.items() if item in won.bundle]

    def reserve_added(self) -> Iterator[str]:
        """For a winner whose price was worked out above the reserve, how the payment follows."""
        if self.won and (reserve := self.reserve(self.won.bundle)):
            yield (
                f"These sums count bids above their reserve prices. The reserve of "
                f"{money(reserve)} is added, which makes {money(self.won.payment)}."
            )
        elif self.won and any(self.market.rules.reserve_prices.values()):
            yield "These sums count bids above their reserve prices."

    def crowded_out(self, place: int) -> str:
        """Who holds what a losing bid needs."""
        winners = self.outcome.winners
        for item, units in self.bids[place].bundle.items():
            holders = self.holders(item)
            supply = self.market.supplies[self.market.items.index(item)]
            if holders and units + sum(winners[name].bundle[item] for name in holders) > supply:
                needs = f"needs {self.item(item)}, which goes to {listed(holders)}"
                return f"Its {self.offer(place)} {needs}."
        if len(winners) == self.market.rules.max_winners and not self.won:
            return f"Its {self.offer(place)} would fit, but the limit on winners is reached."
        if not self.bids[place].value and not self.has_schedule:
            return f"Its {self.offer(place)} is worth nothing to it, and a bid of 0 never wins."
        if self.market.rules.constraints:
            return f"Its {self.offer(place)} was not chosen, although its items are left."
        return f"Its {self.offer(place)} would still fit beside the winners, but was not chosen."

    def set_aside(self) -> Iterator[str]:
        """The bids that could never win."""
        noun, one = ("offer", "an offer") if self.buying else ("bid", "a bid")
        return first_few(
            list(self._causes),
            lambda place: f"Its {self.offer(place)} was set aside as {one} {self._causes[place]}.",
            noun,
        )

    def chances(self) -> Iterator[str]:
        """What the bidder would have won in other draws."""
        others = sorted((e for e in self.entries if e != self.won), key=lambda e: -e.odds)
        return first_few(
            others,
            lambda entry: (
                f"With odds of {percent(entry.odds)} it would have won "
                f"{self.goods(entry.bundle)} and paid {money(entry.payment)}."
            ),
        )


def _numbered_bids(market: Auction, outcome: Outcome, bidder: str) -> Sequence[Bid]:
    """The bids that the reasons' `bid` columns number: the XOR bids, or the bids as written."""
    as_written = outcome.reasons.get("numbering") == "as written"
    return market.lines(bidder) if as_written else market.bids(bidder)


def unexplained(case: BidderFacts) -> Iterator[str]:
    """The facts of any outcome, and whatever the mechanism recorded about the bidder."""
    if case.won and case.won.odds < 1:
        yield f"This bid had odds of {percent(case.won.odds)}, and was drawn."
    yield from case.chances()
    if not case.entries and not case.buying:
        yield from first_few(case.open_bids, case.crowded_out)
    recorded = [
        f"{name.replace('_', ' ')} {number(cell) if isinstance(cell, float) else cell}"
        for row in case.rows("bidders")
        for name, cell in row.items()
        if name != "bidder" and cell is not None
    ]
    if recorded:
        yield f"The mechanism records: {', '.join(recorded)}."
    elif case.won:
        yield "This outcome records no reason for its prices."


def first_few(
    bids: Sequence[Any], sentence: Callable[[Any], str], noun: str = "bid"
) -> Iterator[str]:
    """A sentence for each of the first few bids, and a count of the rest."""
    yield from map(sentence, bids[:_BIDS_TOLD])
    if (more := len(bids) - _BIDS_TOLD) > 0:
        yield f"It has {counted(more, 'more such ' + noun)}."
