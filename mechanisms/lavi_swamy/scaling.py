"""The two rules that fix Lavi-Swamy's scaling factor, and what to do when they are missing."""

from typing import NamedTuple

from auction.model.eligible import Eligible


class Scaling(NamedTuple):
    """The bundle cap and multi-unit rule in force, with a warning for each read off the bids."""

    cap: int
    multi_unit: bool
    warnings: tuple[str, ...]

    @property
    def factor(self) -> int:
        """ρ: the cap, or one more where a bundle may hold several units of an item."""
        return self.cap + self.multi_unit


def scaling_for(eligible: Eligible) -> Scaling:
    """The announced rules. A missing one is read off the bids, which lets a bidder move it."""
    rules, warnings = eligible.market.rules, []
    cap, multi_unit = rules.max_bundle_size, rules.multi_unit_bids
    if cap is None:
        cap = int(eligible.sizes.max(initial=1))
        warnings.append(
            f"No bundle cap was announced, so the largest bundle, {cap}, stands in for it. The "
            "guarantee needs the cap announced before bidding (max_bundle_size)."
        )
    if multi_unit is None:
        multi_unit = bool((eligible.item_graph.units > 1).any())
        if (eligible.market.supplies > 1).any() and rules.max_bundle_size != 1:
            warnings.append(
                "The rules do not say whether a bid may hold several units of one item, so the "
                f"bids decide: {'it may' if multi_unit else 'it may not'}. The guarantee needs "
                "that announced before bidding (multi_unit_bids)."
            )
    return Scaling(cap, multi_unit, tuple(warnings))
