"""Check that each entry of an outcome is something that its bidder bid, with no expansion."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from auction import Auction, Entry, Outcome
from auction.base.decimals import exact
from auction.base.text import quoted
from auction.base.time_limit import check_time
from auction.model.bundles import size_of
from auction.model.constraints.constraint import Won
from auction.model.constraints.kinds import weight_of
from auction.model.reasons import thawed
from auction.model.schedules import BidderSchedule
from mechanisms.verifying.bidder_rows import Offer, offers_in
from mechanisms.verifying.record import Record, amount, named
from mechanisms.verifying.unions import best_steps

_FIELDS = ("bidder", "bid", "steps", "amount", "units")


class Win(NamedTuple):
    """The `steps` of each line behind an entry, and the `units` of each item that the line gives.

    `won` is the same by name, with the bidder's whole bid and no rounding.
    """

    owner: int
    steps: Mapping[int, int]
    units: Mapping[int, Mapping[int, int]]
    won: Won


class _StrayError(Exception):
    """Why an entry cannot win."""


def strays(market: Auction, outcome: Outcome, *, by_lines: bool = False) -> Iterator[str]:
    """A line for each entry that is no bid, or union of bids, that can win."""
    if market.schedules.all_xor and market.rules.side == "sell":
        yield from Record(market, outcome).strays
    else:
        yield from read_wins(market, outcome, by_lines=by_lines)[1]


def read_wins(
    market: Auction, outcome: Outcome, *, by_lines: bool = False
) -> tuple[list[Win], list[str]]:
    """The lines behind each entry that can win, and a fault for each other entry.

    They are those that the outcome names, if it does and is read `by_lines`, or else found here.
    """
    rows: dict[str, list[dict[str, Any]]] | None = None
    of_entry: dict[int, list[dict[str, Any]]] = {}
    wins, faults = [], []
    if by_lines and "lines" in outcome.reasons:
        listed = thawed(outcome.reasons["lines"])
        if not isinstance(listed, list) or not all(map(_is_row, listed)):
            return [], [f"reasons.lines must be a list of rows with {', '.join(_FIELDS)}"]
        rows = {entry.bidder: [] for entry in outcome.lottery.entries}
        for row in listed:
            if row["bidder"] not in rows:
                faults.append(f"a line of {quoted(row['bidder'])} is taken, but it has no entry")
            rows.get(row["bidder"], []).append(row)
            if "entry" in row:
                of_entry.setdefault(row["entry"], []).append(row)
        if of_entry and not all(_names_own_entry(row, outcome) for row in listed):
            return [], ["each of reasons.lines must name an entry of its own bidder, or none may"]
    for number, entry in enumerate(outcome.lottery.entries):
        check_time()
        stated = of_entry.get(number) if of_entry or rows is None else rows[entry.bidder]
        try:
            wins.append(_win(market, entry, stated))
        except _StrayError as error:
            faults.append(f"{named(entry)}{error}")
    return wins, faults


def caps_a_share(market: Auction) -> bool:
    """Whether a limit on a share of the spend can make it pay to take a bid at a loss."""
    constraints = market.rules.constraints
    return any(c.kind == "spend" and c.fields.get("max_share", 1) < 1 for c in constraints)


def is_set_aside(
    offer: Offer, schedule: BidderSchedule, weight: Fraction | int, prices: Mapping[int, Fraction]
) -> bool:
    """Whether a line in a sale, with its bidder's fixed amount, is always below its reserve."""
    reserve = sum(prices[item] * n for item, n in offer.step if item in prices) if prices else 0
    if not reserve:
        return False
    fixed = exact(schedule.fixed) if schedule.fixed else 0
    return all(weight * (offer.worth(n) + fixed) < reserve * n for n in {offer.least, offer.most})


def _names_own_entry(row: Mapping[str, Any], outcome: Outcome) -> bool:
    bidders = outcome.lottery.bidders
    return 0 <= row.get("entry", -1) < len(bidders) and bidders[row["entry"]] == row["bidder"]


def _is_row(row: Any) -> bool:
    return (
        isinstance(row, dict)
        and all(field in row for field in _FIELDS)
        and isinstance(row["bidder"], str)
        and type(row["bid"]) is type(row["steps"]) is type(row.get("entry", 0)) is int
        and type(row["amount"]) in (int, float)
        and isinstance(row["units"], dict)
        and all(type(units) is int and units >= 0 for units in row["units"].values())
    )


def _win(market: Auction, entry: Entry, rows: Sequence[Mapping[str, Any]] | None) -> Win:
    if (owner := market.bidder_index.get(entry.bidder)) is None:
        raise _StrayError(" names no bidder of this auction")
    stray = _StrayError(f", valued at {amount(entry.value)}, is none of that bidder's bids")
    if not entry.bundle.keys() <= market.item_index.keys():
        raise stray
    if cause := _barred(market, entry):
        raise _StrayError(f" cannot win, since {cause}")
    offers, held = offers_in(market, owner), dict(market.scope.bundle(entry.bundle))
    if rows is not None:
        choices = iter([_stated_steps(market.schedules.of(owner), offers, rows)])
    else:
        choices = _likely_steps(market, owner, offers, held, entry.value)
    for steps in choices:
        units = _shared_out(offers, steps, held) if rows is None else _stated_units(market, rows)
        win = _priced(market, owner, offers, steps, units, entry)
        # A sum in floats is off by at most one last digit for each of its terms.
        if abs(entry.value - float(win.won.bid)) <= (len(steps) - 1) * 2 * math.ulp(entry.value):
            if rows is not None:
                _check_rows(market, offers, win, rows, held)
            return win
    raise stray


def _likely_steps(
    market: Auction, owner: int, offers: list[Offer], held: dict[int, int], value: float
) -> Iterator[dict[int, int]]:
    """The lines that may be behind a bundle. A supplier may deliver less than they hold."""
    schedule, buying = market.schedules.of(owner), market.rules.side == "buy"
    if not schedule.language:
        for offer, line in zip(offers, schedule.lines, strict=True):
            if line.value == value:
                whole = dict(offer.step)
                if whole == held or (buying and all(whole.get(i, 0) >= held[i] for i in held)):
                    yield {offer.place: 1}
        return
    for covering in (False, True)[: 1 + buying]:
        if steps := best_steps(schedule, offers, held, covering=covering, buying=buying):
            yield steps


def _shared_out(
    offers: list[Offer], steps: Mapping[int, int], held: Mapping[int, int]
) -> dict[int, dict[int, int]]:
    left, units = Counter(held), {}
    for place, count in steps.items():
        given = Counter({item: n * count for item, n in offers[place].step}) & left
        units[place], left = dict(given), left - given
    return units


def _stated_steps(
    schedule: BidderSchedule, offers: list[Offer], rows: Sequence[Mapping[str, Any]]
) -> dict[int, int]:
    steps: dict[int, int] = {}
    groups, lines = set(), schedule.lines
    for row in rows:
        place, count = row["bid"], row["steps"]
        if not 0 <= place < len(offers):
            raise _StrayError(f" takes bid {place + 1}, which that bidder did not make")
        if not (offer := offers[place]).least <= count <= offer.most:
            raise _StrayError(f" takes {count:,} steps of bid {place + 1}, outside its range")
        if offer.group in groups:
            raise _StrayError(f" takes bid {place + 1} twice, or with one of its alternatives")
        if row.get("id") != lines[place].id:
            raise _StrayError(f" gives bid {place + 1} the id {quoted(row.get('id'))}, not its own")
        steps[place] = count
        groups.add(offer.group)
    if not steps:
        raise _StrayError(" takes none of the lines in reasons.lines")
    if 0 < schedule.capacity < sum(size_of(offers[p].step) * n for p, n in steps.items()):
        raise _StrayError(f" takes more than that bidder's capacity of {schedule.capacity:,}")
    return steps


def _stated_units(market: Auction, rows: Sequence[Mapping[str, Any]]) -> dict[int, dict[int, int]]:
    index = market.item_index
    return {r["bid"]: {index.get(i, -1): n for i, n in r["units"].items() if n} for r in rows}


def _priced(
    market: Auction,
    owner: int,
    offers: list[Offer],
    steps: Mapping[int, int],
    units: Mapping[int, Mapping[int, int]],
    entry: Entry,
) -> Win:
    schedule, taken = market.schedules.of(owner), [(offers[p], n) for p, n in steps.items()]
    amounts = [offer.worth(count) for offer, count in taken]
    if schedule.discounts:
        share = schedule.share_left(sum(size_of(offer.step) * count for offer, count in taken))
        amounts = [each * share for each in amounts]
    items = ([market.items[item] for item, _ in offer.step] for offer, _ in taken)
    bid = sum(amounts, exact(schedule.fixed))
    return Win(owner, steps, units, Won(entry.bundle, bid, list(zip(items, amounts, strict=True))))


def _check_rows(
    market: Auction,
    offers: list[Offer],
    win: Win,
    rows: Sequence[Mapping[str, Any]],
    held: Mapping[int, int],
) -> None:
    total: Counter[int] = Counter()
    for row, (_, due) in zip(rows, win.won.lines, strict=True):
        place, given = row["bid"], Counter(win.units[row["bid"]])
        offered = Counter({item: n * row["steps"] for item, n in offers[place].step})
        if not (given <= offered if market.rules.side == "buy" else given == offered):
            raise _StrayError(f" has units from bid {place + 1} that are not those in it")
        if not abs(max(-1, min(row["amount"], 1e308)) - float(due)) <= 2 * math.ulp(due):
            said = quoted(row["amount"])
            raise _StrayError(f" puts bid {place + 1} at {said}, but it is {amount(float(due))}")
        total += given
    if total != Counter(held):
        raise _StrayError(" is not the total of the units in its lines")


def _barred(market: Auction, entry: Entry) -> str:
    rules, bundle = market.rules, entry.bundle
    if not bundle:
        return "its bundle is empty"
    if rules.multi_unit_bids is False and max(bundle.values()) > 1:
        return "the rules forbid several units of one item"
    if sum(bundle.values()) > (rules.max_bundle_size or math.inf):
        return "it is above the bundle cap"
    if rules.side == "buy":
        return ""
    if any(n > market.supplies[market.item_index[item]] for item, n in bundle.items()):
        return "it exceeds supply"
    reserve = sum(rules.reserve_prices.get(item, 0) * n for item, n in bundle.items())
    counted = entry.value * weight_of(entry.bidder, rules.constraints)
    # The payment is held to the exact reserve, so rounding hides nothing here.
    below = counted < reserve * (1 - 1e-13) and not caps_a_share(market)
    return "it is below the reserve price" if below else ""
