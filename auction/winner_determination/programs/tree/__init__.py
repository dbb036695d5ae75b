"""A compiled branch and bound for small programs with rows of either sign."""
