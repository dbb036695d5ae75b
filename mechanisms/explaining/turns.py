"""Words for a bidder's turn, where an outcome records when each item became full."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from auction import Bid, Outcome, Table
from auction.base.text import counted, listed


def full_at(outcome: Outcome, turn: int) -> list[str]:
    """The items of which earlier turns took the last unit, in the order that they did."""
    table = outcome.reasons.get("full")
    if not isinstance(table, Table) or not {"item", "turn"} <= table.columns.keys():
        return []
    return list(table.columns["item"][table.columns["turn"] < turn])


def turn_words(
    whose: str,
    turn: int,
    count: int,
    full: Sequence[str],
    bids: Iterable[Bid],
    titled: Callable[[str], str],
) -> Iterator[str]:
    """The turn, and the `full` items. Those in the bidder's own `bids` are named first."""
    yield f"{whose} turn in the random order was number {turn + 1:,} of {count:,}."
    wanted = {item for bid in bids for item in bid.bundle}
    named = listed(map(titled, sorted(full, key=lambda item: item not in wanted)))
    if len(full) > 1:
        yield f"By then {counted(len(full), 'item')} were full: {named}."
    else:
        yield f"By then {named} was full." if full else "No item was full by then."
