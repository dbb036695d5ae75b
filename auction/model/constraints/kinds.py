"""The kinds of constraint, and the way from their JSON data to objects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import Annotated, Any

from pydantic import Discriminator, Tag

from auction.base.errors import InputError, Problem
from auction.base.frozen import FrozenDict
from auction.base.text import quoted
from auction.model.constraints.constraint import Constraint, Market, either
from auction.model.constraints.preference import Preference
from auction.model.constraints.spend import Spend
from auction.model.constraints.units import Units
from auction.model.constraints.winners import Winners

KINDS: dict[str, type[Constraint]] = {k.kind: k for k in (Units, Winners, Preference, Spend)}


def _kind(value: Any) -> str | None:
    kind = value.get("kind") if isinstance(value, dict) else None
    return f"<{kind}>" if isinstance(kind, str) and kind in KINDS else None


_documents: list[Any] = [Annotated[k.document, Tag(f"<{name}>")] for name, k in KINDS.items()]
AnyConstraintDocument: Any = Annotated[
    reduce(or_, _documents),
    Discriminator(
        _kind,
        custom_error_type="constraint",
        custom_error_message=f"must be an object whose kind is {either(list(KINDS))}",
    ),
]


def constraints_from(
    documents: Iterable[Mapping[str, Any]], *, buying: bool
) -> tuple[Constraint, ...]:
    """The constraints in validated JSON data, unless one makes no sense."""
    made = tuple(
        KINDS[document["kind"]](
            FrozenDict(
                {"kind": document["kind"]}
                | {k: tuple(v) if isinstance(v, list) else v for k, v in document.items()}
            ),
            buying,
        )
        for document in documents
    )
    _refuse(_placed(each.faults() for each in made))
    _refuse(_weightless(made, buying))
    return made


def check_names(constraints: Sequence[Constraint], market: Market) -> None:
    """Refuse constraints that name a bidder or an item which the auction lacks."""
    _refuse(_placed(each.unknown_names(market) for each in constraints))


def weight_of(bidder: str, constraints: Iterable[Constraint]) -> Fraction:
    """What a bidder's value, or a supplier's cost, is multiplied by. Its preferences add up."""
    own = (each for each in constraints if each.advantage and each.covers(bidder))
    return Fraction(1) + sum(-each.advantage if each.buying else each.advantage for each in own)


def _weightless(constraints: Sequence[Constraint], buying: bool) -> Iterator[Problem]:
    named = {name: None for each in constraints for name in each.fields.get("bidders", ())}
    for name in [*named, ""]:
        if weight_of(name, constraints) <= 0:
            last = max(n for n, c in enumerate(constraints) if c.advantage and c.covers(name))
            whose = f"the bids of {quoted(name)}" if name else "the bids"
            limit = "below 100" if buying else "above -100"
            cause = f"{whose} would count for nothing; their preferences must total {limit}"
            yield Problem(f"rules.constraints[{last}].percent", cause)
            return


def _placed(faults: Iterable[Iterable[Problem]]) -> Iterator[Problem]:
    for number, own in enumerate(faults):
        for field, cause in own:
            yield Problem(f"rules.constraints[{number}]{'.' * bool(field)}{field}", cause)


def _refuse(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)
