"""The verifier's own search for a better bundle, where a bidder's values are in tables."""

import heapq
import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from auction.base.decimals import exact
from auction.base.time_limit import check_time
from auction.model.bundles import Bundle, Scope, size_of
from auction.model.languages.value_tables import ValueTables

_ROUNDING = 1e-12
"""Of the value of everything, a difference in profit that counts as a tie."""

_Option = tuple[Bundle, int, float]
"""Some units of one table's items, their number, and their value."""


class TableBidder:
    """Any of several bundles that leave as much will do."""

    def __init__(self, function: ValueTables, scope: Scope) -> None:
        self._function, self._scope = function, scope
        self._options: list[list[_Option]] = []
        for table in function.tables:
            counts = product(*(range(most + 1) for most in table.items.values()))
            named = ({i: n for i, n in zip(table.items, each, strict=True) if n} for each in counts)
            pairs = zip(map(scope.bundle, named), table.values, strict=True)
            self._options.append([(b, size_of(b), v) for b, v in pairs if not b or scope.allows(b)])
        largest = sum(max(size for _, size, _ in options) for options in self._options)
        self._capped = scope.cap < largest
        everything = function.factors[0] * sum(table.values[-1] for table in function.tables)
        self._tie = _ROUNDING * everything
        self._limits = {item: most for t in function.tables for item, most in t.items.items()}

    def value(self, bundle: Bundle) -> Fraction | None:
        """What a bundle is worth, if it is one that can win."""
        named = self._scope.named(bundle)
        inside = all(units <= self._limits.get(item, 0) for item, units in named.items())
        value = self._function.value(named) if inside and self._scope.allows(bundle) else 0
        return exact(value) if value else None

    def better(self, prices: Any, named: Collection[Bundle], least: Fraction | None) -> Bundle:
        """A bundle that is not `named` and leaves more than `least`, or with no `least` any."""
        floor = -math.inf if least is None else float(least)
        floor += self._tie - (_ROUNDING * min(floor, 0.0) if least else 0)
        for empty, factor in enumerate(self._function.factors):
            found = self._above(prices.floats.tolist(), factor, empty, floor) if factor else ()
            for bundle in found:
                if bundle not in named:
                    return bundle
        return ()

    def _above(
        self, prices: list[float], factor: float, empty: int, floor: float
    ) -> Iterator[Bundle]:
        """Best first, the bundles under one factor that are worth anything and beat the floor."""
        is_last = empty == len(self._function.factors) - 1
        rows = [
            [
                (b, n, v, factor * v - sum(prices[i] * units for i, units in b))
                for b, n, v in options
            ]
            for options in self._options
        ]
        known: dict[tuple[int, int, int, bool], float] = {}

        def steps(at: int, gaps: int, units: int, worthy: bool) -> Iterator[tuple[Any, ...]]:
            for bundle, size, value, profit in rows[at]:
                more, held = gaps + (not bundle), units + size * self._capped
                if held <= self._scope.cap and (more <= empty or is_last):
                    yield bundle, profit, (at + 1, min(more, empty), held, worthy or value > 0)

        states: list[set[Any]] = [{(0, 0, 0, False)}]
        for _ in rows:
            check_time()
            states.append({after for state in states[-1] for _, _, after in steps(*state)})
        known |= {s: 0.0 if s[1] == empty and s[3] else -math.inf for s in states.pop()}
        for state in (state for layer in reversed(states) for state in layer):
            ways = (profit + known[after] for _, profit, after in steps(*state))
            known[state] = max(ways, default=-math.inf)

        start = (0, 0, 0, False)
        heap: list[tuple[float, int, float, Bundle, Any]] = [(-known[start], 0, 0.0, (), start)]
        while heap and -heap[0][0] > floor:
            check_time()
            _, _, so_far, held, state = heapq.heappop(heap)
            if state[0] == len(rows):
                yield tuple(sorted(held))
                continue
            for bundle, profit, after in steps(*state):
                total = so_far + profit
                heapq.heappush(
                    heap, (-total - known[after], -after[0], total, held + bundle, after)
                )
