"""Check vcg, core and pay-as-bid on bids as written, when buying, or with a limit on winners."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from auction import Auction, Outcome
from auction.base.decimals import exact
from auction.base.text import quoted
from auction.workers.work import Work
from mechanisms.verifying.entries import entry_values
from mechanisms.verifying.general import oversold_ticks
from mechanisms.verifying.own_program import OwnProgram, Solved
from mechanisms.verifying.record import amount, apart, named


class Claim:
    """An outcome's entries, at their exact `values`, beside the verifier's own optimum.

    A winner's gain is its value less its payment, or when buying its pay less its cost.
    """

    def __init__(
        self, market: Auction, outcome: Outcome, values: list[Fraction], work: Work
    ) -> None:
        self.market, self.outcome, self.values, self.work = market, outcome, values, work
        self.entries = outcome.lottery.entries
        self.winners = [market.bidder_index[entry.bidder] for entry in self.entries]
        self.own = OwnProgram(market)
        self.best = Solved(self.own.program, work)
        blurred = sum(part.program.blur > 0 for _, part in self.best.components)
        self.tied = self.own.program.weights.blur * max(1, blurred)
        """How far an honest outcome's total may fall short of the best."""
        self.held: Counter[str] = Counter()
        for entry in self.entries:
            self.held.update(entry.bundle)

    def at_reserve(self, units: Mapping[str, int]) -> Fraction:
        prices = self.market.rules.reserve_prices
        return sum((exact(prices.get(item, 0)) * n for item, n in units.items()), Fraction(0))

    @property
    def needs(self) -> Counter[str]:
        return Counter(dict(zip(self.market.items, self.market.supplies.tolist(), strict=True)))

    @property
    def total(self) -> Fraction:
        """The entries' welfare above reserve, or minus the total cost."""
        if self.own.buying:
            return -sum(self.values) - self.at_reserve(self.needs - self.held)
        return sum(self.values) - self.at_reserve(self.held)

    def wrong_allocation(self) -> Iterator[str]:
        """A line if some award is better."""
        if (gain := self.own.program.total(self.best.point) - self.total) > self.tied:
            better = "costs {} less" if self.own.buying else "is worth {} more"
            yield f"another allocation {better.format(amount(float(gain)))}"

    def vcg_gains(self) -> list[Fraction] | str:
        """What the best total loses without each entry's bidder, unless one has no finite price."""
        program, owners, x = self.own.program, self.own.owners, self.best.point
        losses: dict[int, Fraction] = defaultdict(Fraction)
        alone, wanted = x > 0, set(self.winners)
        for columns, part in self.best.components:
            alone[columns], here, whose = False, x[columns], owners[columns]
            value = part.program.total(here)
            winners = sorted(wanted.intersection(whose[here > 0].tolist()))
            for done, owner in enumerate(winners):
                self.work.step("Checking prices", done, len(winners))
                found = part.best(part.program.upper * (whose != owner), here * (whose != owner))
                if found is None:
                    name = quoted(self.market.bidders[owner])
                    return f"no one can replace {name}, so it has no price"
                losses[owner] += max(value - part.program.total(found), Fraction(0))
        for column in np.flatnonzero(alone).tolist():
            losses[int(owners[column])] += program.weights[column] * int(x[column])
        return [losses[owner] for owner in self.winners]

    def wrong_payments(self, gains: Sequence[Fraction], noise: float = 0.0) -> Iterator[str]:
        """A line for each entry whose payment does not leave it this gain, to within `noise`."""
        for entry, value, gain in zip(self.entries, self.values, gains, strict=True):
            due = float(value + gain if self.own.buying else value - gain)
            if not abs(entry.payment - due) <= noise + 8 * math.ulp(due):
                paid, price = apart(entry.payment, due)
                verb = "is paid" if self.own.buying else "pays"
                yield f"{named(entry)} {verb} {paid}, but its price is {price}"

    def wrong_purchase(self) -> Iterator[str]:
        """A line for each total of a purchase that the reasons misstate."""
        reasons, short = self.outcome.reasons, self.needs - self.held
        if reasons.get("bought_elsewhere", short) != dict(short):
            yield "bought_elsewhere is not what the winners leave of the need"
        paid = sum(exact(entry.payment) for entry in self.entries)
        covered = self.at_reserve(self.needs - short)
        every = len(self.market.rules.reserve_prices) == len(self.market.items)
        if not every and reasons.get("savings") is not None:
            yield "savings are stated, but not every item has a reserve price"
            return
        for name, due, size in (
            ("total_cost", -self.total, -self.total),
            ("savings", covered - paid, max(covered, paid)),
        ):
            stated = reasons.get(name)
            if stated is not None and not (
                isinstance(stated, int | float)
                and abs(exact(min(stated, 1e308)) - due) <= 8 * math.ulp(size)
            ):
                yield f"{name} is stated as {quoted(stated)}, but is {amount(float(due))}"


def check_award(
    market: Auction, outcome: Outcome, work: Work, prices: Callable[[Claim], Iterator[str]]
) -> Iterator[str]:
    """Yield a line if the award is not a best one, and else the lines of `prices`."""
    found = entry_values(market, outcome)
    faults = [each for each in found if isinstance(each, str)] + [
        f"{named(entry)} has odds {amount(entry.odds)}, which this mechanism never gives it"
        for entry in outcome.lottery.entries
        if entry.odds != 1 or (market.rules.side == "sell" and not entry.value)
    ]
    if faults := faults or list(oversold_ticks(market, outcome)):
        yield from faults
        return
    work.step("Checking the allocation")
    claim = Claim(market, outcome, [each for each in found if not isinstance(each, str)], work)
    yield from list(claim.wrong_allocation()) or prices(claim)
    if claim.own.buying:
        yield from claim.wrong_purchase()
