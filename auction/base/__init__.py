"""Errors, limits, text, arrays, decimals and files: what everything else stands on."""
