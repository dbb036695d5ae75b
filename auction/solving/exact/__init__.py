"""The proven best packing."""
