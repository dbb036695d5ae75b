"""Limits on input, set well above real use."""

from auction.base.errors import InputError

MAX_UNITS = 10**9
"""The largest supply, quantity or bundle cap."""

MAX_VALUE = 1e100
"""The largest value or reserve price. Sums of such values stay far from overflow."""

MAX_FILE_BYTES = 900_000_000
"""The size of a file. A file and its decoded text must fit in 2 GB together."""

MAX_UNPACKED_BYTES = 500_000_000
"""The size of an xlsx workbook once it is unpacked."""

WORKBOOK_ALLOWANCE = 4_000_000
"""The unpacked bytes, the cells and the characters that even the smallest workbook may hold."""

MAX_INFLATION = 100
"""How many more of each it may hold for each byte of the file. Real ones unpack about tenfold."""

MAX_WORKSHEETS = 10_000
"""The worksheets in a workbook."""

MAX_SHEET_ROWS, MAX_SHEET_COLUMNS = 2**20, 2**14
"""The size of a worksheet, which is Excel's own."""

MAX_NESTING = 64
"""The depth of lists and objects in JSON, and of elements in a workbook."""

MAX_BIDS = 10_000_000
"""The bids, or the bidders, in a file, and the edges in a packing file."""

MAX_ROWS = 40_000_000
"""The rows of a long sheet, which has several for each bid."""

MAX_CELLS = 20_000_000
"""The cells of a workbook, with the empty ones between others."""

MAX_ITEMS = 5_000_000
"""The items in a file."""

MAX_LINE_BYTES = 2**26
"""One line of a CATS, REL or CSV file, which is held in pieces all at once."""

MAX_EXPANSION = 2_000_000
"""The XOR bundles to which the bid languages of one auction may expand."""

MAX_EXPANDED_UNITS = 40_000_000
"""The items in those bundles, all told."""

MAX_COMBINATIONS = 10_000_000
"""The ways of joining one bidder's OR bids that are tried, whether or not they fit."""

MAX_PROBLEMS = 1000
"""The problems after which reading stops."""


def check_limit(count: int, limit: int, things: str, place: str = "") -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        raise InputError(f"{count:,} {things} are more than the limit of {limit:,}", place)
