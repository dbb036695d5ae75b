"""Run mechanisms over a grid of markets and seeds, into one tidy table."""
