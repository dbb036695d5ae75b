"""A bidder's own result and its reasons, with no rival's name or bid."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from auction import Auction, Bid, Entry, Outcome, Table
from auction.base.text import bundle_words, counted, listed, money, percent, priced
from auction.model.by_item import labels_of, winning_ids
from auction.model.schedules import Language
from mechanisms.explaining.bidder_facts import TIE_RULE
from mechanisms.explaining.how_it_works import method
from mechanisms.explaining.kept_out import kept_out
from mechanisms.explaining.never_wins import never_wins
from mechanisms.explaining.schedule_words import (
    goods_words,
    how_it_adds_up,
    line_words,
    own_preference,
    price_words,
    term_words,
)
from mechanisms.explaining.turns import full_at, turn_words
from mechanisms.registry import known

_BIDS_TOLD = 10


def private_results(market: Auction, outcome: Outcome) -> dict[str, dict[str, Any]]:
    """For each bidder, plain data that is safe to send to it.

    No figure of the mechanism's reasons is given, since any may be a rival's bid. A winner's own
    price can still equal one.

    Parameters
    ----------
    market : Auction
        The auction, with everyone's bids.
    outcome : Outcome
        The outcome of that auction.

    Returns
    -------
    dict of str to dict
        For each bidder: `bidder`, `title`, `mechanism`, `side`, `bids`, `won`, `bundle`, `value`,
        `payment`, `odds` (of winning anything), `headline` and `why` (a list of sentences). When
        buying, `payment` is what the bidder is paid. A winner whose bids have ids gets `ids` too.
        A bidder with a `Schedule` also has `lines`, each as the text of its goods and of its
        price, and `terms`, which are sentences. Bids from a sheet may add its `currency`, and
        the `item_titles` of the bidder's lots.

    Examples
    --------
    >>> import mechanisms
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> results = private_results(market, mechanisms.run(market, "vcg"))
    >>> results["ann"]["headline"], results["bo"]["why"][-1]
    ('You win vase and pay 7.', 'Your bid of 7 for vase lost: vase went to others.')
    """
    telling = _PrivateReasons(market, outcome)
    return {bidder: telling.result(bidder) for bidder in market.bidders}


class _PrivateReasons:
    def __init__(self, market: Auction, outcome: Outcome) -> None:
        self.market, self.outcome = market, outcome
        self.rules = outcome.rules or market.rules
        self.buying = self.rules.side == "buy"
        if self.rules != market.rules:
            self.market = market = market.with_fields(rules=self.rules)
        gap = outcome.reasons.get("gap")
        self.method = method(outcome.mechanism, self.rules.side, self.rules.constraints, gap)
        self.lines: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for row in self._rows("lines", "steps"):
            self.lines[row["bidder"]].append(row)
        self.supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
        self.entries: dict[str, list[Entry]] = defaultdict(list)
        for entry in outcome.lottery.entries:
            if entry.odds > 0:
                self.entries[entry.bidder].append(entry)
        self.ids, self.labels = winning_ids(outcome), labels_of(outcome)
        self.taken: Counter[str] = Counter()
        for won in outcome.winners.values():
            self.taken.update(won.bundle)
        self.informers = {
            row["bidder"] for row in self._rows("bidders", "informs_only") if row["informs_only"]
        }
        self.in_stock: dict[tuple[str, int], bool] = {
            (row["bidder"], row["bid"]): row["available"] for row in self._rows("bids", "available")
        }
        self.turns = {
            row["bidder"]: row["turn"]
            for row in (self._rows("bidders", "turn") if "full" in outcome.reasons else ())
        }
        self.uses_money = getattr(known(outcome.mechanism), "uses_money", True)
        self.tied = set(map(str, outcome.reasons.get("tied", ())))
        self.posted = bool(len(self._rows("bids", "offered_price")))
        priced = self._rows("bids", "below_price")
        self.below_price = {(row["bidder"], row["bid"]) for row in priced if row["below_price"]}
        self.by_proxy = "clock_prices" in outcome.reasons
        self.made: dict[tuple[str, frozenset[Any]], float] = {
            (row["bidder"], frozenset(row["bundle"].items())): row["amount"]
            for row in self._rows("bids", "amount")
        }

    def _rows(self, name: str, column: str) -> Table:
        table = self.outcome.reasons.get(name)
        return table if isinstance(table, Table) and column in table.columns else Table()

    def result(self, bidder: str) -> dict[str, Any]:
        won, bids = self.outcome.winners.get(bidder), list(self.market.lines(bidder))
        ticks = sum(end - start for e in self.entries[bidder] for start, end in e.intervals)
        odds = ticks / self.outcome.lottery.length
        return {
            "bidder": bidder,
            "title": self.market.title,
            "mechanism": self.outcome.mechanism,
            "side": self.rules.side,
            "bids": [{"bundle": dict(bid.bundle), "value": bid.value} for bid in bids],
            "won": won is not None,
            "bundle": dict(won.bundle) if won else {},
            "value": won.value if won else 0.0,
            "payment": won.payment if won else 0.0,
            "odds": odds,
            "headline": self._headline(won),
            "why": list(self._why(bidder, bids, won, odds)) if bids else ["You made no bid."],
            **self._schedule(bidder),
            **self._labels(bids),
        } | ({"ids": self.ids[bidder]} if bidder in self.ids else {})

    def _labels(self, bids: list[Bid]) -> dict[str, Any]:
        known = self.labels.items
        titles = {item: known[item] for bid in bids for item in bid.bundle if item in known}
        labels = {"currency": self.labels.currency, "item_titles": titles}
        return {name: label for name, label in labels.items() if label}

    def _schedule(self, bidder: str) -> dict[str, Any]:
        if (
            self.market.schedules.languages[owner := self.market.position(bidder)]
            != Language.SCHEDULE
        ):
            return {}
        schedule = self.market.schedules.of(owner)
        lines = [[goods_words(self.market, line), price_words(line)] for line in schedule.lines]
        return {"lines": lines, "terms": list(term_words(schedule))}

    def _headline(self, won: Entry | None) -> str:
        if won is None:
            return f"You {'supply nothing' if self.buying else 'win nothing, and pay nothing'}."
        bundle, payment = self._goods(won), priced(won.payment, self.labels.currency)
        if self.buying:
            return f"You supply {bundle} and are paid {payment}."
        return f"You win {bundle} and pay {payment}."

    def _why(self, bidder: str, bids: list[Bid], won: Entry | None, odds: float) -> Iterator[str]:
        yield self.method.winners
        if (turn := self.turns.get(bidder)) is not None:
            full = full_at(self.outcome, turn)
            yield from turn_words("Your", turn, len(self.turns), full, bids, self.labels.item)
        if won:
            yield from self._price(won, bids)
        elif odds:
            yield f"You had odds of {percent(odds)} of winning, but the draw fell elsewhere."
        elif bidder in self.informers:
            yield "The random order put you among the first few, who cannot buy."
            return
        elif bidder in self.tied:
            how = TIE_RULE if self.outcome.reasons.get("ties") == "rule" else "the solver chose"
            yield f"You lost a tie: an award that includes you is just as good, and {how}."
        yield from own_preference(self.market, bidder)
        yield from kept_out(
            known(self.outcome.mechanism), self.market, self.outcome, bidder, private=True
        )
        taken = {row["bid"] for row in self.lines[bidder]}
        if self.market.schedules.languages[self.market.position(bidder)]:
            told = list(self._parts(bidder, bids, won, taken))
        else:
            taken = taken or {n for n, bid in enumerate(bids) if won and _is(won, bid)}
            others = [(n, bid) for n, bid in enumerate(bids) if n not in taken]
            told = [self._not_won(bidder, place, bid, won) for place, bid in others]
        yield from told[:_BIDS_TOLD]
        if len(told) > _BIDS_TOLD:
            yield f"You made {counted(len(told) - _BIDS_TOLD, 'more bid')} that did not win."

    def _price(self, won: Entry, bids: list[Bid]) -> Iterator[str]:
        if (made := self.made.get((won.bidder, frozenset(won.bundle.items())))) is not None:
            what = f"{self._goods(won)}, which is worth {money(won.value)} to you"
            yield f"A bid of {money(made)} was made for you on {what}. It won."
            yield self.method.price
            return
        as_made = any(_is(won, bid) for bid in bids)
        what = f"What you {'asked' if self.buying else 'bid'} for {self._goods(won)}"
        total, drawn = f"{what} comes to {money(won.value)}.", percent(won.odds)
        if won.odds < 1 and as_made:
            yield f"Your {self._offer(won)} had odds of {drawn}, and was drawn."
        elif won.odds < 1:
            yield f"{total} That had odds of {drawn}, and was drawn."
        elif (sums := [*how_it_adds_up(self.market, won, self.lines[won.bidder])]) or not as_made:
            yield from self._taken(won.bidder, bids)
            yield total
            yield from sums
        else:
            yield f"Your {self._offer(won)} won."
        yield self.method.price
        if self.uses_money and won.payment != won.value:
            verb = "are paid" if self.buying else "pay"
            side = "more" if won.payment > won.value else "less"
            gap = money(abs(won.payment - won.value))
            yield f"You {verb} {gap} {side} than you {'asked' if self.buying else 'bid'}."

    def _taken(self, bidder: str, bids: list[Bid]) -> Iterator[str]:
        """The bids behind a bundle that is no one bid. A schedule has words of its own."""
        schedule, rows = self.market.schedules.of(self.market.position(bidder)), self.lines[bidder]
        if schedule.language == Language.SCHEDULE or self.outcome.lottery.length > 1:
            return
        lines = schedule.lines
        for row in rows[:_BIDS_TOLD]:
            line, yours = lines[row["bid"]], f"Your {self._offer(bids[row['bid']])}"
            part = f" in part, for {money(float(line.worth(row['steps'])))}"
            yield f"{yours} won{part * (row['steps'] < line.most)}."
        if len(rows) > _BIDS_TOLD:
            yield f"You also won with {counted(len(rows) - _BIDS_TOLD, 'more bid')}."

    def _not_won(self, bidder: str, place: int, bid: Bid, won: Entry | None) -> str:
        yours = f"Your {self._offer(bid)}"
        if cause := never_wins(bid, self.supplies, self.rules):
            return f"{yours} could not win: {cause}."
        if odds := sum(entry.odds for entry in self.entries[bidder] if _is(entry, bid)):
            return f"{yours} had odds of {percent(odds)}, and was not drawn."
        if self.outcome.lottery.length > 1:
            return f"{yours} got no odds in the lottery, which put other bids first."
        if won and not (bid.value > won.value and self.in_stock.get((bidder, place)) is False):
            return f"{yours} was an alternative, and only one of your bids can win."
        if self.by_proxy and (bidder, frozenset(bid.bundle.items())) not in self.made:
            return f"{yours} lost: at the clock's prices, it was never chosen for you."
        return f"{yours} lost: {self._at_turn(bidder, place) or self._crowded_out(bid)}."

    def _at_turn(self, bidder: str, place: int) -> str:
        """What ruled a bid out when its bidder's turn came, if anything did."""
        if (in_stock := self.in_stock.get((bidder, place))) is False:
            return "part of it was sold out before your turn"
        if in_stock and self.posted:
            return "it was below the price posted at your turn"
        if (bidder, place) in self.below_price:
            return "it was below the item prices of your batch"
        return ""

    def _parts(
        self, bidder: str, bids: list[Bid], won: Entry | None, taken: set[int]
    ) -> Iterator[str]:
        """Bids that add up. If the lines `taken` are not known, any with a won item may be one."""
        schedule = self.market.schedules.of(self.market.position(bidder))
        whole, lines = schedule.language < Language.DIVISIBLE, schedule.lines
        groups = [number for number, group in enumerate(schedule.groups) for _ in group]
        used = {groups[place] for place in taken}
        for place, bid in enumerate(bids):
            if place in taken if taken else won and not bid.bundle.keys().isdisjoint(won.bundle):
                continue
            yours = f"Your {self._offer(bid)}"
            if schedule.language == Language.SCHEDULE:
                yours = f"Your line {line_words(self.market, lines[place])}"
            if groups[place] in used:
                yield f"{yours} was an alternative to one that is taken."
            elif whole and (cause := never_wins(bid, self.supplies, self.rules)):
                yield f"{yours} could not win by itself: {cause}."
            elif self.outcome.lottery.length > 1:
                yield f"{yours} did not win in this draw."
            else:
                as_written = self.outcome.reasons.get("numbering") == "as written"
                cause = self._at_turn(bidder, place) if as_written else ""
                yield f"{yours} lost: {cause or self._crowded_out(bid, won)}."

    def _crowded_out(self, bid: Bid, won: Entry | None = None) -> str:
        own = won.bundle if won else {}
        short = [
            item
            for item, units in bid.bundle.items()
            if self.taken[item] > own.get(item, 0)
            and self.taken[item] + units > self.supplies[item]
        ]
        limit = self.rules.max_winners
        if short and not self.buying:
            named = ("too much of " * (self.supplies[i] > 1) + self.labels.item(i) for i in short)
            return f"{listed(named)} went to others"
        if not won and limit and len(self.outcome.winners) >= limit:
            return f"others were chosen, and the rules allow only {counted(limit, 'winner')}"
        if self.buying:
            return "the need was met without it"
        return "the mechanism did not choose it, although the items were left"

    def _offer(self, bid: Bid | Entry) -> str:
        kind = "offer" if self.buying else "bid"
        return f"{kind} of {priced(bid.value, self.labels.currency)} for {self._goods(bid)}"

    def _goods(self, bid: Bid | Entry) -> str:
        return bundle_words(self.labels.bundle(bid.bundle))


def _is(entry: Entry, bid: Bid) -> bool:
    return entry.value == bid.value and entry.bundle == bid.bundle
