"""Which mechanism and rules to announce, from facts or from past bids."""
