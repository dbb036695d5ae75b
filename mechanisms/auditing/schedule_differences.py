"""Say how one schedule differs from another, in the words of a price sheet."""

from collections.abc import Iterator, Mapping
from typing import Any

from auction import Schedule
from auction.base.text import bundle_text, counted, number
from mechanisms.auditing.schedule_lines import range_of, step_of

Line = Mapping[str, Any]


def schedule_changes(truth: Schedule, lie: Schedule, buying: bool) -> Iterator[str]:
    """A clause for each part that the lie changes.

    >>> tier = {"bundle": "bolt", "value": 9, "from": 5, "to": 8}
    >>> list(schedule_changes(Schedule([tier]), Schedule([tier | {"from": 6}], capacity=7), True))
    ['moves the minimum order for bolt from 5 to 6', 'states a capacity of 7 units instead of none']
    """
    before, after = truth.to_dict(), lie.to_dict()
    noun, verb = ("offer", "asks") if buying else ("bid", "bids")
    true = [line for group in before["schedule"] for line in group]
    gone, new = list(true), []
    for line in (line for group in after["schedule"] for line in group):
        if line in gone:
            gone.remove(line)
        else:
            new.append(line)
    pairs = []
    for line in new:
        alike = [old for old in gone if step_of(old) == step_of(line)]
        if old := min(alike, key=lambda old: _distance(old, line), default=None):
            gone.remove(old)
            pairs.append((old, line))
        else:
            yield f"adds {'an' if buying else 'a'} {noun} of {_price(line)} for {_goods(line)}"
    for old, line in pairs:
        yield from _ranges(old, line, true, pairs)
        if old["value"] != line["value"]:
            tier = "a tier price of " * (range_of(old)[1] > 1)
            prices = f"{unrounded(line['value'])} instead of {unrounded(old['value'])}"
            yield f"{verb} {tier}{prices} for {_goods(old)}"
        yield from (f"{clause} on {_goods(old)}" for clause in _charge(old, line, verb))
    yield from (f"drops its {noun} for {_goods(line)}" for line in gone)
    yield from (f"{clause} on its whole {noun}" for clause in _charge(before, after, verb))
    if (told := after.get("capacity")) != (real := before.get("capacity")):
        capacity = f"a capacity of {counted(told, 'unit')}" if told else "no capacity"
        yield f"states {capacity} instead of {f'{real:,}' if real else 'none'}"
    if (told := _discounts(after)) != (real := _discounts(before)):
        stated = f"a discount of {told}" if told else "no discount"
        yield f"states {stated} instead of {real or 'none'}"


def unrounded(amount: float) -> str:
    """A lie may sit just past a threshold, so its amounts are never shown rounded."""
    shown = number(amount)
    return shown if float(shown.replace(",", "")) == amount else repr(amount)


def _ranges(
    old: Line, line: Line, true: list[Line], pairs: list[tuple[Line, Line]]
) -> Iterator[str]:
    (low, high), (start, end), step = range_of(old), range_of(line), step_of(old)
    if start != low:
        above = any(step_of(each) == step and range_of(each)[1] < low for each in true)
        part = "tier break" if above else "minimum order"
        yield f"moves the {part} for {bundle_text(step, 8)} from {low:,} to {start:,}"
    with_the_break = any(
        step_of(was) == step and (range_of(was)[0], range_of(now)[0]) == (high + 1, end + 1)
        for was, now in pairs
    )
    if end != high and not with_the_break:
        yield f"ends the tier for {_goods(old)} at {end:,}"


def _distance(old: Line, line: Line) -> tuple[bool, int]:
    ends = zip(range_of(old), range_of(line), strict=True)
    shared = any(first == second for first, second in ends)
    return not shared, abs(sum(range_of(old)) - sum(range_of(line)))


def _charge(old: Line, new: Line, verb: str) -> Iterator[str]:
    if (told := new.get("fixed", 0)) != (real := old.get("fixed", 0)):
        yield f"{verb} a fixed charge of {unrounded(told)} instead of {unrounded(real)}"


def _discounts(document: Line) -> str:
    return " and ".join(
        f"{number(each['percent'])}% from {counted(each['from'], 'unit')}"
        for each in document.get("discounts", ())
    )


def _goods(line: Line) -> str:
    goods, steps = bundle_text(step := step_of(line), 8), dict.fromkeys(range_of(line))
    if list(steps) == [1]:
        return goods
    times = " to ".join(f"{each:,}" for each in steps)
    return f"{times} x {goods if sum(step.values()) == 1 else f'({goods})'}"


def _price(line: Line) -> str:
    fixed = f" with a fixed charge of {unrounded(line['fixed'])}" if line.get("fixed") else ""
    return unrounded(line["value"]) + " each" * (range_of(line)[1] > 1) + fixed
