"""Solve the LP again from its optimal basis: by HiGHS, or by a dual simplex of our own."""
