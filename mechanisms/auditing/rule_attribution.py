"""Tell a gain that comes from moving an unannounced rule from one that announcing would not stop.

The mechanism stays a black box. It takes a rule from the bids if announcing the value that the
bids give changes nothing. The truth and the lie are then both run with that rule announced, at a
value that admits both. A gain that is still there is the mechanism's own fault.
"""

from typing import Any

from mechanisms.auditing.bid_lists import XOR, BidList, Share
from mechanisms.auditing.setting import OutOfTime, Setting
from mechanisms.auditing.unannounced import (
    CAP,
    ITEMS,
    MULTI_UNIT,
    RuleValues,
    admitting,
    implied_rules,
)


class RuleAttribution:
    """One bidder's bid lists, compared under rules that neither of them can move."""

    def __init__(self, setting: Setting, bidder: str) -> None:
        self.setting, self.bidder, self.agent = setting, bidder, setting.agent(bidder)
        self._implied: dict[BidList, RuleValues] = {}
        self._shares: dict[tuple[Any, ...], Share | None] = {}

    def implied_rules(self, bid_list: BidList) -> RuleValues:
        """The unannounced rules, as the bids set them when the bidder submits this bid list."""
        if not self.setting.unannounced:
            return {}
        if bid_list not in self._implied:
            if bid_list and self.agent.form_of(bid_list) == XOR and self._adds_nothing(bid_list):
                return self.implied_rules(())
            self._implied[bid_list] = self._read(bid_list)
        return self._implied[bid_list]

    def _read(self, bid_list: BidList) -> RuleValues:
        told = self.setting.market_with({self.bidder: bid_list})
        if self.setting.plain or not bid_list:
            return implied_rules(told)
        # The others' languages are slow to read, so that is done once.
        rest, own = self.implied_rules(()), implied_rules(self.agent.alone(bid_list))
        return {r: told.items if r == ITEMS else admitting(r, rest[r], own[r]) for r in rest}

    def _adds_nothing(self, bid_list: BidList) -> bool:
        """Whether the other bidders already set each rule as widely as this bid list needs."""
        rest, items = self.implied_rules(()), len(self.setting.market.items)
        if ITEMS in rest and len(rest[ITEMS]) < items:
            return False
        for bundle, _ in bid_list:
            size = sum([units for _, units in bundle])
            several = size > len(bundle) and not rest.get(MULTI_UNIT, True)
            if several or size > rest.get(CAP, size) or (bundle and bundle[-1][0] >= items):
                return False
        return True

    def moved(self, truth: BidList, lie: BidList) -> tuple[str, ...]:
        """The rules that the lie moves, whether or not the mechanism heeds them."""
        before, after = self.implied_rules(truth), self.implied_rules(lie)
        return tuple(rule for rule in before if before[rule] != after[rule])

    def rules(self, truth: BidList, lie: BidList, seed: int, *shares: Share) -> tuple[str, ...]:
        """The rules to which a lie owes all of its gain, given the two bid lists' `shares`."""
        rules_read, valuation = (
            self._rules_read(truth, lie, seed, shares),
            self.agent.valuation(truth),
        )
        tolerance = self.setting.tolerance(valuation.top)
        left = self._gain(truth, lie, seed, rules_read) if rules_read else None
        if left is None or left > tolerance:
            return ()
        gain = valuation.utility(shares[1]) - valuation.utility(shares[0])
        alone = {rule: self._gain(truth, lie, seed, (rule,)) for rule in rules_read}
        helping = [r for r, rest in alone.items() if rest is not None and rest < gain - tolerance]
        return tuple(helping) or rules_read

    def held_gain(self, truth: BidList, lie: BidList, seed: int, *shares: Share) -> float | None:
        """The lie's gain with the rules held still. None if it moves none that matters."""
        rules_read = self._rules_read(truth, lie, seed, shares)
        return self._gain(truth, lie, seed, rules_read) if rules_read else None

    def _rules_read(
        self, truth: BidList, lie: BidList, seed: int, shares: tuple[Share, ...]
    ) -> tuple[str, ...]:
        """Announcing a cap changes greedy's rule, for one, so the bids do not stand in for it."""

        def stands_in(rule: str, bid_list: BidList, share: Share) -> bool:
            other = self._share(bid_list, seed, {rule: self.implied_rules(bid_list)[rule]})
            if other is None or other.allocation != share.allocation:
                return False
            return abs(other.paid - share.paid) <= 1e-7 * abs(share.paid)

        return tuple(
            rule
            for rule in self.moved(truth, lie)
            if rule == ITEMS
            or (stands_in(rule, truth, shares[0]) and stands_in(rule, lie, shares[1]))
        )

    def _gain(
        self, truth: BidList, lie: BidList, seed: int, rules: tuple[str, ...]
    ) -> float | None:
        before, after = self.implied_rules(truth), self.implied_rules(lie)
        common = {rule: admitting(rule, before[rule], after[rule]) for rule in rules}
        if ITEMS in common:
            places = self.setting.names.item_index
            common[ITEMS] = tuple(sorted(common[ITEMS], key=places.__getitem__))
        honest, lying = self._share(truth, seed, common), self._share(lie, seed, common)
        if honest is None or lying is None:
            return None
        valuation = self.agent.valuation(truth)
        return valuation.utility(lying) - valuation.utility(honest)

    def _share(self, bid_list: BidList, seed: int, rules: RuleValues) -> Share | None:
        key = bid_list, seed, *rules.items()
        if key not in self._shares:
            try:
                outcome = self.setting.run({self.bidder: bid_list}, seed, rules)
                self._shares[key] = self.setting.share(outcome, {self.bidder})
            except OutOfTime:
                raise
            except Exception:  # a mechanism that refuses the rule does not take it from the bids
                self._shares[key] = None
        return self._shares[key]
