"""The ways in which rows and columns hold bids, and the header that tells which."""
