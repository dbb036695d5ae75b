"""What each winner gets or delivers, and by which of its lines."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.errors import SolverError
from auction.model.bundles import Bundle
from auction.model.schedules import BidderSchedule
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.offers import Offers
from auction.winner_determination.programs.search import Search
from auction.winner_determination.ties import Ties
from auction.workers.effort import Effort, within_effort
from auction.workers.work import Work


class Deliveries(NamedTuple):
    """The `units` of each pair of a bidder and an item.

    Where each offer that is taken must deliver, `firsts` has the item of one of its units.
    """

    units: dict[tuple[int, int], int]
    firsts: dict[int, int]


class Taken(NamedTuple):
    """An offer, its steps, its amount after any discount, and the units that it accounts for."""

    offer: int
    steps: int
    amount: Fraction
    units: Bundle


class Winner(NamedTuple):
    """A bidder's position, the units that it wins or delivers, and its whole bid for its lines."""

    owner: int
    bundle: Bundle
    value: Fraction
    lines: list[Taken]


def winners_of(offers: Offers, steps: Ints, deliveries: Deliveries | None) -> list[Winner]:
    """The bidders with these steps. Without `deliveries`, earlier lines deliver all they can."""
    used, market, unit = np.flatnonzero(steps), offers.market, offers.values.unit
    graph, counts, discounts = offers.graph.subgraph(used), steps[used], market.schedules.discounts
    amounts = (offers.values.whole[used] * counts + offers.fixed[used]).tolist()
    units = (graph.units * counts.repeat(graph.edge_sizes)).tolist()
    cells, starts = list(zip(graph.vertices.tolist(), units, strict=True)), graph.starts.tolist()
    owners, left, found = offers.owners[used].tolist(), dict[Any, int](), []
    firsts = {} if deliveries is None else deliveries.firsts
    if deliveries is not None:
        left.update(deliveries.units.items())
    for offer, item in firsts.items():
        left[int(offers.owners[offer]), item] -= 1
    for owner, each in groupby(range(len(used)), owners.__getitem__):
        places, held, lines, share = list(each), dict[int, int](), [], unit
        if discounts[owner]:
            offered = sum(units[starts[places[0]] : starts[places[-1] + 1]])
            share *= BidderSchedule((), discounts=discounts[owner]).share_left(offered)
        for place in places:
            bundle = cells[starts[place] : starts[place + 1]]
            if offers.buying:
                whose, first = None if deliveries is None else owner, firsts.get(int(used[place]))
                bundle = list(_trimmed(bundle, whose, first, left, market.supplies))
            for item, count in bundle:
                held[item] = held.get(item, 0) + count
            amount = amounts[place] * share
            lines.append(Taken(int(used[place]), int(counts[place]), amount, tuple(bundle)))
        value = sum(amounts[place] for place in places) * share
        value += offers.bidder_fixed[owner] * unit if offers.bidder_fixed[owner] else 0
        found.append(Winner(owner, tuple(sorted(held.items())), value, lines))
    return found


def _trimmed(
    bundle: list[tuple[int, int]],
    owner: int | None,
    first: int | None,
    left: dict[Any, int],
    needs: Ints,
) -> Iterator[tuple[int, int]]:
    """A line's part of what is left of its owner's deliveries, or with no owner of the need."""
    for item, offered in bundle:
        key, own = item if owner is None else (owner, item), int(item == first)
        count = min(offered - own, left.setdefault(key, int(needs[item]) if owner is None else 0))
        left[key] -= count
        if count + own:
            yield item, count + own


def deliveries_of(
    formulation: Formulation, x: Ints, work: Work, effort: Effort
) -> tuple[Deliveries | None, bool]:
    """The deliveries of the lines in a point, and whether `effort` was enough to settle them.

    They are None where no rule stops earlier suppliers from delivering all that they can. Otherwise
    those deliver as much as the rules and the least cost allow.
    """
    offers, steps = formulation.offers, x[: formulation.count]
    if not offers.buying:
        return None, True
    own = formulation.counts.deliveries
    if (own < 0).all() and not any(each.has_floor for each in offers.market.rules.constraints):
        return None, True
    fixed = Formulation(offers, upper=steps, all_deliveries=True)
    lower, upper = np.zeros_like(fixed.program.upper), fixed.program.upper.copy()
    lower[: len(steps)] = upper[: len(steps)] = steps
    lower, upper = fixed.program.propagated(lower, upper) or (lower, upper)
    free, rest = fixed.program.within(lower, upper)
    if (best := (search := Search(rest, work)).best()) is None:
        raise SolverError("the deliveries of the best award could not be found again")
    counts = fixed.counts
    ties = Ties(search, best, np.isin(free, counts.deliveries))
    settled = within_effort(effort, ties.settle)
    lower[free] += ties.point
    cells = zip(counts.owners.tolist(), counts.items.tolist(), strict=True)
    columns, *pairs = counts.firsts
    firsts = zip(*(each[lower[columns] > 0].tolist() for each in pairs), strict=True)
    units = dict(zip(cells, lower[counts.deliveries].tolist(), strict=True))
    return Deliveries(units, dict(firsts)), settled


def idle_offers(offers: Offers, winners: list[Winner]) -> list[int]:
    """The lines that are taken for nothing: the award is the same without them."""
    if any(each.rewards_spending for each in offers.market.rules.constraints):
        return []
    idle, schedules = [], offers.market.schedules
    for won in winners:
        spare = [t for t in won.lines if (not t.units if offers.buying else not t.amount)]
        if not spare:
            continue
        schedule, first = schedules.of(won.owner), schedules.lines.bid_starts[won.owner]
        steps = [0] * len(schedule.lines)
        for line in won.lines:
            steps[offers.eligible.bids[line.offer] - first] = line.steps
        value = won.value
        for line in reversed(spare):
            steps[place := offers.eligible.bids[line.offer] - first] = 0
            without = schedule.worth(steps)
            if without <= value if offers.buying else without == value:
                idle.append(line.offer)
                value = without
            else:
                steps[place] = line.steps
    return idle
