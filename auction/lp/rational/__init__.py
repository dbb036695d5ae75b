"""Linear programs without rounding, for whatever floats cannot settle."""
