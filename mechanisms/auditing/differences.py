"""Say in words how one list of bids differs from another."""

from collections.abc import Sequence

from auction import Additive, Bid, Divisible, Or, OrOfXor, Schedule
from auction.base.text import bundle_text, listed
from auction.model.languages.forms import Form
from mechanisms.auditing.schedule_differences import schedule_changes, unrounded
from mechanisms.auditing.schedule_lines import whole_lines

Bids = Sequence[Bid] | Form


def differences(truth: Bids, lie: Bids, buying: bool = False) -> str:
    """What a bidder does to get from the truth to the lie.

    >>> differences([Bid({"a": 1}, 10), Bid({"b": 1}, 4)], [Bid({"a": 1}, 7.5)])
    'bids 7.5 instead of 10 for a, drops its bid for b'
    >>> differences(Or([("a", 10), ("b", 4)]), [Bid({"a": 1, "b": 1}, 15)], buying=True)
    'makes XOR offers instead: 15 for a + b'
    """
    noun, verb, one = ("offer", "asks", "an offer") if buying else ("bid", "bids", "a bid")
    gone, made, new = written(truth), written(lie), []
    if not made:
        return f"makes no {noun}"
    if (manner := language_words(lie, noun)) != language_words(truth, noun):
        if made == gone:
            return f"turns its {noun}s into {manner}"
        return f"makes {manner} instead: " + listed(f"{_exact(b)} for {_items(b)}" for b in made)
    if isinstance(truth, Schedule) and isinstance(lie, Schedule):
        return listed(schedule_changes(truth, lie, buying)) or f"groups its {noun}s in another way"
    for bid in made:
        if bid in gone:
            gone.remove(bid)
        else:
            new.append(bid)
    steps = []
    for bid in new:
        if old := next((old for old in gone if old.bundle == bid.bundle), None):
            gone.remove(old)
            steps.append(f"{verb} {_exact(bid)} instead of {_exact(old)} for {_items(bid)}")
        else:
            steps.append(f"adds {one} of {_exact(bid)} for {_items(bid)}")
    steps += [f"drops its {noun} for {_items(bid)}" for bid in gone]
    return listed(steps) or f"lists its {noun}s in another order"


def written(bids: Bids) -> list[Bid]:
    """The bids as they stand in their language. A schedule's lines are taken in full."""
    if isinstance(bids, Schedule):
        return whole_lines(bids)
    if isinstance(bids, Additive):
        return [Bid({item: 1}, value) for item, value in bids.values.items()]
    if isinstance(bids, OrOfXor):
        return [bid for group in bids.groups for bid in group]
    return list(bids) if isinstance(bids, Sequence) else []


def language_words(bids: Bids, noun: str) -> str:
    """How the bids combine, such as "OR bids"."""
    if isinstance(bids, Schedule):
        return f"a schedule of {noun}s"
    if isinstance(bids, Additive):
        return f"additive {noun}s" + (f" with a limit of {bids.limit:,}" if bids.limit else "")
    if isinstance(bids, Divisible):
        return f"{'exclusive ' * bids.exclusive}divisible {noun}s"
    if isinstance(bids, OrOfXor):
        return f"{'OR' if isinstance(bids, Or) else 'OR-of-XOR'} {noun}s"
    return f"XOR {noun}s"


def _items(bid: Bid) -> str:
    return bundle_text(bid.bundle, 8)


def _exact(bid: Bid) -> str:
    return unrounded(bid.value)
