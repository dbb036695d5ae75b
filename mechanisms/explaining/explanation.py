"""An outcome's reasons in plain words: why this price, and why not."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice

from auction import Auction, InputError, Outcome
from auction.base.html import ROWS, first_rows, page
from auction.base.text import counted, money, printable, quoted, suggestion
from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.common.whole_values import as_priced
from mechanisms.explaining.bidder_facts import BidderFacts, unexplained
from mechanisms.explaining.kept_out import kept_out
from mechanisms.explaining.schedule_words import how_it_adds_up, own_preference


class Explanation(Mapping[str, list[str]]):
    """For each bidder, winners first, what it gets and why. It prints as text, and names rivals."""

    def __init__(
        self, mechanism: Mechanism | None, market: Auction, outcome: Outcome, bidder: str | None
    ) -> None:
        if bidder is not None and bidder not in market.bidder_index:
            hint = suggestion(str(bidder), market.bidders)
            raise InputError(f"unknown bidder {quoted(bidder)}{hint}")
        self._mechanism, self._market, self._outcome = (
            mechanism,
            as_priced(market, outcome),
            outcome,
        )
        everyone = chain(outcome.winners, market.bidders)
        self._names = dict.fromkeys(everyone if bidder is None else [bidder])

    def __getitem__(self, bidder: str) -> list[str]:
        if bidder not in self._names:
            raise KeyError(bidder)
        return _sentences(self._mechanism, BidderFacts(self._market, self._outcome, bidder))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __str__(self) -> str:
        return self._text(len(self))

    def __repr__(self) -> str:
        return self._text(ROWS)

    def _text(self, most: int) -> str:
        parts = ["\n".join(map(printable, lines)) for lines in islice(self.values(), most)]
        rest = [f"And {counted(len(self) - most, 'more bidder')}."] if len(self) > most else []
        return "\n\n".join(parts + rest)

    def _repr_html_(self) -> str:
        rows = first_rows(([lines[0], " ".join(lines[1:])] for lines in self.values()), len(self))
        return page(self._outcome.mechanism, ("Result", "Why"), rows)


def _sentences(mechanism: Mechanism | None, case: BidderFacts) -> list[str]:
    """A mechanism that has no wording gets the facts that hold for any outcome."""
    bidder = case.bidder
    if not case.bids:
        return [f"{bidder} wins nothing.", f"It made no {'offer' if case.buying else 'bid'}."]
    result = f"{bidder} wins nothing{' in this draw' if case.entries else ''}."
    if (won := case.won) and case.buying:
        result = (
            f"{bidder} supplies {case.goods(won.bundle)} at a cost of {money(won.value)}, "
            f"and is paid {money(won.payment)}."
        )
    elif won and mechanism and mechanism.by_proxy:
        result = (
            f"{bidder} wins {case.goods(won.bundle)}, worth {money(won.value)} to it, "
            f"and pays {money(won.payment)}."
        )
    elif won:
        result = (
            f"{bidder} wins {case.goods(won.bundle)} with a bid of {money(won.value)}, "
            f"and pays {money(won.payment)}."
        )
    # A built-in mechanism's words rest on its reasons, which a stored outcome may lack.
    has_words = mechanism and ("bids" in case.reasons or not mechanism.built_in)
    wording = loaded(mechanism.explain) if mechanism and has_words else None
    reasons = (wording or unexplained)(case) if won or case.open_bids else ()
    sums = how_it_adds_up(case.market, won, case.rows("lines")) if won else ()
    ruled = kept_out(mechanism, case.market, case.outcome, bidder, private=False)
    return [
        result,
        *sums,
        *own_preference(case.market, bidder),
        *reasons,
        *case.set_aside(),
        *ruled,
    ]
