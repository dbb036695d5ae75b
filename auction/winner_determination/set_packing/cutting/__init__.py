"""Branch and cut, for packing problems that are not small and for which floats suffice."""
