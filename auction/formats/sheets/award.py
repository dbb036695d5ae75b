"""An outcome's workbook. A tender's has an award to sign, with the tables that back it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import BinaryIO

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import exact
from auction.base.text import bundle_text, listed, number
from auction.formats.sheets.cells.grid import Number
from auction.formats.sheets.results import by_item_rows, lottery_rows, summary_rows, winner_rows
from auction.formats.sheets.xlsx.writing import Look, Styled, write_xlsx
from auction.model.by_item import Record, labels_of, lines_by_entry, supplies_of, winning_ids
from auction.model.constraints.constraint import Constraint, Measure, Won
from auction.model.outcome import Outcome
from auction.model.rules import Rules

_NAMED = 12
_AT_LIMIT = (
    "A rule binds here if the award just meets its limit. One that does not may still have kept "
    "out a better award: 'auction what-if' shows what each rule costs."
)
_Judged = list[tuple[Constraint, list[Measure]]]


def write_outcome(file: BinaryIO, outcome: Outcome) -> None:
    """The winners come first, where programs look for them. A tender opens at its award."""
    rows, judged = outcome.by_item(), _judged(outcome)
    footer = f"Fingerprint {outcome.fingerprint}" if outcome.fingerprint else ""
    sheets: dict[str, Iterable[Sequence[str]]] = {"Winners": winner_rows(outcome)}
    looks = {
        "Winners": Look(least_width=14, money=(2, 3)),
        "Award": Look(widths=(25, 34, 15, 18, 18), money=(3, 4), opens=True),
        "By item": Look(least_width=14, money=(4, 5, 6), right=(2,)),
        "Against reserves": Look(least_width=14, money=(4, 5, 6, 7, 8), right=(1, 2, 3)),
        "Rules": Look(widths=(56, 22, 14, 12, 14, 17), right=(2, 3, 4)),
        "Summary": Look(widths=(26, 80)),
    }
    if outcome.buying:
        sheets["Award"] = _award(outcome, rows, judged)
    sheets["By item"] = by_item_rows(outcome, rows)
    if outcome.buying and _rules(outcome).reserve_prices:
        sheets["Against reserves"] = _against_reserves(outcome, rows)
    if judged:
        sheets["Rules"] = _measures(judged)
    sheets["Summary"] = summary_rows(outcome)
    if outcome.lottery.length > 1:
        sheets["Lottery"] = lottery_rows(outcome)
    write_xlsx(file, sheets, {name: look._replace(footer=footer) for name, look in looks.items()})


def _rules(outcome: Outcome) -> Rules:
    return outcome.rules or Rules()


def _award(outcome: Outcome, rows: Sequence[Record], judged: _Judged) -> Iterator[Sequence[str]]:
    labels = labels_of(outcome)
    yield Styled([f"Award: {labels.title}" if labels.title else "Award"], "title", spans=True)
    if labels.currency:
        yield Styled(["Currency", labels.currency], spans=True)
    yield Styled(["Mechanism", f"{outcome.mechanism}. {outcome.guarantee}"], spans=True)
    if isinstance(gap := outcome.reasons.get("gap"), int | float) and gap:
        yield Styled(
            ["Gap", f"Proven to be within {100 * gap:.3g}% of the best award."], spans=True
        )
    yield from (Styled(["Warning", warning], spans=True) for warning in outcome.warnings)
    yield from _section("By supplier")
    yield Styled(["Supplier", "Delivers", "Ids", "Offered at", "Is paid"], "header")
    ids = winning_ids(outcome)
    for name, won in outcome.winners.items():
        named = (
            bundle_text(labels.bundle(won.bundle), _NAMED),
            listed(map(str, ids.get(name, ())), None, _NAMED),
        )
        yield [name, *named, Number.of(won.value), Number.of(won.payment)]
    yield from _totals(outcome, [row for row in rows if row["bidder"] is None])
    if judged:
        yield from _section("Rules")
        for constraint, measures in judged:
            yield Styled([_verdict(constraint, measures), _said(constraint, measures)], spans=True)
        yield Styled([_AT_LIMIT], spans=True)
    yield from _section("Approval")
    if outcome.fingerprint:
        yield Styled(["Fingerprint of the offers", outcome.fingerprint], spans=True)
    yield Styled(["This award includes the sheets that follow it."], spans=True)
    for label in ("Tender", "Approved by", "Position", "Date", "Signature"):
        yield Styled([label, "", ""], "signature")


def _section(title: str) -> Iterator[Sequence[str]]:
    yield []
    yield Styled([title], "section")


def _totals(outcome: Outcome, left: Sequence[Record]) -> Iterator[Sequence[str]]:
    """What is bought elsewhere, the total, and the saving where every item has a reserve."""
    bought = [row for row in left if row["price"] is not None]
    elsewhere = sum((exact(row["price"]) for row in bought), Fraction(0))
    if bought:
        yield ["Bought elsewhere", _goods(bought), "", _amount(elsewhere), _amount(elsewhere)]
    if missing := [row for row in left if row["price"] is None]:
        yield ["Not bought", _goods(missing)]
    winners = outcome.winners.values()
    offered = elsewhere + sum(exact(won.value) for won in winners)
    paid = elsewhere + sum(exact(won.payment) for won in winners)
    yield Styled(["Total", "", "", _amount(offered), _amount(paid)], "total")
    prices, needs = _rules(outcome).reserve_prices, supplies_of(outcome)
    saved = outcome.reasons.get("savings")
    if "supplies" in outcome.reasons and needs and prices.keys() >= needs.keys():
        saved = sum(exact(prices[item]) * units for item, units in needs.items()) - paid
    if isinstance(saved, int | float | Fraction):
        yield ["All at the reserve prices", "", "", "", _amount(paid + exact(float(saved)))]
        yield ["Saving", "", "", "", _amount(saved)]


def _goods(rows: Iterable[Record]) -> str:
    return bundle_text({row["item"]: row["units"] for row in rows}, _NAMED)


def _amount(value: Fraction | float | None) -> str:
    return "" if value is None else Number.of(float(value))


def _against_reserves(outcome: Outcome, rows: Sequence[Record]) -> Iterator[Sequence[str]]:
    """What each item costs, beside what it would cost elsewhere. A shared amount is not split."""
    units = ["item", "needed", "from suppliers", "bought elsewhere"]
    yield [*units, "reserve price", "all at reserve", "offered at", "paid", "saving"]
    prices, needs, shared = _rules(outcome).reserve_prices, supplies_of(outcome), False
    for item, group in groupby(rows, lambda row: row["item"]):
        own, price = list(group), prices.get(item)
        delivered = sum(row["units"] for row in own if row["bidder"] is not None)
        need = needs.get(item, delivered)
        offered = _sum(None if r["package"] else r["bid" if r["bidder"] else "price"] for r in own)
        paid = _sum(row["price"] for row in own)
        whole = None if price is None else exact(price) * need
        saving = None if whole is None or paid is None else whole - paid
        left = 0 if price is None else max(need - delivered, 0)
        amounts = map(_amount, (price, whole, offered, paid, saving))
        yield [item, *map(Number, (need, delivered, left)), *amounts]
        shared |= paid is None
    if shared:
        yield []
        note = "Where no amount is shown, a supplier is paid one sum for several items."
        yield Styled([f"{note} The sheet Award has the totals."], spans=True)


def _sum(amounts: Iterable[float | None]) -> Fraction | None:
    known = list(amounts)
    return None if None in known else sum((exact(each or 0) for each in known), Fraction(0))


@dataclass
class _Market:
    """As much of the market as an outcome knows, which is enough to measure its constraints."""

    items: tuple[str, ...]
    bidders: tuple[str, ...]
    supplies: Ints

    @property
    def item_index(self) -> Mapping[str, int]:
        return {name: position for position, name in enumerate(self.items)}

    @property
    def bidder_index(self) -> Mapping[str, int]:
        return {name: position for position, name in enumerate(self.bidders)}


def _judged(outcome: Outcome) -> _Judged:
    """Each constraint with its measures. The bundle cap is one too, on each bidder's units."""
    rules, supplies, lottery = _rules(outcome), supplies_of(outcome), outcome.lottery
    constraints = list(rules.all_constraints)
    if rules.max_bundle_size and outcome.buying:
        cap = {"kind": "units", "per": "bidder", "max": rules.max_bundle_size}
        constraints += Rules(side=rules.side, constraints=[cap]).constraints
    if not constraints:
        return []
    named = (item for each in constraints for item in each.fields.get("items", ()))
    supplies = {**supplies, **{item: 0 for item in named if item not in supplies}}
    market = _Market(tuple(supplies), tuple(outcome.winners), np.array([*supplies.values()]))
    lines, award = lines_by_entry(outcome), {}
    for entry in lottery.timeline.at(lottery.draw).tolist():
        won = lottery.entry(entry)
        own = [(line["units"], exact(line["amount"])) for line in lines.get(entry, ())]
        award[won.bidder] = Won(
            won.bundle, exact(won.value), own or [(won.bundle, exact(won.value))]
        )
    return [(each, list(each.measures(market, award))) for each in constraints]


def _verdict(constraint: Constraint, measures: Sequence[Measure]) -> str:
    if constraint.kind == "preference":
        return "Applied"
    if any(each.broken for each in measures):
        return "BROKEN"
    return "Binds" if any(each.at_limit for each in measures) else "Does not bind"


def _said(constraint: Constraint, measures: Sequence[Measure]) -> str:
    """The rule's sentence, and where the award meets its limit."""
    tight = [each for each in measures if each.at_limit or each.broken]
    where = [f"{_part(each)} ({number(float(each.amount))})" for each in tight if _part(each)]
    return _sentence(constraint) + (f" At the limit: {listed(where)}." if where else "")


def _sentence(constraint: Constraint) -> str:
    return f"{constraint.name}: " * ("name" in constraint.fields) + f"{constraint}."


def _part(measure: Measure) -> str:
    return " on ".join(name for name in (measure.bidder, measure.item) if name is not None)


def _measures(judged: _Judged) -> Iterator[Sequence[str]]:
    """A row for each part of a rule, other than those in which nothing is won."""
    yield ["rule", "applied to", "comes to", "at least", "at most", "result"]
    for constraint, measures in judged:
        shown = [m for m in measures if m.amount or m.broken or m.at_limit or not _part(m)]
        for each in shown:
            limited = each.least is not None or each.most is not None
            total = each.amount if limited else each.amount or None
            amounts = map(_amount, (total, each.least or None, each.most))
            yield [_sentence(constraint), _part(each), *amounts, _verdict(constraint, [each])]
        if not shown:
            yield [_sentence(constraint), "", "", "", "", _verdict(constraint, measures)]
