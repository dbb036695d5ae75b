"""Turn a fractional packing into a lottery over whole ones."""
