"""A bidder whose values are a Python function, which is asked about every bundle."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.limits import MAX_VALUE
from auction.base.text import bundle_text, quoted
from auction.base.time_limit import check_time
from auction.base.validation import Name, Units, validated
from auction.model.bids import plain_quantities
from auction.model.bundles import Bundle, Scope
from auction.model.languages.or_combinations import Count, count_choices

_ASKED_ABOVE_THE_CAP = 2**16
"""Up to this many bundles, a supplier is also asked about those that the cap would trim."""


class ValueFunction(Frozen):
    """Any function from a bundle to its value, held as the XOR bids that it comes to.

    It is asked about every bundle within the cap. A bundle holds several units of an item only
    where the rules announce `multi_unit_bids`. Extra items do a buyer no harm, so a bundle that is
    worth no more than a part of it is left out.

    When buying, the function gives a cost, which is infinite for a bundle that is not on offer.
    A supplier can deliver less, so it is a bundle that costs no less than a larger one that is
    left out. Bundles above the cap are then asked about too, if there are at most 65,536 in all.

    Parameters
    ----------
    function
        Called with a map from item to units.
    items
        The items to ask about, which by default are all.
    limit
        The most units in a bundle to ask about, if there is a limit.

    Examples
    --------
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

    def __repr__(self) -> str:
        return f"ValueFunction({self.function!r}, {self.items!r}, {self.limit!r})"


def as_value_function(bids: Any) -> ValueFunction | None:
    """The value function that a caller gave in place of a list of bids, if it is one."""
    if isinstance(bids, ValueFunction):
        return bids
    return ValueFunction(bids) if callable(bids) else None


def count_asked(given: ValueFunction, scope: Scope) -> Count:
    """How many bundles the function is asked about."""
    return _count(given, _asked_within(given, scope))


def answers(given: ValueFunction, scope: Scope) -> Iterator[tuple[Bundle, float]]:
    """The function's XOR bids, from the smallest bundle."""
    layers = _layers(given, _asked_within(given, scope))
    return _cheapest(layers) if scope.buying else _best(layers)


def _best(layers: Iterable[dict[Bundle, float]]) -> Iterator[tuple[Bundle, float]]:
    """The bundles that are worth more than each of their parts."""
    within: dict[Bundle, float] = {(): 0.0}
    for layer in layers:
        parts = {b: max(map(within.__getitem__, _one_unit_less(b))) for b in layer}
        yield from (bid for bid in layer.items() if bid[1] > parts[bid[0]])
        within = {bundle: max(value, parts[bundle]) for bundle, value in layer.items()}


def _cheapest(layers: Iterable[dict[Bundle, float]]) -> Iterator[tuple[Bundle, float]]:
    """The bundles that cost less than each bundle that holds them."""
    kept: list[list[tuple[Bundle, float]]] = []
    around: dict[Bundle, float] = {}
    for layer in reversed(list(layers)):
        kept.append([bid for bid in layer.items() if bid[1] < around.get(bid[0], math.inf)])
        smaller: dict[Bundle, float] = {}
        for bundle, cost in layer.items():
            least = min(cost, around.get(bundle, math.inf))
            for part in _one_unit_less(bundle):
                smaller[part] = min(least, smaller.get(part, math.inf))
        around = smaller
    return (bid for layer_kept in reversed(kept) for bid in layer_kept)


def _asked_within(given: ValueFunction, scope: Scope) -> Scope:
    uncapped = replace(scope, cap=math.inf)
    few = scope.buying and _count(given, uncapped).bundles <= _ASKED_ABOVE_THE_CAP
    return uncapped if few else scope


def _count(given: ValueFunction, scope: Scope) -> Count:
    sizes = (range(1, most + 1) for most in _most_units(given, scope).values())
    return count_choices(sizes, scope.capped(given.limit))


def _layers(given: ValueFunction, scope: Scope) -> Iterator[dict[Bundle, float]]:
    """The values of the bundles of one unit, then of two, and so on."""
    most = _most_units(given, scope)
    order = list(most)
    after = {item: position + 1 for position, item in enumerate(order)}
    smaller: dict[Bundle, float] = {(): 0.0}
    size = 0
    while smaller and (size := size + 1) <= scope.capped(given.limit):
        larger: dict[Bundle, float] = {}
        for base in smaller:
            check_time()
            last, units = base[-1] if base else (-1, 0)
            grown = [(*base[:-1], (last, units + 1))] if units < most.get(last, 0) else []
            grown += [(*base, (item, 1)) for item in order[after.get(last, 0) :]]
            larger |= {bundle: _value(given, bundle, scope) for bundle in grown}
        yield (smaller := larger)


def _most_units(given: ValueFunction, scope: Scope) -> dict[int, int]:
    items = range(len(scope.items)) if given.items is None else map(scope.position, given.items)
    cap = scope.capped(given.limit) if scope.multi_unit else 1
    return {item: int(min(scope.supplies[item], cap)) for item in sorted(items)}


def _value(given: ValueFunction, bundle: Bundle, scope: Scope) -> float:
    named = FrozenDict(scope.named(bundle))
    value: Any = given.function(named)
    if isinstance(value, numbers.Real) and (
        0 <= float(value) <= MAX_VALUE or (scope.buying and value == math.inf)
    ):
        return float(value)
    raise InputError(
        f"the value of {bundle_text(named, 8)} must be a finite number that is not "
        f"negative, but is {quoted(value)}"
    )


def _one_unit_less(bundle: Bundle) -> Iterator[Bundle]:
    for at, (item, units) in enumerate(bundle):
        yield bundle[:at] + ((item, units - 1),) * (units > 1) + bundle[at + 1 :]
