"""Rows that may be no bids: withdrawn ones, and the other side of an exchange."""

import re
from collections.abc import Iterator
from itertools import repeat

from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, cause, refusal, several
from auction.formats.common.usual_answers import BUY
from auction.formats.sheets.cells.grid import filled_down, folded
from auction.formats.sheets.cells.headings import (
    TICKS,
    heading_words,
    is_estimate,
    is_total,
    vocabulary,
)
from auction.formats.sheets.layouts.header import Header

_STATUS = vocabulary("status state statut état estado stato situação stand статус 状态")
_VOID = vocabulary(
    "withdrawn withdrew withdraw withdrawal cancelled canceled cancel retracted revoked rejected "
    "invalid void voided disqualified deleted expired superseded ineligible noncompliant inactive "
    "excluded zurückgezogen storniert ungültig abgelehnt widerrufen ausgeschlossen retiré retirée "
    "annulé annulée rejeté rejetée retirada retirado anulada anulado cancelada cancelado rechazada "
    "ritirata ritirato annullata annullato ingetrokken geannuleerd ongeldig wycofana отозвана"
)
_VOID_ALONE = vocabulary("late duplicate draft declined test")
_VALID = vocabulary(
    "valid active eligible compliant approved accepted confirmed qualified verified gültig valide "
    "válida válido valida geldig"
)
_STANDING = _VALID | vocabulary(
    "ok open live submitted received placed winning won winner outbid lost losing leading new "
    "complete completed final paid sold awarded aktiv activa"
)
_CONDITIONS = vocabulary("deposit paid registered agree agreed terms")
_BUYS = vocabulary("buy buyer buying bid b demand purchase kauf kaufen käufer achat compra koop")
_SELLS = vocabulary(
    "sell seller selling ask offer s supply sale verkauf verkaufen verkäufer vente venta venda "
    "vendita verkoop"
)
_SIDES = vocabulary("side direction buy sell b s type role action seite richtung sens lado tipo")
_BIDDERS_SEARCHED = 10_000
_VALUES_KEPT = 50
_MAY_VOID = re.compile("|".join(sorted({word[:4] for word in _VOID})) + r"|[^\x00-\x7f]")
_LIMIT_IN_WORDS = re.compile(
    r"\b(?:moq|min(?:imum|\.)? (?:order|purchase|quantity|qty)|max(?:imum|\.)? (?:order|of \d)"
    r"|all or no(?:ne|thing)|only (?:valid )?(?:if|with|together)|(?:limit(?:ed to)?|up to) \d"
    r"|mindest(?:bestell|abnahme|menge)|pedido m[ií]nimo|commande minim)"
)


def check_rows(
    header: Header, terms: SellerTerms, options: ReadOptions, asked: Problems, warnings: list[str]
) -> str:
    """Ask about columns of status. Returns the heading of one that says that all rows sell."""
    sellers = ""
    ignored = {at for h in several(options.get("ignore")) for at in header.headed(h, "--ignore")}
    filtered = {header.headed(h, "--exclude")[0] for h in options.get("exclude") or ()}
    taken = {at for columns in header.found.values() for at in columns} | ignored
    taken |= header.aside - filtered
    columns = [at for at in range(min(len(header.cells), 200)) if at not in taken]
    columns = [at for at in columns if header.heading(at) not in (terms.supplies or ())]
    for at, values in _values(header, columns).items():
        heading, words = header.heading(at), set(heading_words(header.cells[at]))
        if not heading:
            continue
        place, all_stand = header.place(header.row, at), Answer("all stand", {"ignore": [heading]})
        if _is_side(words, values):
            header.aside.add(at)
            sellers = _one_side(heading, values, place) or sellers
        elif void := _void(words, values, at in filtered):
            header.aside.add(at)
            some = listed(quoted(values[value]) if value else "nothing" for value in void)
            said = f"Some rows say {some} under {quoted(heading)}, and may be no bids"
            leave = Answer(
                "they are to be left out", {"exclude": {heading: [values[v] for v in void]}}
            )
            asked.add(place, cause("exclude", said, leave, all_stand))
        elif words & _STATUS and at not in filtered and (odd := _unknown(words, values)):
            header.aside.add(at)
            answers = (
                Answer(
                    f"rows with {quoted(values[v])} are no bids",
                    {"exclude": {heading: [values[v]]}},
                )
                for v in odd
            )
            said = f"The rows differ under {quoted(heading)}, so some may be no bids"
            asked.add(place, cause("exclude", said, *answers, all_stand))
        elif words & _CONDITIONS and (unmet := _unticked(values)):
            said = f"Bids stand although {quoted(heading)} is not ticked for them"
            leave = Answer("they are to be left out", {"exclude": {heading: unmet}})
            warnings.append(assumption("exclude", said, all_stand._replace(assumed=True), leave))
        elif noted := [values[v] for v in values if not _VOID.isdisjoint(heading_words(v))]:
            said = f"A bid stands although it says {quoted(noted[0])} under {quoted(heading)}"
            leave = Answer("it is to be left out", {"exclude": {heading: noted[:5]}})
            warnings.append(assumption("exclude", said, all_stand._replace(assumed=True), leave))
        elif limited := [values[v] for v in values if _LIMIT_IN_WORDS.search(v)]:
            said = f"{quoted(limited[0], 100)} under {quoted(heading)} was not read as a limit"
            free = all_stand._replace(words="its bid stands without it", assumed=True)
            leave = Answer("its bid is to be left out", {"exclude": {heading: limited[:1]}})
            warnings.append(assumption("exclude", said, free, leave))
    return sellers


def check_for_estimate(header: Header, draft: Draft, options: ReadOptions) -> None:
    """A tabulation often lists the owner's own estimate among the bidders."""
    columns = [at for at in header.found.get("bidder", ()) if at not in header.added]
    if len(columns) != 1 or len(draft.bidders) > _BIDDERS_SEARCHED or header.is_ours():
        return
    heading, names = header.heading(columns[0]), list(filter(is_estimate, draft.bidders))
    if names and heading and heading not in (options.get("exclude") or ()):
        leave = Answer("its rows are to be left out", {"exclude": {heading: names}})
        stay = Answer("it is a bidder", {"exclude": {heading: []}})
        words = f"{quoted(names[0])} may be your own estimate, and no bidder"
        draft.warnings.append(assumption("exclude", words, leave, stay._replace(assumed=True)))


def _values(header: Header, columns: list[int]) -> dict[int, dict[str, str]]:
    """Each column's first few values, and any that voids or limits a bid, as first spelt."""
    found: dict[int, dict[str, str]] = {at: {} for at in columns}
    seen: dict[int, set[str]] = {at: set() for at in columns}
    for at, cell in _cells(header, columns) if columns else ():
        if cell in seen[at]:
            continue
        if len(seen[at]) < _VALUES_KEPT:
            seen[at].add(cell)
        elif not _may_matter(cell):
            continue
        if len(found[at]) < 4 * _VALUES_KEPT:
            found[at].setdefault(folded(cell), " ".join(cell.split()))
    return found


def _may_matter(cell: str) -> bool:
    text = cell.lower()
    voids = _MAY_VOID.search(text) and not _VOID.isdisjoint(heading_words(cell))
    return bool(voids or (" " in cell and _LIMIT_IN_WORDS.search(text)))


def _cells(header: Header, columns: list[int]) -> Iterator[tuple[int, str]]:
    """Each column's cells in order, less a row of totals, and maybe less those seen before."""
    if header.columns:
        for at in columns:
            yield from zip(repeat(at), header.columns[1][at].unique().to_pylist())
        return
    for _, cells in header.body():
        if not (is_total(cells[0]) and sum(map(bool, cells)) < 3):
            for at in columns:
                yield at, filled_down(cells[at])


def _plain(value: str) -> str:
    return "".join(heading_words(value))


def _is_side(heading: set[str], values: dict[str, str]) -> bool:
    said = set(map(_plain, values)) - {""}
    if not said or not said <= _BUYS | _SELLS:
        return False
    if heading & _SIDES:
        return bool(heading - {"type", "tipo"}) or not said <= {"b", "s", "offer", "sale"}
    return bool(said & _BUYS - {"b"}) and bool(said & _SELLS - {"s"})


def _one_side(heading: str, values: dict[str, str], place: str) -> str:
    """The heading, if every row sells."""
    buys = [values[value] for value in values if _plain(value) in _BUYS]
    sells = [values[value] for value in values if _plain(value) in _SELLS]
    if buys and sells:
        raise refusal(
            "exchange",
            "Some rows buy and others sell, and an exchange is not supported",
            Answer("you sell to the rows that buy", {"exclude": {heading: sells}, "side": "sell"}),
            Answer("you buy from the rows that sell", {"exclude": {heading: buys}, **BUY.options}),
            place=place,
        )
    return heading if sells else ""


def _void(heading: set[str], values: dict[str, str], filtered: bool) -> list[str]:
    """The values that say that a row is no bid."""
    ticks = {value: (TICKS | {"0": 0, "1": 1, "si": 1, "sí": 1}).get(value) for value in values}
    if len(heading) <= 3 and heading & _VOID:
        return [value for value, tick in ticks.items() if tick != 0]
    if len(heading) <= 3 and heading & _VALID and None not in ticks.values():
        unticked = [value for value, tick in ticks.items() if not tick]
        return unticked if len(unticked) < len(ticks) else [value for value in unticked if value]
    if heading & _STATUS:
        void = _VOID | _VOID_ALONE | {"not", "non"}
        return [value for value in values if not void.isdisjoint(heading_words(value))]
    return [] if filtered else [value for value in values if _plain(value) in _VOID]


def _unticked(values: dict[str, str]) -> list[str]:
    """The values that say no, in a column of ticks that also has a yes."""
    ticks = {TICKS.get(value) for value in values}
    return [values[value] for value in values if not TICKS[value]] if ticks == {0, 1} else []


def _unknown(heading: set[str], values: dict[str, str]) -> list[str]:
    """The values of a status that varies and is not known to stand. A `State` may be Ohio."""
    said = [value for value in values if value]
    odd = [value for value in said if _plain(value) not in _STANDING]
    placelike = heading & {"state", "estado", "stato", "stand"} and len(odd) == len(said)
    return odd if len(values) > 1 and not placelike else []
