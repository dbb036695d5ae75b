"""Why Lavi-Swamy divides, in words."""

from auction import Outcome
from auction.base.text import counted


def why_factor(outcome: Outcome) -> list[str]:
    """A heading, why the shares are divided, why by this number, and why that deters lies."""
    factor, cap = outcome.reasons["factor"], outcome.rules and outcome.rules.max_bundle_size
    title = f"Why divide by {factor}?"
    if factor == 1:
        return [title, "Each bundle is one unit, so the shares can serve as odds just as they are."]
    size = f"A bundle here holds up to {counted(cap or factor, 'item')}"
    if not cap:
        size = "The number follows the largest bundle, since no cap on bundles was announced"
    elif factor > cap:
        size = f"A bundle here holds up to {cap} units, and several of one item add 1 to that"
    return [
        title,
        "Shares cannot be odds as they stand. Three bids that collide in pairs can each have a "
        "share of a half, yet only one of them can win at a time.",
        f"{size}. A bid can be blocked at each of its items, so a larger bundle needs more room. "
        f"Dividing by {factor} is proven to leave room for every bid, whatever the bids are.",
        f"These bids might fit with less, but the number must be fixed before bidding. Everyone "
        f"then gets exactly 1/{factor} of what VCG would give it if items could be split, and so "
        "honest bids stay best. A number that followed the bids could be moved by a lie.",
    ]
