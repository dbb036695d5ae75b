"""What every kind of constraint has: whom it covers, its rows, its words and its check."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np
from pydantic import Discriminator, Field, Tag
from typing_extensions import TypedDict

from auction.base.arrays import Ints
from auction.base.decimals import exact
from auction.base.errors import Problem
from auction.base.frozen import FrozenDict
from auction.base.text import number, quoted, suggestion
from auction.base.validation import AS_WHOLE, Name

Share = Annotated[float, Field(strict=True, ge=0, le=1, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**15), AS_WHOLE]
_Axis = Literal["bidder", "item"]
_Per = Annotated[
    Annotated[list[_Axis], Tag("<list>")] | Annotated[_Axis, Tag("<one>")],
    Discriminator(lambda per: "<list>" if isinstance(per, list | tuple) else "<one>"),
]


class ConstraintDocument(TypedDict, total=False):
    """The fields that every kind of constraint has."""

    name: Name
    bidders: list[Name]
    items: list[Name]
    per: _Per


class Market(Protocol):
    """What a constraint needs to know of an auction."""

    items: tuple[str, ...]
    bidders: tuple[str, ...]
    supplies: Ints

    @property
    def item_index(self) -> Mapping[str, int]: ...
    @property
    def bidder_index(self) -> Mapping[str, int]: ...


class Parts(NamedTuple):
    """The sets of bidders and items to which a constraint applies, each apart from the others.

    Bidder b and item i belong to part `bidders[b] * len(supplies) + items[i]`, unless either of
    those is -1. `supplies` has the units of each set of items.
    """

    bidders: Ints
    items: Ints
    supplies: list[int]

    def of(self, bidders: Ints, items: Ints) -> Ints:
        """The part of each pair of a bidder and an item, or -1."""
        across, down = self.bidders[bidders], self.items[items]
        return np.where((across < 0) | (down < 0), -1, across * len(self.supplies) + down)


class Sums(NamedTuple):
    """A sum over the program's columns for each part. Term t counts for part `part[t]`."""

    parts: Parts
    part: Ints
    columns: Ints
    factors: Any


class Model(Protocol):
    """The integer program, as a constraint sees it. A limit is given for each set of items."""

    def units(self, parts: Parts, *, floor: bool, cap: Sequence[int] | None) -> Sums:
        """The units won, which in a tender are those delivered, as a floor or a cap counts them.

        Without a floor, the parts that cannot pass their `cap` are left out.
        """

    def winners(self, parts: Parts, min_units: int, *, floor: bool, cap: int | None) -> Sums:
        """The same for the number of bidders with at least `min_units`."""

    def cap(self, sums: Sums, limits: Sequence[int]) -> None:
        """Hold each sum at or below its limit."""

    def floor(self, sums: Sums, limits: Sequence[int]) -> None:
        """Hold each sum at or above its limit."""

    def cap_spend(self, parts: Parts, amount: Fraction, share: Fraction) -> None:
        """Hold the winning bids of each part to `amount` plus `share` of all winning bids."""

    def charge(self, sums: Sums, amount: Fraction) -> None:
        """Count an award as worse by `amount` for each 1 in these sums."""


class Won(NamedTuple):
    """What one bidder wins or delivers, and its whole `bid` for that.

    `lines` has the items of each line that is taken, and its amount after any discount.
    """

    units: Mapping[str, int]
    bid: Fraction
    lines: Sequence[tuple[Collection[str], Fraction]] = ()


class Measure(NamedTuple):
    """What an award comes to in one part of a constraint, beside the limits on it."""

    bidder: str | None
    item: str | None
    amount: int | Fraction
    least: int | Fraction | None
    most: int | Fraction | None

    @property
    def broken(self) -> bool:
        """Whether the amount is beyond a limit."""
        below = self.least is not None and self.amount < self.least
        return below or (self.most is not None and self.amount > self.most)

    @property
    def at_limit(self) -> bool:
        """Whether the amount just meets a limit."""
        return self.amount == self.most or (bool(self.least) and self.amount == self.least)

    def __str__(self) -> str:
        where = " on ".join(quoted(name) for name in (self.bidder, self.item) if name is not None)
        return f"{f'for {where} ' * bool(where)}it comes to {number(float(self.amount))}"


@dataclass(frozen=True)
class Constraint(ABC):
    """One of the auctioneer's constraints, with its `fields` as they were written."""

    fields: FrozenDict[str, Any]
    buying: bool = False

    kind: ClassVar[str]
    document: ClassVar[Any]
    """The JSON shape of this kind."""
    limits: ClassVar[tuple[str, ...]]
    """The fields that say what it asks for. A constraint needs at least one of them."""
    floors: ClassVar[tuple[str, ...]] = ()
    """Those among them that only a tender can have."""
    untruthful: ClassVar[str] = ""
    """Why VCG is not truthful under this kind, if it is not."""

    @abstractmethod
    def __str__(self) -> str:
        """The constraint as a sentence, without its full stop."""

    @abstractmethod
    def add_rows(self, market: Market, model: Model) -> None:
        """Put the constraint into the integer program."""

    @abstractmethod
    def measures(self, market: Market, award: Mapping[str, Won]) -> Iterator[Measure]:
        """Hold a finished award against the constraint, with no use of its rows."""

    @property
    def name(self) -> str:
        """What the auctioneer calls it, or else its sentence."""
        return self.fields.get("name") or str(self)

    @property
    def has_floor(self) -> bool:
        """Whether it can make the buyer take an offer that saves nothing."""
        return self.rewards_spending or any(self.fields.get(field) for field in self.floors)

    @property
    def rewards_spending(self) -> bool:
        """Whether paying a supplier for more than it delivers can help the buyer to meet it."""
        return False

    def penalties(self, market: Market, award: Mapping[str, Won]) -> Fraction:
        """By how much it makes a finished award count as worse."""
        return Fraction(0)

    @property
    def advantage(self) -> Fraction:
        """The share by which the bids of the bidders that it covers count as better."""
        return Fraction(0)

    def to_dict(self) -> dict[str, Any]:
        """The constraint as JSON data."""
        return {k: list(v) if isinstance(v, tuple) else v for k, v in self.fields.items()}

    def faults(self) -> Iterator[Problem]:
        """What is wrong with the constraint in itself. Each place is a field, or empty."""
        if not any(field in self.fields for field in self.limits):
            yield Problem("", f"a {self.kind} constraint needs {either(self.limits)}")
        for field in ("bidders", "items"):
            if self.fields.get(field) == ():
                yield Problem(field, f"must not be empty; leave it out to cover all {field}")
        for field in self.floors if not self.buying else ():
            if self.fields.get(field):
                yield Problem(field, _NO_FLOORS)
        for low, high in (("min", "max"), ("min_share", "max_share")):
            if self.fields.get(low, 0) > self.fields.get(high, float("inf")):
                yield Problem(low, f"must not be above {high}, {number(self.fields[high])}")

    def unknown_names(self, market: Market) -> Iterator[Problem]:
        """The bidders and items that it names and the auction lacks."""
        for noun, known in (("bidder", market.bidder_index), ("item", market.item_index)):
            for place, name in enumerate(self.fields.get(f"{noun}s", ())):
                if name not in known:
                    cause = f"unknown {noun} {quoted(name)}{suggestion(name, known)}"
                    yield Problem(f"{noun}s[{place}]", cause)

    def is_per(self, noun: str) -> bool:
        """Whether it applies to each bidder, or each item, apart."""
        per = self.fields.get("per", ())
        return noun == per if isinstance(per, str) else noun in per

    def covers(self, bidder: str) -> bool:
        """Whether it bears on a bidder."""
        return "bidders" not in self.fields or bidder in self.fields["bidders"]

    def parts(self, market: Market) -> Parts:
        """Its parts in one market, for the program."""
        bidders, items = (
            _numbered(index, self.fields.get(f"{noun}s"), apart=self.is_per(noun))
            for noun, index in (("bidder", market.bidder_index), ("item", market.item_index))
        )
        supplies = np.zeros(max(items.max(initial=0) + 1, 1), dtype=np.int64)
        np.add.at(supplies, items[items >= 0], market.supplies[items >= 0])
        return Parts(bidders, items, supplies.tolist())

    def named_parts(
        self, market: Market
    ) -> Iterator[tuple[str | None, str | None, Collection[str], Collection[str]]]:
        """The same by name, for a check: the part's own bidder and item, then all that it has."""
        sets = []
        for noun, every in (("bidder", market.bidders), ("item", market.items)):
            names = dict.fromkeys(self.fields.get(f"{noun}s", every))
            sets.append([(n, {n: None}) for n in names] if self.is_per(noun) else [(None, names)])
        return ((b, i, bidders, items) for b, bidders in sets[0] for i, items in sets[1])

    @property
    def noun(self) -> str:
        """What the bidders are called."""
        return "supplier" if self.buying else "bidder"

    def subject(self) -> tuple[str, bool]:
        """The bidders as the subject of a sentence, and whether that is a plural."""
        names = self.fields.get("bidders")
        if names and len(names) == 1:
            return names[0], False
        if self.is_per("bidder"):
            return f"Each of {both(names)}" if names else f"Each {self.noun}", False
        return f"{both(names)} together" if names else f"All {self.noun}s together", True

    def goods(self) -> str:
        """The items in a sentence, or nothing if it covers them all as one."""
        names = self.fields.get("items")
        if self.is_per("item") and len(names or ()) != 1:
            return f"each of {both(names)}" if names else "each item"
        return both(names) + " together" * (len(names) > 1) if names else ""


_NO_FLOORS = (
    "a floor is only for tenders (side buy). In a sale it would pay bidders to take what they do "
    "not want, so cap the other bidders instead"
)


def _numbered(index: Mapping[str, int], names: Sequence[str] | None, *, apart: bool) -> Ints:
    covered = np.full(len(index), names is None)
    covered[[index[name] for name in names or () if name in index]] = True
    return np.where(covered, covered.cumsum() - 1 if apart else 0, -1)


def both(names: Sequence[str], word: str = "and") -> str:
    """Names in a sentence: "a, b and c"."""
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)


def either(names: Sequence[str]) -> str:
    """Names in a sentence: "a, b or c"."""
    return both(names, "or")


def as_percent(share: float) -> str:
    """A share with all of its digits: "40%", "33.33%"."""
    return f"{float(exact(share) * 100):.15g}%"
