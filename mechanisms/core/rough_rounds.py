"""Run core's rounds in floats, to find the coalitions that the exact rounds will need.

The prices found here are not trusted. Each coalition's loss is exact, and only an exact round can
say that no coalition blocks.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from auction.base.arrays import Floats
from auction.winner_determination.rivals import Rival, Rivals
from auction.workers.work import Work
from mechanisms.core.projection import Shortfalls
from mechanisms.core.rough_projection import normals_of, rough_raises

_NOISE = 1e-8
"""The share of the largest room that floats may get wrong."""


class RoughRounds:
    """`room` is what each winner keeps at its VCG price."""

    def __init__(self, rivals: Rivals, room: list[Fraction], work: Work) -> None:
        self._rivals, self._work, self._room = rivals, work, np.array(room, dtype=float)
        self._noise = _NOISE * self._room.max(initial=0)
        self._shortfalls: dict[tuple[int, ...], float] = {}
        self._found: dict[tuple[int, ...], Rival] = {}
        self._note(rivals.known(), 0 * self._room)

    def __call__(self, known: Shortfalls, target: list[Fraction]) -> Iterator[Rival]:
        """The coalitions that bind once a short search finds no more, besides the `known` ones."""
        self._shortfalls |= {group: float(short) for group, short in known.items()}
        aim, raises = np.array(target, dtype=float), np.zeros(len(target))
        while self._shortfalls:
            self._work.step("Looking for blocking coalitions", len(self._shortfalls))
            normals = normals_of(list(self._shortfalls), len(aim))
            limits = np.concatenate([list(self._shortfalls.values()), 0 * aim, -self._room])
            if (found := rough_raises(normals, limits, aim)) is None:
                break
            raises = found[0]
            if not self._note(self._rivals.likely(self._room - raises, self._noise), raises):
                break
        for group, rival in self._found.items():
            if raises[list(group)].sum() < self._shortfalls[group] + 100 * self._noise:
                yield rival

    def _note(self, rivals: Iterable[Rival], raises: Floats) -> bool:
        """Keep the rivals that block, and say whether any is new."""
        room, more, new = self._room.tolist(), raises.tolist(), False
        for rival in rivals:
            group = rival.left_out
            short = sum(room[row] for row in group) - max(float(rival.loss), 0)
            paid = max(sum(more[row] for row in group), self._shortfalls.get(group, 0))
            if short > paid + self._noise:
                self._shortfalls[group], self._found[group], new = short, rival, True
        return new
