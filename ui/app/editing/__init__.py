"""Get bids into the app: typed, uploaded or generated."""
