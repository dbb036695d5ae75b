"""Bid languages other than XOR."""
