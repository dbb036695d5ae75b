"""Read and write auctions and outcomes. Each format's module is loaded only when it is met."""

from auction.formats.reading import (
    READ_FORMATS,
    loads,
    loads_outcome,
    read,
    read_constraints,
    read_outcome,
)
from auction.formats.writing import WRITE_FORMATS, dumps, write

__all__ = [
    "READ_FORMATS",
    "WRITE_FORMATS",
    "dumps",
    "loads",
    "loads_outcome",
    "read",
    "read_constraints",
    "read_outcome",
    "write",
]
