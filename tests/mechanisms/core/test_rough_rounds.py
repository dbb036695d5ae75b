from fractions import Fraction

import numpy as np
import pytest

import mechanisms
import scenarios
from auction.winner_determination.programs import enumeration, packing
from auction.winner_determination.set_packing import search
from auction.workers.work import Work
from mechanisms.core import projection, rough_rounds


def payments(outcome):
    return {name: won.payment for name, won in outcome.winners.items()}


@pytest.mark.parametrize("nearest", ["vcg", "zero", "bids"])
@pytest.mark.parametrize("effort", [1, 2000])
def test_guesses_change_no_price(nearest, effort, monkeypatch):
    market = scenarios.generate("local", 2, items=20, bidders=30)
    with monkeypatch.context() as patch:
        patch.setattr(projection, "_WORTH_GUESSING", 10**9)
        plain = mechanisms.run(market, "core", 0, nearest=nearest)
    monkeypatch.setattr(enumeration, "_MOST_COLUMNS", 0)
    monkeypatch.setattr(search, "_UNCUT", 0)
    monkeypatch.setattr(packing, "_SHORT", effort)
    monkeypatch.setattr(packing, "_LONG", effort)
    rounds, rough = [], rough_rounds.rough_raises
    monkeypatch.setattr(rough_rounds, "rough_raises", lambda *a: rounds.append(1) or rough(*a))
    guided = mechanisms.run(market, "core", 0, nearest=nearest)
    assert rounds
    assert payments(guided) == payments(plain)
    assert mechanisms.verify(market, guided).ok


@pytest.mark.parametrize("large", [0, 10**9, 10**23])
def test_a_guess_is_kept_only_if_exactly_right(large, monkeypatch):
    """Floats cannot see the cents beside the larger amounts."""
    monkeypatch.setattr(projection, "_WORTH_GUESSING", 10**9)
    kept = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        cents = iter(Fraction(int(n), 100) for n in random.integers(0, 20, 100))
        groups = [tuple(sorted(random.choice(6, 3, False).tolist())) for _ in range(10)]
        shortfalls = {group: large + next(cents) for group in groups}
        room = [large + Fraction(1, 10) + next(cents) for _ in range(6)]
        target = [next(cents) - Fraction(1, 10) for _ in room]
        if found := projection._from_guess(shortfalls, room, target):
            kept += 1
            assert found == projection.least_raises(shortfalls, room, Work(), target)
    assert large or kept > 20
