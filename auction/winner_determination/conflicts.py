"""Say why no award fits a tender, or why one supplier cannot be replaced."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from auction.base.decimals import Amounts
from auction.base.errors import InputError
from auction.base.text import counted, listed, quoted
from auction.model.constraints.constraint import Constraint, both
from auction.model.market import Auction
from auction.winner_determination.formulation import Formulation, bundle_limits
from auction.winner_determination.offers import Offers, offers_of
from auction.winner_determination.programs.program import Program
from auction.winner_determination.programs.search import best_point
from auction.workers.work import Work

_RESERVE = "what a unit costs elsewhere (--reserve, reserve_prices)"
_MOST_SETS = 500
"""The sets of constraints that are tried in the hope of a smaller conflict."""


def no_award(offers: Offers, work: Work) -> InputError:
    """The error for a tender that no award fits."""
    market = offers.market
    conflict = _smallest_conflict(market, None, work)
    if (missing := _missing(_under(market, conflict), None, work)) is not None:
        under = f" under {_named(conflict)}" if conflict else ""
        relax = "that rule" if len(conflict) == 1 else "one of those rules"
        return InputError(
            f"the offers cannot meet the need{under}: {missing} would be missing. Announce a "
            f"reserve price, {_RESERVE}, {f'relax {relax}, ' * bool(conflict)}or ask for less"
        )
    together = " together. Relax or remove one of them" if conflict[1:] else ". Relax or remove it"
    return InputError(f"no award of these offers meets {_named(conflict)}{together}")


def irreplaceable(offers: Offers, owners: list[int], work: Work) -> InputError:
    """The error for suppliers without which no award fits, and which so have no VCG price."""
    market, remedies = offers.market, dict[str, None]()
    cases: list[tuple[str, str]] = []
    for owner in owners[:5]:
        conflict = _smallest_conflict(market, owner, work)
        missing = _missing(_under(market, conflict), owner, work)
        under = f" under {_named(conflict)}" if conflict else ""
        cases.append((quoted(market.bidders[owner]), f" for {missing}" * bool(missing) + under))
        remedies |= {f"announce a reserve price, {_RESERVE}": None} if missing else {}
        remedies |= {"relax the rule": None} if conflict else {}
    remedy = ", or ".join(remedies)
    who = listed([name + cause for name, cause in cases], len(owners))
    if len(owners) == len(cases) > 1 and len({cause for _, cause in cases}) == 1:
        who = listed([name for name, _ in cases], len(owners)) + cases[0][1]
    return InputError(
        f"no one can replace {who}, so there is no limit to what "
        f"{'it' if len(owners) == 1 else 'they'} would be paid. {remedy[0].upper()}{remedy[1:]}"
    )


def _named(constraints: Sequence[Constraint]) -> str:
    names = [quoted(each.name, 200) for each in constraints]
    return f"the rule{'s' * (len(names) > 1)} {both(names)}"


def _under(market: Auction, constraints: Sequence[Constraint]) -> Auction:
    """The market with only these constraints, and no other rule that limits an award."""
    limits: dict[str, Any] = dict.fromkeys(("max_bundle_size", "multi_unit_bids", "max_winners"))
    return market.with_fields(rules=replace(market.rules, constraints=constraints, **limits))


def _program(market: Auction, absent: int | None) -> tuple[Formulation, Program]:
    formulation = Formulation(offers_of(market))
    program = formulation.program
    zero = Amounts(np.zeros(len(program.upper), dtype=object), Fraction(1))
    upper = program.upper * (program.owners != absent)
    return formulation, replace(program, upper=upper).with_weights(zero)


def _smallest_conflict(market: Auction, absent: int | None, work: Work) -> list[Constraint]:
    """A smallest set of constraints that no award fits. It is empty if the need alone is unmet.

    With very many constraints, it may only be a set from which none can be left out.
    """

    def conflict(constraints: Sequence[Constraint]) -> bool:
        work.step("Looking for the rules that conflict")
        return best_point(_program(_under(market, constraints), absent)[1], work) is None

    every = [*market.rules.all_constraints, *bundle_limits(market.rules)]
    if not every or conflict([]):
        return []
    found = list(every)
    for each in reversed(every):
        if conflict(rest := [other for other in found if other is not each]):
            found = rest
    tried = zip(range(_MOST_SETS), _sets(every, len(found) - 1), strict=False)
    return next((list(each) for _, each in tried if conflict(each)), found)


def _sets(constraints: Sequence[Constraint], largest: int) -> Iterator[Sequence[Constraint]]:
    for size in range(1, largest + 1):
        yield from combinations(constraints, size)


def _missing(market: Auction, absent: int | None, work: Work) -> str | None:
    """The fewest units with no reserve that the offers leave unbought, if nothing else fails."""
    formulation, program = _program(market, absent)
    upper, elsewhere = program.upper.copy(), formulation.elsewhere
    weights = program.weights.whole.copy()
    weights[elsewhere[upper[elsewhere] == 0]] = -1
    upper[elsewhere] = market.supplies
    program = replace(program, upper=upper).with_weights(Amounts(weights, Fraction(1)))
    if (x := best_point(program, work)) is None:
        return None
    missing = (x * -weights)[elsewhere].tolist()
    return listed(
        f"{counted(units, 'unit')} of {quoted(item)}" if need > 1 else quoted(item)
        for item, need, units in zip(market.items, market.supplies, missing, strict=True)
        if units
    )
