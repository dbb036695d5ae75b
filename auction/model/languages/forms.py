"""Ways to bid beyond XOR. Each stands in place of a bidder's list of bids."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

from auction.base.decimals import exact
from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.limits import MAX_VALUE
from auction.base.text import bundle_text, quoted
from auction.base.validation import Name, Units, place_of, validated
from auction.model.bids import Bid, plain_bids, plain_quantities, repeated_name
from auction.model.languages.or_combinations import (
    Bundle,
    Count,
    Scope,
    combined,
    count_choices,
    disjoint_groups,
    size_of,
)
from auction.model.schema import AdditiveDocument, DivisibleDocument, OrDocument, OrOfXorDocument


class Language(Frozen, ABC):
    """A bidder's values in a short form, which expands to XOR bids under an auction's rules."""

    @abstractmethod
    def _count(self, scope: Scope) -> Count:
        """How many bundles `_expand` will give, found without making them."""

    @abstractmethod
    def _expand(self, scope: Scope) -> Iterable[tuple[Bundle, float]]:
        """The XOR bids."""

    @abstractmethod
    def _document(self) -> dict[str, Any] | None:
        """The JSON data, if JSON can hold it."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, vars(self).values()))})"


class Compact(Language):
    """A language whose bids are parts that add up, so that it can run with no expansion."""

    _divisible = False

    @property
    def _limit(self) -> int | None:
        """The most parts that the bidder may win."""
        return None

    @abstractmethod
    def _placed(self, scope: Scope) -> list[list[tuple[Bundle, float]]]:
        """The parts, in groups of which the bidder may win one each."""

    def _most_bundles(self, scope: Scope) -> int:
        """At least as many as `_expand` will give, or else more than can be made."""
        sizes = ([size_of(b) for b, _ in group if b] for group in self._placed(scope))
        return count_choices(sizes, scope.capped(self._limit)).bundles


class OrOfXor(Compact):
    """Groups of bids. The bidder may win one bid from each group, and their values add up.

    >>> from auction import Auction
    >>> ann = OrOfXor([[("mon", 5), ("tue", 4)], [("hall", 2)]])
    >>> Auction(["mon", "tue", "hall"], {"ann": ann}).value("ann", ["mon", "tue", "hall"])
    7.0
    """

    groups: tuple[tuple[Bid, ...], ...]

    def __init__(self, groups: Iterable[Any]) -> None:
        given = {"or_of_xor": list(map(plain_bids, groups))}
        checked = validated(OrOfXorDocument, given)["or_of_xor"]
        self._set(groups=tuple(tuple(map(_bid, group)) for group in checked))

    def _count(self, scope: Scope) -> Count:
        groups = self._placed(scope)
        apart = disjoint_groups(groups, scope)
        count = count_choices(apart, scope.cap)
        whole = sum(map(len, apart)) == sum(map(len, groups))
        return count._replace(exact=count.exact and whole)

    def _expand(self, scope: Scope) -> Iterable[tuple[Bundle, float]]:
        return combined(self._placed(scope), scope)

    def _placed(self, scope: Scope) -> list[list[tuple[Bundle, float]]]:
        return [[(scope.bundle(bid.bundle), bid.value) for bid in group] for group in self.groups]

    def _document(self) -> dict[str, Any]:
        return {"or_of_xor": [[bid.to_dict() for bid in group] for group in self.groups]}


class Or(OrOfXor):
    """Bids of which the bidder may win any number, at the sum of their values.

    >>> from auction import Auction
    >>> market = Auction(["a", "b"], {"ann": Or([("a", 3), ("b", 4)])})
    >>> [(list(bid.bundle), bid.value) for bid in market.bids("ann")]
    [(['a'], 3.0), (['b'], 4.0), (['a', 'b'], 7.0)]
    """

    def __init__(self, bids: Any) -> None:
        checked = validated(OrDocument, {"or": plain_bids(bids)})["or"]
        self._set(groups=tuple((_bid(bid),) for bid in checked))

    def _document(self) -> dict[str, Any]:
        return {"or": [bid.to_dict() for (bid,) in self.groups]}

    def __repr__(self) -> str:
        return f"Or({[bid for (bid,) in self.groups]})"


class Divisible(OrOfXor):
    """Bids that may be filled in part: 4 of the 10 units, at four tenths of the value.

    The bidder may win any number of them, or only one if they are `exclusive`. A bundle of
    several items is filled in proportion, in whole units.

    >>> from auction import Auction
    >>> Auction({"coal": 8}, {"ann": Divisible([({"coal": 10}, 50)])}).value("ann", {"coal": 4})
    20.0
    """

    exclusive: bool
    _divisible = True

    def __init__(self, bids: Any, exclusive: bool = False) -> None:
        given = {"divisible": plain_bids(bids), "exclusive": exclusive}
        made = tuple(map(_bid, validated(DivisibleDocument, given)["divisible"]))
        self._set(
            groups=(made,) if exclusive else tuple((bid,) for bid in made), exclusive=exclusive
        )

    def _count(self, scope: Scope) -> Count:
        fills = (_most_fills(b, scope) for group in self._placed(scope) for b, _ in group)
        return Count(max(fills, default=0), exact=False)

    def _most_bundles(self, scope: Scope) -> int:
        groups = self._placed(scope)
        return math.prod(1 + sum(_most_fills(b, scope) for b, _ in group) for group in groups) - 1

    def _expand(self, scope: Scope) -> Iterable[tuple[Bundle, float]]:
        groups = self._placed(scope)
        return combined(
            [[f for bid in group for f in _fills(*bid, scope)] for group in groups], scope
        )

    def _document(self) -> dict[str, Any]:
        bids = [bid.to_dict() for group in self.groups for bid in group]
        return {"divisible": bids} | ({"exclusive": True} if self.exclusive else {})

    def __repr__(self) -> str:
        bids = [bid for group in self.groups for bid in group]
        return f"Divisible({bids}, exclusive={self.exclusive})"


class Additive(Compact):
    """A value for one unit of each item. The values of up to `limit` items add up.

    >>> from auction import Auction
    >>> ann = Additive({"a": 3, "b": 4, "c": 5}, limit=2)
    >>> Auction(["a", "b", "c"], {"ann": ann}).value("ann", ["a", "b", "c"])
    9.0
    """

    values: Mapping[str, float]
    limit: int | None

    def __init__(self, values: Mapping[str, float], limit: int | None = None) -> None:
        given = dict(values) if hasattr(values, "keys") else values
        checked = validated(AdditiveDocument, {"additive": given, "limit": limit})
        self._set(values=FrozenDict(checked["additive"]), limit=checked["limit"])

    def _count(self, scope: Scope) -> Count:
        return count_choices(([1] for _ in self._wanted(scope)), scope.capped(self.limit))

    def _expand(self, scope: Scope) -> Iterator[tuple[Bundle, float]]:
        wanted = self._wanted(scope)
        for size in range(1, int(min(len(wanted), scope.capped(self.limit))) + 1):
            for bundle in combinations(wanted, size):
                yield bundle, math.fsum(map(wanted.__getitem__, bundle))

    @property
    def _limit(self) -> int | None:
        return self.limit

    def _placed(self, scope: Scope) -> list[list[tuple[Bundle, float]]]:
        return [[((pair,), value)] for pair, value in self._wanted(scope).items()]

    def _wanted(self, scope: Scope) -> dict[tuple[int, int], float]:
        placed = sorted((scope.position(item), value) for item, value in self.values.items())
        return {(item, 1): value for item, value in placed if value}

    def _document(self) -> dict[str, Any]:
        return {"additive": dict(self.values)} | ({"limit": self.limit} if self.limit else {})


class ValueFunction(Language):
    """Any function from a bundle, a map from item to units, to its value.

    It is asked about every bundle of `items` (by default all) with at most `limit` units and
    within the cap. A bundle holds several units of an item only where the rules announce
    `multi_unit_bids`. Extra items do no harm, so a bundle worth no more than a part is left out.

    >>> from auction import Auction
    >>> pair = ValueFunction(lambda bundle: 10 if "a" in bundle and "b" in bundle else 0)
    >>> Auction(["a", "b", "c"], {"ann": pair}).bids("ann")
    (Bid(bundle={'a': 1, 'b': 1}, value=10.0),)
    """

    function: Callable[[Mapping[str, int]], float]
    items: tuple[str, ...] | None
    limit: int | None

    def __init__(
        self,
        function: Callable[[Mapping[str, int]], float],
        items: Iterable[str] | None = None,
        limit: int | None = None,
    ) -> None:
        if not callable(function):
            raise InputError(f"must be callable, but is {quoted(function)}", "function")
        if items is not None:
            items = tuple(validated(list[Name], list(plain_quantities(items)), ["items"]))
        self._set(function=function, items=items, limit=validated(Units | None, limit, ["limit"]))

    def _count(self, scope: Scope) -> Count:
        sizes = (range(1, most + 1) for most in self._most_units(scope).values())
        return count_choices(sizes, scope.capped(self.limit))

    def _expand(self, scope: Scope) -> Iterator[tuple[Bundle, float]]:
        most = self._most_units(scope)
        order = list(most)
        after = {item: position + 1 for position, item in enumerate(order)}
        smaller: dict[Bundle, float] = {(): 0.0}  # the best value within each bundle of one size
        size = 0
        while smaller and (size := size + 1) <= scope.capped(self.limit):
            larger = {}
            for base in smaller:
                last, units = base[-1] if base else (-1, 0)
                grown = [(*base[:-1], (last, units + 1))] if units < most.get(last, 0) else []
                grown += [(*base, (item, 1)) for item in order[after.get(last, 0) :]]
                for bundle in grown:
                    value = self._value(bundle, scope)
                    best_part = max(map(smaller.__getitem__, _one_unit_less(bundle)))
                    larger[bundle] = max(value, best_part)
                    if value > best_part:
                        yield bundle, value
            smaller = larger

    def _most_units(self, scope: Scope) -> dict[int, int]:
        items = range(len(scope.items)) if self.items is None else map(scope.position, self.items)
        cap = scope.capped(self.limit) if scope.multi_unit else 1
        return {item: int(min(scope.supplies[item], cap)) for item in sorted(items)}

    def _value(self, bundle: Bundle, scope: Scope) -> float:
        named = FrozenDict((scope.items[item], units) for item, units in bundle)
        value: Any = self.function(named)
        if not isinstance(value, numbers.Real) or not 0 <= float(value) <= MAX_VALUE:
            raise InputError(
                f"the value of {bundle_text(named, 8)} must be a finite number that is not "
                f"negative, but is {quoted(value)}"
            )
        return float(value)

    def _document(self) -> None:
        return None


def as_language(bids: Any) -> Language | None:
    """The language that a caller gave in place of a list of bids, if it is one."""
    if isinstance(bids, Language):
        return bids
    return ValueFunction(bids) if callable(bids) else None


def language_from(document: Mapping[str, Any], bidder: str) -> Language:
    """The language in a bidder's validated JSON data."""
    if "additive" in document:
        return Additive(document["additive"], document.get("limit"))
    try:
        if "divisible" in document:
            return Divisible(document["divisible"], document.get("exclusive", False))
        return Or(document["or"]) if "or" in document else OrOfXor(document["or_of_xor"])
    except InputError as error:
        raise InputError(error.problems[0].cause, place_of(["bidders", bidder])) from None


def _bid(document: Mapping[str, Any]) -> Bid:
    named = document["bundle"]
    bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
    if len(bundle) < len(named):
        raise InputError(repeated_name(named))
    return Bid(FrozenDict(bundle), document["value"])


def _most_fills(bundle: Bundle, scope: Scope) -> int:
    """How many of a bundle's whole fractions the rules allow."""
    steps = math.gcd(*(units for _, units in bundle))
    allowed = [scope.most(item) * steps // units for item, units in bundle]
    return int(min(steps, *allowed, scope.cap * steps / size_of(bundle))) if bundle else 0


def _fills(bundle: Bundle, value: float, scope: Scope) -> Iterator[tuple[Bundle, float]]:
    steps, worth = math.gcd(*(units for _, units in bundle)), exact(value)
    for taken in range(1, _most_fills(bundle, scope) + 1):
        yield (
            tuple((i, units // steps * taken) for i, units in bundle),
            float(worth * taken / steps),
        )


def _one_unit_less(bundle: Bundle) -> Iterator[Bundle]:
    for at, (item, units) in enumerate(bundle):
        yield bundle[:at] + ((item, units - 1),) * (units > 1) + bundle[at + 1 :]
