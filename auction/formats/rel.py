"""REL (Lau and Goh; Sandholm): a line `items bids`, then a price and items from 1 on each line."""

from array import array
from itertools import chain, pairwise

from auction.base import limits
from auction.base.text import quoted
from auction.formats.common.draft import Draft
from auction.formats.common.numbered_bids import bidder_name, is_whole, plain_price, warn_of_counts
from auction.formats.common.source import line_count, lines


def read_rel(data: bytes) -> Draft:
    """The draft of a REL file. Each bid is a bidder of its own."""
    limits.check_limit(line_count(data) - 2, limits.MAX_BIDS, "lines of bids")
    draft = Draft("REL")
    draft.how = "each line is a price and then item numbers, from a bidder of its own"
    rows = ((line, text) for line, text in enumerate(lines(data), 1) if not text.isspace())
    first = next(rows, (1, ""))
    header = _header(data, *first)
    if header:
        limits.check_limit(header[0], limits.MAX_ITEMS, "items", f"line {first[0]}")
        draft.terms.supplies = dict.fromkeys(map(str, range(1, header[0] + 1)), 1)
        if first[0] > 1:
            draft.warnings.append(f"Line {first[0]} was read as the header, and not as a bid.")
    else:
        draft.warnings.append(f"The file has no header, so line {first[0]} was read as a bid.")
    places, lines_with_repeats = array("q"), []
    for line, text in rows if header else chain([first], rows):
        try:
            price, items = _bid(text, header[0] if header else limits.MAX_ITEMS)
        except ValueError as error:
            draft.problems.add(f"line {line}", str(error))
            continue
        bundle = list(dict.fromkeys(items))
        if len(bundle) < len(items):
            lines_with_repeats.append(line)
        draft.add(draft.bidders[bidder_name(len(places))], bundle, price)
        places.append(line)
    if header and 0 < len(places) < header[1] and not data.endswith((b"\n", b"\r")):
        cause = f"the file ends within bid {len(places):,} of {header[1]:,}; is it truncated?"
        draft.problems.add(f"line {places[-1]}", cause)
    draft.bundle_place = lambda bid: f"line {places[bid]}"
    warn_of_counts(draft, header[1] if header else None, lines_with_repeats)
    if _numbers_bidders(draft):
        draft.warnings.append(
            "The first number of each line was read as its price, as REL has it, but these count "
            "up like bidders. If they are, write the bids as a sheet headed 'bidder,value,bundle'."
        )
    return draft


def _numbers_bidders(draft: Draft) -> bool:
    prices = draft.values
    steps = (after - before in (0, 1) for before, after in pairwise(prices))
    return len(prices) > 1 and prices[0] in (0, 1) and prices[-1] > prices[0] and all(steps)


def _header(data: bytes, line: int, text: str) -> tuple[int, int] | None:
    """The counts of items and bids. After a blank line, two numbers may as well be a bid."""
    words = text.replace(",", " ").split()
    if len(words) != 2 or not all(map(is_whole, words)):
        return None
    items, bids = map(int, words)
    if line > 1 and bids != sum(not text.isspace() for text in lines(data)) - 1:
        return None
    return items, bids


def _bid(text: str, items: int) -> tuple[float, list[str]]:
    words = text.split()
    if len(words) > 1 and "," in words[0].rstrip(","):
        raise ValueError(f"the price {quoted(words[0])} has a comma; write it as in 12.5")
    price, *bundle = text.replace(",", " ").split() or [""]
    for position, word in enumerate(bundle):
        if not is_whole(word) or not 1 <= int(word) <= items:
            raise ValueError(f"{quoted(word)} is not an item's number, from 1 to {items:,}")
        bundle[position] = word.lstrip("0")
    return plain_price(price), bundle
