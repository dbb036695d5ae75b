"""Tell a gain that comes from moving an unannounced rule from one that announcing would not stop.

The mechanism stays a black box. It takes a rule from the bids if announcing the value that the
bids give changes nothing. The truth and the lie are then both run with that rule announced, at a
value that admits both. A gain that is still there is the mechanism's own fault.
"""

from typing import Any

from mechanisms.auditing.claims import XOR, Claim, Share
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.unannounced import CAP, ITEMS, MULTI_UNIT, Reading, admitting, reading


class Blame:
    """One bidder's claims, compared under rules that neither of them can move."""

    def __init__(self, setting: Setting, bidder: str) -> None:
        self.setting, self.bidder, self.voice = setting, bidder, setting.voice(bidder)
        self._readings: dict[Claim, Reading] = {}
        self._shares: dict[tuple[Any, ...], Share | None] = {}

    def reading(self, claim: Claim) -> Reading:
        """The unannounced rules, as the bids set them when the bidder makes this claim."""
        if not self.setting.unannounced:
            return {}
        if claim not in self._readings:
            if claim and self.voice.form_of(claim) == XOR and self._adds_nothing(claim):
                return self.reading(())
            self._readings[claim] = self._read(claim)
        return self._readings[claim]

    def _read(self, claim: Claim) -> Reading:
        told = self.setting.told({self.bidder: claim})
        if self.setting.plain or not claim:
            return reading(told)
        # The others' languages are slow to read, so that is done once.
        rest, own = self.reading(()), reading(self.voice.alone(claim))
        return {r: told.items if r == ITEMS else admitting(r, rest[r], own[r]) for r in rest}

    def _adds_nothing(self, claim: Claim) -> bool:
        """Whether the other bidders' bids already set each rule as widely as this claim needs."""
        rest, items = self.reading(()), len(self.setting.market.items)
        if ITEMS in rest and len(rest[ITEMS]) < items:
            return False
        for bundle, _ in claim:
            size = sum([units for _, units in bundle])
            several = size > len(bundle) and not rest.get(MULTI_UNIT, True)
            if several or size > rest.get(CAP, size) or (bundle and bundle[-1][0] >= items):
                return False
        return True

    def moved(self, truth: Claim, lie: Claim) -> tuple[str, ...]:
        """The rules that the lie moves, whether or not the mechanism heeds them."""
        before, after = self.reading(truth), self.reading(lie)
        return tuple(rule for rule in before if before[rule] != after[rule])

    def rules(self, truth: Claim, lie: Claim, seed: int, *shares: Share) -> tuple[str, ...]:
        """The rules to which a lie owes all of its gain, given the two claims' `shares`."""
        heeded, valuation = self._heeded(truth, lie, seed, shares), self.voice.valuation(truth)
        noise = self.setting.tolerance(valuation.top)
        left = self._gain(truth, lie, seed, heeded) if heeded else None
        if left is None or left > noise:
            return ()
        gain = valuation.utility(shares[1]) - valuation.utility(shares[0])
        alone = {rule: self._gain(truth, lie, seed, (rule,)) for rule in heeded}
        helping = [r for r, rest in alone.items() if rest is not None and rest < gain - noise]
        return tuple(helping) or heeded

    def held_gain(self, truth: Claim, lie: Claim, seed: int, *shares: Share) -> float | None:
        """The lie's gain with the rules held still. None if it moves none that matters."""
        heeded = self._heeded(truth, lie, seed, shares)
        return self._gain(truth, lie, seed, heeded) if heeded else None

    def _heeded(
        self, truth: Claim, lie: Claim, seed: int, shares: tuple[Share, ...]
    ) -> tuple[str, ...]:
        """Announcing a cap changes greedy's rule, for one, so the bids do not stand in for it."""

        def stands_in(rule: str, claim: Claim, share: Share) -> bool:
            other = self._share(claim, seed, {rule: self.reading(claim)[rule]})
            if other is None or other.allocation != share.allocation:
                return False
            return abs(other.paid - share.paid) <= 1e-7 * abs(share.paid)

        return tuple(
            rule
            for rule in self.moved(truth, lie)
            if rule == ITEMS
            or (stands_in(rule, truth, shares[0]) and stands_in(rule, lie, shares[1]))
        )

    def _gain(self, truth: Claim, lie: Claim, seed: int, rules: tuple[str, ...]) -> float | None:
        before, after = self.reading(truth), self.reading(lie)
        common = {rule: admitting(rule, before[rule], after[rule]) for rule in rules}
        if ITEMS in common:
            places = self.setting.names._item_index
            common[ITEMS] = tuple(sorted(common[ITEMS], key=places.__getitem__))
        honest, lying = self._share(truth, seed, common), self._share(lie, seed, common)
        if honest is None or lying is None:
            return None
        valuation = self.voice.valuation(truth)
        return valuation.utility(lying) - valuation.utility(honest)

    def _share(self, claim: Claim, seed: int, rules: Reading) -> Share | None:
        key = claim, seed, *rules.items()
        if key not in self._shares:
            try:
                outcome = self.setting.run({self.bidder: claim}, seed, rules)
                self._shares[key] = self.setting.share(outcome, {self.bidder})
            except OutOfTime:
                raise
            except Exception:  # a mechanism that refuses the rule does not take it from the bids
                self._shares[key] = None
        return self._shares[key]
