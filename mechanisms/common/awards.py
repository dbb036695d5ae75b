"""The best award of any market, what each winner adds to it, and the outcome that they make."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from auction import Auction, Guarantee, InputError, Outcome, Table
from auction.base.arrays import Ints, row_sums
from auction.base.decimals import Amounts, wholes
from auction.base.text import counted, listed, quoted
from auction.winner_determination.programs.search import best_point, best_point_without_each
from auction.workers.work import Work
from mechanisms.common.award_program import AwardProgram
from mechanisms.common.offers import offers_of
from mechanisms.common.settle import bid_names, set_aside_table, settle_unions


class Winner(NamedTuple):
    """A bidder's position, the union that it wins, its value or cost, and its part of the total."""

    owner: int
    bundle: dict[str, int]
    value: Fraction
    weight: Fraction


class Award:
    """The steps `taken` of each offer in a best award.

    `total` is the welfare above the reserves, or minus the total cost. A winner's price is its
    weight less what it keeps, so a supplier's price is minus its pay.
    """

    def __init__(self, model: AwardProgram, x: Ints) -> None:
        self.model, self.offers, self.market = model, model.offers, model.offers.market
        self.taken = _with_ties_settled(model, x[: model.count].copy())
        self.total = model.program.total(model.point(self.taken))
        used = np.flatnonzero(self.taken)
        breaks = np.flatnonzero(np.diff(self.offers.owners[used])) + 1
        self.winners = [self._winner(own) for own in np.split(used, breaks) if len(own)]

    def _winner(self, own: Ints) -> Winner:
        offers, graph = self.offers, self.offers.graph.subgraph(own)
        units: Counter[int] = Counter()
        steps = self.taken[own].repeat(graph.edge_sizes)
        for item, n in zip(graph.vertices.tolist(), (graph.units * steps).tolist(), strict=True):
            units[item] += n
        value, weight = (
            sum(each.whole[own] * self.taken[own]) * each.unit
            for each in (offers.values, offers.weights)
        )
        bundle = {self.market.items[item]: units[item] for item in sorted(units)}
        return Winner(int(offers.owners[own[0]]), bundle, value, weight)

    def names(self, columns: Sequence[int] | Ints) -> list[str]:
        """The bidders that own these columns."""
        owners = np.unique(self.model.owners[np.asarray(columns, dtype=np.int64)]).tolist()
        return [self.market.bidders[owner] for owner in owners if owner >= 0]

    def settled(
        self,
        name: str,
        seed: int,
        prices: Sequence[Fraction],
        guarantee: Guarantee,
        columns: dict[str, Any],
        **reasons: Any,
    ) -> Outcome:
        """The outcome at these prices. `columns` hold reasons, with a cell for each winner."""
        market, eligible = self.market, self.offers.eligible
        payments = [
            -price if self.offers.buying else price + won.value - won.weight
            for won, price in zip(self.winners, prices, strict=True)
        ]
        bidders = [market.bidders[won.owner] for won in self.winners]
        rows = [
            {
                "bidder": bidder,
                "bundle": won.bundle,
                "value": float(won.value),
                "payment": float(paid),
            }
            for bidder, won, paid in zip(bidders, self.winners, payments, strict=True)
        ]
        reasons = {
            "optimum": float(abs(self.total)),
            **(self._purchase(sum(payments, Fraction(0))) if self.offers.buying else {}),
            "bids": Table(**bid_names(eligible), won=self.taken > 0),
            "numbering": "as written",
            "bidders": Table(bidder=bidders, **columns),
            "set_aside": set_aside_table(eligible),
            **reasons,
        }
        warnings = eligible.warnings[len(market.warnings) :]
        guarantee = _under_rules(guarantee, market)
        return settle_unions(
            name, market, seed, rows, guarantee, reasons=reasons, warnings=warnings
        )

    def _purchase(self, paid: Fraction) -> dict[str, Any]:
        market, prices, short = self.market, self.offers.prices, self.offers.shortfall(self.taken)
        saved = sum(prices.whole * (market.supplies - short)) * prices.unit - paid
        every = len(market.rules.reserve_prices) == len(market.items)
        return {
            "total_cost": float(-self.total),
            "bought_elsewhere": {market.items[i]: int(short[i]) for i in np.flatnonzero(short)},
            "savings": float(saved) if every else None,
        }


def best_award(market: Auction, work: Work) -> Award:
    """The award of the highest welfare, or of the least cost."""
    work.step("Finding the best allocation")
    model = AwardProgram(offers_of(market))
    if (x := best_point(model.program, work)) is None:
        raise _uncovered(model, work)
    return Award(model, x)


def vcg_award(market: Auction, work: Work) -> tuple[Award, list[Fraction], list[list[str]]]:
    """The best award, each winner's VCG price, and the bidders who would gain in its absence."""
    work.step("Finding the best allocation")
    model = AwardProgram(offers_of(market))
    if (found := best_point_without_each(model.program, model.owners, work)) is None:
        raise _uncovered(model, work)
    award, absences = Award(model, found[0]), found[1]
    if needed := [owner for owner, absence in absences.items() if absence.loss is None]:
        raise _irreplaceable(model, sorted(needed), work)
    prices, instead = [], []
    for won in award.winners:
        loss, rising = absences.get(won.owner, (None, []))
        price = won.weight - (loss or 0)
        prices.append(price if model.offers.buying else max(price, Fraction(0)))
        instead.append(award.names(rising))
    return award, prices, instead


def _with_ties_settled(model: AwardProgram, taken: Ints) -> Ints:
    """Drop free offers that are not needed. Then one that just meets the reserve wins if it can."""
    offers, program, graph = model.offers, model.program, model.offers.graph
    total = program.whole_total(model.point(taken))

    def move(offer: int, most: int, sign: int, holds: Callable[[Ints], bool]) -> None:
        def fails(steps: int) -> bool:
            trial = taken.copy()
            trial[offer] += sign * steps
            x = model.point(trial)
            return not (holds(trial) and program.whole_total(x) >= total and program.fits(x))

        if most and not fails(1):
            taken[offer] += sign * bisect_left(range(1, most + 1), True, key=fails)

    short = offers.shortfall(taken)
    for offer in np.flatnonzero((taken > 0) & (offers.values.whole == 0))[::-1].tolist():
        move(offer, int(taken[offer]), -1, lambda trial: (offers.shortfall(trial) == short).all())
    useful = np.minimum(graph.units, short[graph.vertices])
    level = offers.values.whole == row_sums(
        graph.starts, offers.prices.whole[graph.vertices] * useful
    )
    for offer in np.flatnonzero(level & (offers.values.whole > 0)).tolist():
        if short[graph.vertices[graph.starts[offer] : graph.starts[offer + 1]]].any():
            move(offer, int(offers.upper[offer] - taken[offer]), 1, lambda trial: True)
            short = offers.shortfall(taken)
    return taken


def _under_rules(guarantee: Guarantee, market: Auction) -> Guarantee:
    rules, notes = market.rules, list(guarantee.notes)
    if rules.max_winners:
        notes.append(
            f"That is among the awards with at most {counted(rules.max_winners, 'winner')}."
        )
    if rules.side == "buy" and (rules.max_bundle_size or rules.multi_unit_bids is False):
        notes.append(
            "An offer that is larger than the rules allow is set aside whole, so a supplier "
            "should also offer the parts of it that they do allow."
        )
    return replace(guarantee, notes=tuple(notes))


_RESERVE = "what a unit costs elsewhere (--reserve, reserve_prices)"


def _uncovered(model: AwardProgram, work: Work) -> InputError:
    return InputError(
        f"the offers cannot meet the need{_within_limit(model)}: {_unmet(model, work)} would be "
        f"missing. Announce a reserve price, {_RESERVE}, or ask for less"
    )


def _irreplaceable(model: AwardProgram, owners: list[int], work: Work) -> InputError:
    names = model.offers.market.bidders
    cases = (f"{quoted(names[owner])} for {_unmet(model, work, owner)}" for owner in owners[:5])
    return InputError(
        f"no one can replace {listed(cases, len(owners))}{_within_limit(model)}, so there is no "
        f"limit to what {'it' if len(owners) == 1 else 'they'} would be paid. Announce a reserve "
        f"price, {_RESERVE}"
    )


def _within_limit(model: AwardProgram) -> str:
    most = model.offers.market.rules.max_winners
    return f" with at most {counted(most, 'winner')}" if most and model.present else ""


def _unmet(model: AwardProgram, work: Work, absent: int | None = None) -> str:
    """The fewest units with no reserve that the offers leave unbought."""
    market, upper = model.offers.market, model.program.upper * (model.owners != absent)
    weights = np.zeros_like(upper)
    weights[model.elsewhere] = np.where(upper[model.elsewhere], 0, -1)
    upper[model.elsewhere] = market.supplies
    program = replace(model.program, upper=upper)
    x = best_point(program.with_weights(Amounts(wholes(weights.tolist()), Fraction(1))), work)
    missing = () if x is None else (x * -weights)[model.elsewhere].tolist()
    return listed(
        f"{counted(units, 'unit')} of {quoted(item)}" if need > 1 else quoted(item)
        for item, need, units in zip(market.items, market.supplies, missing, strict=False)
        if units
    )
