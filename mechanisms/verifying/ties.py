"""Check that an award is the first among the best ones, as the rule for ties demands."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from auction.base.arrays import Ints, row_numbers
from auction.base.decimals import wholes
from auction.base.text import quoted
from auction.winner_determination.programs.program import Program
from auction.workers.work import Work
from mechanisms.verifying.own_program import OwnProgram
from mechanisms.verifying.own_search import Box, OwnSearch, components
from mechanisms.verifying.rows import Rows, Sum, added, value_at
from mechanisms.verifying.stated_award import StatedAward


def wrong_ties(stated: StatedAward) -> Iterator[str]:
    """A line if an award as good takes more of an earlier line, or has it delivered earlier.

    Steps that add nothing to their bidder's bid may have been struck out, so they are held to the
    order of deliveries alone.
    """
    stated.work.step("Checking ties")
    own, upper = stated.own, stated.own.program.upper.copy()
    lines = [(owner, offer) for owner, bidder in own.bidders.items() for offer in bidder.offers]
    order = [own.bidders[owner].steps[offer.place] for owner, offer in lines]
    free = [terms for terms, (_, o) in zip(order, lines, strict=True) if not (o.value or o.fixed)]
    while True:
        columns = [column for terms in free for column in terms]
        upper[columns] = stated.point[columns]
        program = replace(own.program, upper=upper.copy())
        box = OwnSearch(program, stated.work).box_of_best(program.whole_total(stated.point))
        if not box or not (found := _first_gain(program, box, stated.point, order, stated.work)):
            break
        first, rival = found
        owner, offer = lines[first]
        if not _adds_nothing(stated, owner, offer.place, rival):
            yield (
                f"an award that is just as good takes more of bid {offer.place + 1} of "
                f"{quoted(stated.market.bidders[owner])}, which the rule for ties puts first"
            )
            return
        free = [order[first]]
    if own.buying:
        yield from _wrong_deliveries(stated)


def _adds_nothing(stated: StatedAward, owner: int, place: int, rival: Ints) -> bool:
    """Whether a bidder's whole bid is the same without the steps that a rival adds to one line."""
    schedule, sums = stated.market.schedules.of(owner), stated.own.bidders[owner].steps
    steps = [value_at(sums.get(line, {}), rival) for line in range(len(schedule.lines))]
    worth, steps[place] = schedule.worth(steps), value_at(sums[place], stated.point)
    return schedule.worth(steps) == worth


def _wrong_deliveries(stated: StatedAward) -> Iterator[str]:
    market, own = stated.market, OwnProgram(stated.market, deliveries=True)
    point = own.point(stated.wins, stated.delivered)
    low, high = 0 * point, own.program.upper.copy()
    for bidder in own.bidders.values():
        for offer in bidder.offers:
            columns = list(bidder.steps[offer.place])
            low[columns] = point[columns]
            if offer.worth(offer.least):
                high[columns] = point[columns]
    pairs = [(owner, item) for owner, units in own.units.items() for item in sorted(units)]
    order = [own.units[owner][item] for owner, item in pairs]
    if found := _first_gain(own.program, (low, high), point, order, stated.work):
        owner, item = pairs[found[0]]
        yield (
            f"{quoted(market.bidders[owner])} could deliver more of {quoted(market.items[item])} "
            "at no more cost, which the rule for ties puts first"
        )


def _first_gain(
    program: Program, box: Box, point: Ints, order: Sequence[Sum], work: Work
) -> tuple[int, Ints] | None:
    """A place in `order`, and a point of the same weight with more there and no less before it."""
    low, high = box
    terms_of = {
        column: (place, factor)
        for place, terms in enumerate(order)
        for column, factor in terms.items()
        if high[column] > low[column]
    }
    if not any(point[column] < high[column] for column in terms_of):
        return None
    for columns, part in components(program, box):
        sums: dict[int, Sum] = defaultdict(dict)
        for position, column in enumerate(columns.tolist()):
            if column in terms_of:
                place, factor = terms_of[column]
                sums[place][position] = factor
        here, sums = (point - low)[columns], dict(sorted(sums.items()))
        later = _with_a_gain(part, here, list(sums.values()))
        if later is None or _is_only_best(part, here, work):
            continue
        total = part.whole_total(here)
        found = OwnSearch(later, work).best(least=total)
        if found is not None and later.whole_total(found) == total:
            rival = point.copy()
            rival[columns] = low[columns] + found[: len(columns)]
            gains = (
                n for n, terms in sums.items() if value_at(terms, found) > value_at(terms, here)
            )
            return next(gains), rival
    return None


def _is_only_best(part: Program, here: Ints, work: Work) -> bool:
    """A quicker proof for most packings: no point that drops a column of this one is as good."""
    if not part.is_packing or not (here.any() and (part.weights.whole > 0).all()):
        return False
    limits = np.array([len(here), here.sum() - 1])
    others = replace(part, graph=part.graph.with_groups(here, limits))
    return OwnSearch(others, work).best(least=part.whole_total(here)) is None


def _with_a_gain(part: Program, here: Ints, order: Sequence[Sum]) -> Program | None:
    """The program of the points that come before `here` in the order, if any could.

    A new column is 1 for as long as no sum has gained. Up to then each sum is at least what it
    is `here`, and the one at which the columns turn to 0 is more.
    """
    rows, graph = Rows(), part.graph
    rows.upper = part.upper.tolist()
    runs: list[tuple[list[Sum], int]] = []
    for terms in order:
        if (value := value_at(terms, here)) or not runs or runs[-1][1]:
            runs.append(([], value))
        runs[-1][0].append(terms)
    level = first = rows.column(1)
    for run, value in runs:
        if rows.reach(terms := added(run)) == value:
            rows.floor(terms | {level: -value}, 0)
            continue
        before, level = level, rows.column(1)
        rows.floor(terms | {before: -value - 1, level: 1}, 0)
        rows.cap({level: 1, before: -1}, 0)
    if level == first:
        return None
    rows.floor({first: 1}, 1)
    rows.cap({level: 1}, 0)
    old: list[Sum] = [{} for _ in range(graph.vertex_count)]
    cells = row_numbers(graph.starts), graph.vertices, graph.units
    for column, row, factor in zip(*(each.tolist() for each in cells), strict=True):
        old[row][column] = factor
    whole = wholes([*part.weights.whole, *[0] * (len(rows.upper) - len(here))])
    limits = zip(old, graph.capacities.tolist(), strict=True)
    return Program.of(replace(part.weights, whole=whole), rows.upper, [*limits, *rows.rows])
