"""Sentences that several mechanisms tell bidders, and that hold whatever anyone bids."""

BEST = "The winning bids are those that fit together and offer the most in total."
CHEAPEST = "The winning offers are those that together meet the need at the least cost."
BY_LOTTERY = (
    "The bids set the odds of a lottery, and one random draw picks the winners.",
    "A winner pays a share of its bid, never more than all of it, so that on average it pays "
    "what the others lose because it takes part, plus any reserve price.",
)
