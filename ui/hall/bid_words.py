"""A bid in any language, as it is shown back to its bidder: whole, and with every digit."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from auction.base.text import bundle_text, counted, number
from mechanisms.live.written_bids import groups_of
from ui.hall.display import amount


class BidWords(NamedTuple):
    """Groups of lines, each the words for its goods and for its price, and sentences on all."""

    groups: list[list[tuple[str, str]]]
    terms: list[str]

    def lines(self) -> list[str]:
        """All that it says, in no order of its own, so that two bids can be compared."""
        said = (" or ".join(f"{goods}: {price}" for goods, price in group) for group in self.groups)
        return sorted([*said, *self.terms])

    def missing_from(self, other: "BidWords") -> list[str]:
        """The lines and terms of this bid that another does not have."""
        kept = {line for group in other.groups for line in group}
        gone = (line for group in self.groups for line in group if line not in kept)
        return [*map(": ".join, gone), *(term for term in self.terms if term not in other.terms)]


def in_words(written: Any) -> BidWords:
    """The words for stored bids."""
    terms = written if isinstance(written, Mapping) else {}
    groups = [[_line(line) for line in group] for group in groups_of(written) if group]
    return BidWords(groups, list(_terms(terms)))


def _line(line: Mapping[str, Any]) -> tuple[str, str]:
    goods, price = bundle_text(dict(sorted(line["bundle"].items()))), amount(line["value"])
    least = line.get("from", 1)
    if (most := line.get("to", least)) > 1:
        span = " to ".join(f"{steps:,}" for steps in dict.fromkeys([least, most]))
        goods = f"{span} × {goods if sum(line['bundle'].values()) == 1 else f'({goods})'}"
        price += " each"
    if fixed := line.get("fixed"):
        price += f", {'plus' if fixed > 0 else 'less'} {amount(abs(fixed))}"
    return goods + (f" [{line['id']}]" if "id" in line else ""), price


def _terms(written: Mapping[str, Any]) -> Iterator[str]:
    if "divisible" in written:
        yield "A line can be filled in part, at that part of its price."
    if most := written.get("capacity") or written.get("limit"):
        yield f"At most {counted(most, 'unit')} in all."
    if fixed := written.get("fixed"):
        yield f"A fixed amount of {amount(fixed)} is added once, if any line is taken."
    for each in written.get("discounts", ()):
        yield f"From {counted(each['from'], 'unit')}, {number(each['percent'])}% comes off."
