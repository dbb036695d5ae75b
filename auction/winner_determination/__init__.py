"""The best award of any market."""
