"""The best union of one bidder's parts for a given bundle, with no expansion."""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from auction.base.decimals import exact
from auction.model.bundles import Scope
from auction.model.languages.or_combinations import Groups
from auction.model.languages.small_program import Row, best_amounts

Fit = Literal["within", "exactly", "covering"]


class Written(NamedTuple):
    """One bidder's parts, of which it may win one in each group and at most `limit` in all."""

    groups: Groups
    divisible: bool = False
    limit: int | None = None


def best_union(
    bids: Written, scope: Scope, held: Mapping[int, int], fit: Fit, *, buying: bool
) -> Fraction | None:
    """The highest value, or when `buying` the least cost, of a union within the rules.

    The union lies within the units `held`, is exactly those, or covers them. None if none does.
    """
    weights: list[Fraction] = []
    upper: list[int] = []
    rows: list[Row] = []
    of_item: dict[int, dict[int, int]] = defaultdict(dict)
    sizes: dict[int, int] = {}
    for group in bids.groups:
        members = []
        for bundle, value in group:
            wanted = [item in held for item, _ in bundle]
            if not any(wanted) or not (all(wanted) or fit == "covering"):
                continue
            steps = math.gcd(*(units for _, units in bundle)) if bids.divisible else 1
            members.append(part := len(upper))
            weights.append(exact(value) / (-steps if buying else steps))
            upper.append(steps)
            sizes[part] = sum(units for _, units in bundle) // steps
            for item, units in bundle:
                of_item[item][part] = units // steps
        if bids.divisible and len(members) > 1:
            switches = list(range(len(upper), len(upper) + len(members)))
            for part, switch in zip(members, switches, strict=True):
                rows.append(Row({part: 1, switch: -upper[part]}, -math.inf, 0))
            weights += [Fraction(0)] * len(members)
            upper += [1] * len(members)
            members = switches
        if len(members) > 1:
            rows.append(Row(dict.fromkeys(members, 1), 0, 1))
    for item in sorted(of_item.keys() | held.keys()):
        most = math.inf if buying and scope.multi_unit is not False else scope.most(item)
        least = 0 if fit == "within" else held.get(item, 0)
        most = most if fit == "covering" else min(most, held[item])
        if least > most:
            return None
        rows.append(Row(of_item[item], least, most))
    rows += [Row(sizes, 0, scope.cap), Row(dict.fromkeys(sizes, 1), 0, bids.limit or math.inf)]
    if (amounts := best_amounts(weights, upper, rows)) is None:
        return None
    return abs(sum((w * n for w, n in zip(weights, amounts, strict=True) if n), Fraction(0)))
