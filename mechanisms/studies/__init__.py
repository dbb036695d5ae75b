"""Tools that set mechanisms and their results side by side."""
