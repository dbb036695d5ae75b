"""The limits on which of its parts one bidder may win together."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from auction.model.bundles import Bundle


class Part(NamedTuple):
    """A bid that may be won up to `steps` times. The other fields are those of one step."""

    bundle: Bundle
    size: int
    worth: int
    steps: int
    group: int


class Limit(NamedTuple):
    """The steps taken of some parts, times their `uses`, add up to at most `room`."""

    uses: dict[int, int]
    room: int


def limits_on(parts: Sequence[Part], cap: float, most: Callable[[int], int]) -> list[Limit]:
    """The limits that can bind: of the groups, of `most` units of each item, and of the cap.

    Each part must fit by itself, and have one step if it shares its group.
    """
    groups: dict[int, dict[int, int]] = defaultdict(dict)
    items: dict[int, dict[int, int]] = defaultdict(dict)
    for place, part in enumerate(parts):
        groups[part.group][place] = 1
        for item, units in part.bundle:
            items[item][place] = units
    limits = [Limit(uses, 1) for uses in groups.values() if len(uses) > 1]
    shared: list[tuple[dict[int, int], float]]
    shared = [(uses, most(item)) for item, uses in items.items() if len(uses) > 1]
    shared.append(({place: part.size for place, part in enumerate(parts)}, cap))
    for uses, room in shared:
        loads: dict[int, int] = defaultdict(int)
        for place, units in uses.items():
            part = parts[place]
            loads[part.group] = max(loads[part.group], units * part.steps)
        if sum(loads.values()) > room:
            common = math.gcd(*uses.values())
            limits.append(Limit({p: n // common for p, n in uses.items()}, int(room) // common))
    return limits


def nested_order(count: int, limits: Sequence[Limit]) -> list[int] | None:
    """An order that keeps each limit's parts together, if the limits only count steps and nest.

    They then form a laminar polymatroid: greed finds the best choice, and every fractional choice
    is a mixture of whole ones.
    """
    paths: list[tuple[int, ...]] = [()] * count
    for number, limit in enumerate(sorted(limits, key=lambda limit: -len(limit.uses))):
        if set(limit.uses.values()) != {1} or len({paths[place] for place in limit.uses}) > 1:
            return None
        for place in limit.uses:
            paths[place] += (number,)
    return sorted(range(count), key=paths.__getitem__)


def linked(count: int, limits: Iterable[Limit]) -> list[list[int]]:
    """The parts, in sets that share no limit."""
    sets = [[place] for place in range(count)]
    for limit in limits:
        for place in limit.uses:
            small, large = sorted([sets[place], sets[next(iter(limit.uses))]], key=len)
            if small is not large:
                large += small
                for moved in small:
                    sets[moved] = large
    return sorted(map(sorted, {id(each): each for each in sets}.values()))
