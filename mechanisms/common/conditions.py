"""The conditions under which a truthful mechanism is truthful, each as a sentence."""

CONDITIONS = {
    "real_money": "Payments are real money. With points that are worth nothing afterwards, a "
    "bidder gains by multiplying its bids.",
    "chosen_first": "The mechanism and the rules are announced before bidding.",
    "announced_items": "The items and their supplies are announced, and not read off the bids.",
    "announced_cap": "A cap on a bundle's size is announced, and whether a bundle may hold several "
    "units of an item.",
    "single_minded": "Each bidder wants one bundle, and has no second choice.",
    "risk_neutral": "Bidders care only for their average gain over the draw.",
    "secret_seed": "The seed stays secret until bids close.",
    "no_collusion": "No one bids under two names, and bidders do not collude.",
}
