"""An auction's bids as they were written, to look over before it is run."""

from auction import Auction, Bid
from auction.base.arrays import row_numbers
from auction.base.text import money
from auction.model.schedules import Language
from mechanisms.explaining.schedule_words import labels_for, price_words, range_words, term_words
from ui.app import tables
from ui.app.markup import badges, joined
from ui.app.palette import chip, colours
from ui.app.parts import heading, note, paged, write
from ui.app.terms import words_for

_BIDS_SHOWN = 10
_BIDS_SEARCHED = 20_000


def bids(market: Auction, key: str) -> None:
    """The items, and a table of the bids with a filter and pages."""
    words, colour, titled = words_for(market), colours(market), labels_for(market).bundle
    written = market.schedules.lines
    owners = [market.bidders[at] for at in row_numbers(written.bid_starts).tolist()]

    def bid(row: int) -> Bid:
        span = slice(written.bundle_starts[row], written.bundle_starts[row + 1])
        pairs = zip(written.bundle_items[span], written.bundle_units[span].tolist(), strict=True)
        return Bid({market.items[at]: units for at, units in pairs}, float(written.values[row]))

    def times(row: int) -> str:
        least, most = int(market.schedules.least[row]), int(market.schedules.most[row])
        span = f"{max(least, 1):,} to " * (least < most)
        return "" if most == 1 or market.schedules.divisible[row] else f" {span}{most:,} times"

    stock = badges(titled(dict(zip(market.items, market.supplies.tolist(), strict=True))))
    write(
        heading(f"The {words.bid}s"),
        note(joined("Needed: " if market.rules.side == "buy" else "For sale: ", stock)),
    )
    shown = paged(owners[:_BIDS_SEARCHED], key, _BIDS_SHOWN, f"Find a {words.bidder}")
    if Language.SCHEDULE in market.schedules.languages:
        _with_schedules(market, owners, shown)
        return

    def line(row: int) -> list[str]:
        (bundle, value), name = bid(row), owners[row]
        return [chip(name, colour[name]), joined(badges(titled(bundle)), times(row)), money(value)]

    price = words.value.capitalize() if (written.bundle_units <= 1).all() else "For all its units"
    if (market.schedules.most[~market.schedules.divisible] > 1).any():
        price = "For one bundle"
    headers = [words.bidder.capitalize(), "Bundle", price]
    tables.show("bids", headers, map(line, shown), 1, lambda: map(line, range(len(owners))))


def _with_schedules(market: Auction, owners: list[str], shown: list[int]) -> None:
    """These lines, each with its bidder, and then the terms of their bidders."""
    schedules, colour, words = market.schedules, colours(market), words_for(market)

    def cells(row: int) -> list[str]:
        owner = market.position(name := owners[row])
        line = schedules.of(owner).lines[row - schedules.lines.bid_starts[owner]]
        times, price = range_words(line), price_words(line)
        if line.divisible:
            times, price = "also in part", f"{money(line.value)} for all"
        bundle, group = badges(market.scope.named(line.bundle)), schedules.group_places[row] + 1
        return [chip(name, colour[name]), str(group), bundle, times, price]

    headers = [words.bidder.capitalize(), "Group", "Bundle", "Times", "Price"]
    tables.show("bids", headers, map(cells, shown), 2, lambda: map(cells, range(len(owners))))
    names = (owners[row] for row in shown)
    terms = {name: " ".join(term_words(schedules.of(market.position(name)))) for name in names}
    write(
        note(f"At most one line is taken from each of a {words.bidder}'s groups."),
        *(note(chip(name, colour[name]), f": {text}") for name, text in terms.items() if text),
    )
