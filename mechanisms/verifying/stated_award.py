"""What an outcome of an exact mechanism claims, beside the verifier's own optimum."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from auction import Auction, Outcome
from auction.base.arrays import Ints
from auction.base.decimals import exact
from auction.base.text import quoted
from auction.model.constraints.kinds import weight_of
from auction.winner_determination.set_packing.by_highs import SMALL
from auction.workers.work import Work
from mechanisms.verifying.entries import Win
from mechanisms.verifying.own_program import OwnProgram
from mechanisms.verifying.own_search import OwnSearch, best_point, components
from mechanisms.verifying.record import amount, apart, named
from mechanisms.verifying.rows import value_at


class StatedAward:
    """An award that keeps to the rules, with the lines behind each entry in `wins`.

    A winner's gain is its value less its payment, or when buying its pay less its cost. An
    outcome that is not `exact` was computed by comparing floats.
    """

    def __init__(self, market: Auction, outcome: Outcome, wins: list[Win], work: Work) -> None:
        self.market, self.outcome, self.wins, self.work = market, outcome, wins, work
        self.entries, self.exact = outcome.lottery.entries, is_exact(market, outcome)
        self.buying = market.rules.side == "buy"
        self.values = [win.won.bid for win in wins]
        self.weights = [weight_of(e.bidder, market.rules.constraints) for e in self.entries]
        self.goods = 0 if self.buying else len(market.items)
        left = Counter(dict(enumerate(market.supplies.tolist())))
        self.delivered: dict[int, Mapping[int, int]] = {}
        """Each winner's units, less any beyond the need: a stored outcome lists whole offers."""
        for win in sorted(wins, key=lambda win: win.owner):
            units = {i: min(n, left[i]) for i, n in market.scope.bundle(win.won.units)}
            left.subtract(units)
            self.delivered[win.owner] = units
        self.left = {market.items[item]: units for item, units in left.items() if units}
        """The units that are unsold, or bought elsewhere."""
        self.own = OwnProgram(market)
        self.point = self.own.point(wins, self.delivered)

    def at_reserve(self, units: Mapping[str, int]) -> Fraction:
        prices = self.market.rules.reserve_prices
        return sum((exact(prices[i]) * n for i, n in units.items() if i in prices), Fraction(0))

    @cached_property
    def _reserves(self) -> Fraction:
        """The reserves of the units sold, or the cost of what is bought elsewhere."""
        bundles = [self.left] if self.buying else [entry.bundle for entry in self.entries]
        return sum(map(self.at_reserve, bundles), Fraction(0))

    @property
    def total(self) -> Fraction:
        """The entries' welfare above reserve, or minus the total cost."""
        return (-1 if self.buying else 1) * sum(self.values) - self._reserves

    @cached_property
    def adjusted_total(self) -> Fraction:
        """The same as the preferences count it."""
        award = {e.bidder: win.won for e, win in zip(self.entries, self.wins, strict=True)}
        penalties = sum(
            measure.amount
            for each in self.market.rules.constraints
            if each.fields.get("penalty")
            for measure in each.measures(self.market, award)
        )
        bids = sum(w * value for w, value in zip(self.weights, self.values, strict=True))
        return (-1 if self.buying else 1) * bids - penalties - self._reserves

    @cached_property
    def best(self) -> Ints:
        """The verifier's own optimum."""
        return best_point(self.own.program, self.point, self.work, self.goods)

    @cached_property
    def _components(self) -> list[tuple[Ints, OwnSearch]]:
        program = self.own.program
        parts = components(program, (0 * program.upper, program.upper), self.goods)
        return [(columns, OwnSearch(part, self.work)) for columns, part in parts]

    @cached_property
    def tolerance(self) -> float:
        """How far an honest outcome's total may fall short of the best."""
        own = self.own
        if not own.tolerance or own.is_small:
            return 0.0 if self.exact else own.tolerance
        return own.tolerance * max(1, sum(len(columns) > SMALL for columns, _ in self._components))

    def rounding(self, size: float) -> float:
        """How far floats may have moved a figure that was worked out from amounts of this size.

        It stays far below the least bid, so that no forgery can hide behind a large one.
        """
        if self.exact:
            return 0.0
        bids = self.market.schedules.lines.values
        return min(1e-14 * size, 1e-6 * float(bids[bids > 0].min(initial=math.inf)))

    def wrong_allocation(self, gap: Fraction) -> Iterator[str]:
        """Lines if some award is better by more than `gap`, which name those it would change."""
        program, total = self.own.program, self.adjusted_total
        if gap:
            least = (total + gap + Fraction(self.tolerance)) // program.weights.unit + 1
            best = OwnSearch(program, self.work).best(least=least, doubtful=True)
        else:
            best = self.best
        if best is None or (gain := program.total(best) - total) <= 0 or gain <= self.tolerance:
            return
        better = "costs {} less" if self.buying else "is worth {} more"
        beyond = ", which is beyond the gap that it claims" * bool(gap)
        yield f"another allocation {better.format(amount(float(gain)))}{beyond}"
        stated = {win.owner: win.steps for win in self.wins}
        for owner, own in self.own.bidders.items():
            steps = {place: n for place, terms in own.steps.items() if (n := value_at(terms, best))}
            if steps != stated.get(owner, {}):
                what = "other bids" if steps and owner in stated else "too" if steps else "nothing"
                yield f"in that allocation, {quoted(self.market.bidders[owner])} wins {what}"

    def vcg_gains(self) -> list[Fraction] | str:
        """What VCG leaves each entry, unless one has no finite price."""
        x, owners = self.best, self.own.owners
        rows = {win.owner: row for row, win in enumerate(self.wins)}
        losses: dict[int, Fraction] = defaultdict(Fraction)
        for columns, search in self._components:
            part, here, whose = search.program, x[columns], owners[columns]
            for owner in sorted(rows.keys() & set(whose[here > 0].tolist())):
                self.work.step("Checking prices", len(losses.keys() - {owner}), len(rows))
                found = self._without(search, here, whose != owner, self._stated_loss(rows[owner]))
                if found is None:
                    name = quoted(self.market.bidders[owner])
                    return f"no one can replace {name}, so it has no price"
                losses[owner] += max(part.total(here) - part.total(found), Fraction(0))
        gains = [losses[win.owner] / w for win, w in zip(self.wins, self.weights, strict=True)]
        return gains if self.buying else list(map(min, gains, map(self._room, range(len(gains)))))

    def _room(self, row: int) -> Fraction:
        """The most that a buyer keeps. Only a preference takes its price below the reserve."""
        reserve = self.at_reserve(self.entries[row].bundle) if self.weights[row] <= 1 else 0
        return max(self.values[row] - reserve, Fraction(0))

    def _stated_loss(self, row: int) -> Fraction:
        """Just above what the best total loses without an entry's bidder, if its price is right."""
        payment, value = self.entries[row].payment, self.values[row]
        gain = abs(value - exact(payment)) + Fraction(8 * math.ulp(payment))
        return gain * self.weights[row] * (1 + Fraction(1, 10**11)) + 4 * Fraction(self.tolerance)

    def _without(self, search: OwnSearch, best: Ints, others: Ints, loss: Fraction) -> Ints | None:
        """The best point of the `others`. A false `loss` only costs a second search."""
        part, known = search.program, best * others
        least = math.floor(part.whole_total(best) - loss / part.weights.unit)
        found = search.best(part.upper * others, known, least)
        if found is not None and part.whole_total(found) >= least:
            return found
        return search.best(part.upper * others, known)

    def wrong_payments(self, gains: Sequence[Fraction], noise: float = 0.0) -> Iterator[str]:
        """A line for each entry whose payment does not leave it this gain, to within `noise`."""
        for row, (entry, gain) in enumerate(zip(self.entries, gains, strict=True)):
            due = float(self.values[row] + (gain if self.buying else -gain))
            slack = noise / self.weights[row] + 8 * math.ulp(due) + self.rounding(entry.value)
            if not abs(entry.payment - due) <= slack + 1e-12 * abs(due) * (not self.exact):
                paid, price = apart(entry.payment, due)
                verb = "is paid" if self.buying else "pays"
                yield f"{named(entry)} {verb} {paid}, but its price is {price}"

    @property
    def vcg_noise(self) -> float:
        """How far an honest VCG price may lie from ours."""
        return 2 * self.tolerance + self.rounding(float(sum(self.values)))

    def wrong_totals(self) -> Iterator[str]:
        """A line for each total that the reasons misstate."""
        reasons, rules = self.outcome.reasons, self.market.rules
        sign = -1 if self.buying else 1
        totals = {}
        if "ties" in reasons and not reasons.get("gap"):
            totals = {"optimum": sign * self.total, "adjusted_optimum": sign * self.adjusted_total}
        size = Fraction(0)
        if self.buying:
            if reasons.get("bought_elsewhere", self.left) != self.left:
                yield "bought_elsewhere is not what the winners leave of the need"
            every = len(rules.reserve_prices) == len(self.market.items)
            if not every and reasons.get("savings") is not None:
                yield "savings are stated, but not every item has a reserve price"
                return
            needs = dict(zip(self.market.items, self.market.supplies.tolist(), strict=True))
            paid = sum(exact(entry.payment) for entry in self.entries)
            covered = self.at_reserve(needs) - self._reserves
            totals |= {"total_cost": -self.total, "savings": covered - paid}
            size = max(covered, Fraction(paid))
        for name, due in totals.items():
            stated, error = reasons.get(name), 8 * math.ulp(size if name == "savings" else due)
            if stated is not None and not (
                isinstance(stated, int | float)
                and abs(stated) < 1e308
                and abs(exact(stated) - due) <= error
            ):
                yield f"{name} is stated as {quoted(stated)}, but is {amount(float(due))}"


def is_exact(market: Auction, outcome: Outcome) -> bool:
    """Whether it must rest on exact amounts. A stored sale of XOR bids may rest on floats."""
    marked = outcome.reasons.get("comparisons") == "exact" or "ties" in outcome.reasons
    return marked or market.rules.version > 1 or not market.schedules.all_xor
