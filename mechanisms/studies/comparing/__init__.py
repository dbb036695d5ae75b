"""Mechanisms side by side on the same bids."""
