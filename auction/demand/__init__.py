"""Demand queries, and the LP over all bundles that they solve without an expansion."""
