"""The reasons of `serial-dictatorship` in words."""

from collections.abc import Iterator

from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few
from mechanisms.explaining.turns import full_at, turn_words


def serial_dictatorship(case: BidderFacts) -> Iterator[str]:
    """The bidder's turn, what was full by then, and the better bids that this ruled out."""
    (visit,) = case.rows("bidders")
    full = full_at(case.outcome, visit["turn"])
    count = len(case.market.bidders)
    yield from turn_words("Its", visit["turn"], count, full, case.bids, case.item)
    rows = [row for row in case.rows("bids") if row["bid"] in case.open_bids]
    missed = [row for row in rows if not row["available"]]
    if not case.market.schedules.languages[case.market.position(case.bidder)]:
        got = case.won.value if case.won else 0
        missed = [row for row in missed if case.bids[row["bid"]].value > got]
    missed.sort(key=lambda row: -case.bids[row["bid"]].value)

    def too_late(row: Row) -> str:
        item = row["short_of"]
        named = case.item(item)
        cause = f"{named} was full" if item in full else f"too little of {named} was left"
        return f"Its {case.offer(row['bid'])} came too late: {cause}."

    yield from first_few(missed, too_late)
    if case.won:
        yield f"It got {'the best of what was left' if missed else 'its best bundle'}. No one pays."
    elif len(missed) < len(rows):
        yield "Nothing that it could still take was worth anything to it."
