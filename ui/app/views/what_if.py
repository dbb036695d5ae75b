"""What if: the constraints as a list of sentences, what each costs, and scenarios side by side."""

from itertools import count

import streamlit as st

import mechanisms
from auction import Auction, InputError
from auction.base.text import money
from mechanisms.studies.rule_costs.case import Case
from mechanisms.studies.rule_costs.report import AFTER_THE_BIDS
from ui.app import session, side_by_side, tables
from ui.app.editing.bound import bound
from ui.app.editing.constraint_form import constraint_form
from ui.app.editing.constraint_list import listed, replace_with, sentence, under
from ui.app.markup import Html, joined, tag
from ui.app.pages import link
from ui.app.parts import failure, heading, note, notice, write
from ui.app.results import offer_more_time, remembered, working
from ui.app.session import Listed

_QUICK_LINES = 200
_forms = count()


def show() -> None:
    visitor = session.current()
    market = visitor.selected.market
    rules, costs = st.columns([6, 5], gap="large")
    with costs:
        write(heading("What each rule costs", "The best award with a rule, and without it."))
        gap = _gap()
        report = _report(market, gap, visitor.time_limit) if _is_wanted(market) else None
        if report:
            _costs(report)
    with rules:
        _list(market, report)
        _form(market)
        write(notice("warn", AFTER_THE_BIDS))
        link("run", "Run the auction under these rules →")
    if report:
        side_by_side.show(market, report.cases[0], report.cases[-1], gap)


def _gap() -> float | None:
    typed = st.number_input(
        "Stop within this % of the best",
        0.0,
        100.0,
        None,
        0.5,
        "%g",
        placeholder="Prove the best",
        key="what-if-gap",
        persist_state="session",
        width=220,
    )
    return typed / 100 if typed else None


def _is_wanted(market: Auction) -> bool:
    """A large market is solved only on request, since every change of a rule starts anew."""
    return len(market.schedules.lines.values) <= _QUICK_LINES or st.toggle(
        "Work out the costs, which takes a search for each rule", key="what-if-wanted"
    )


@remembered
def _report(market: Auction, gap: float | None, limit: float) -> "mechanisms.WhatIf":
    each = limit / (len(market.rules.all_constraints) + 1)
    with working("What if") as limits:
        return mechanisms.what_if(
            market, gap=gap, time_limit=each, progress=limits["progress"], workers=1
        )


def _costs(report: "mechanisms.WhatIf") -> None:
    (headings, *rows), first = report.table(), report.cases[0]
    if first.error:
        write(failure(InputError(first.error[0].upper() + first.error[1:])))
    tables.show("rule-costs", headings, rows, numeric=2)
    write(note(" ".join(report.notes[bool(first.error) :])))
    if report.timed_out:
        write(notice("warn", "Some searches ran out of time, and show the best award found."))
        offer_more_time("what-if")


def _list(market: Auction, report: "mechanisms.WhatIf | None") -> None:
    rows, serial = listed(), session.current().serial
    lead = "Switch one off to try the auction without it." if rows else "There are none yet."
    write(heading("Constraints", lead))
    if error := st.session_state.pop("constraint-error", None):
        write(notice("bad", error))
    in_force = count(1)
    for place, row in enumerate(rows):
        before, after = rows[:place], rows[place + 1 :]
        switched = [*before, row._replace(on=not row.on), *after]
        mark = _mark(report, next(in_force)) if row.on else tag("span", "quiet", "switched off")
        name, words = row.fields.get("name"), sentence(market, row.fields)
        with st.container(horizontal=True, vertical_alignment="center", border=True, wrap=False):
            st.toggle(
                f"Rule {place + 1} is in force",
                label_visibility="collapsed",
                **bound(f"rule-on-{serial}-{place}", row.on, lambda _, to=switched: _change(to)),  # type: ignore[misc]
            )
            said = joined(tag("b", "", f"{name}: ") if name else "", f"{words}. ", mark)
            write(tag("p", "" if row.on else "quiet", said))
            st.button("Change", key=f"change-{place}", on_click=_open, args=(place,))
            st.button("Remove", key=f"remove-{place}", on_click=_change, args=(before + after,))


def _mark(report: "mechanisms.WhatIf | None", number: int) -> Html:
    if report is None:
        return Html()
    cases: tuple[Case, Case] = report.cases[0], report.cases[number]
    if (cost := report.costs[number]) is None:
        blocks = cases[1].total is not None and not cases[0].timed_out
        return tag("span", "mark bad", "in conflict") if blocks else Html()
    about = "about " * any(case.gap for case in cases)
    if cost < 0:
        return tag("span", "mark good", f"gains {about}{money(-cost)}")
    return tag("span", f"mark {'warn' if cost else 'good'}", f"costs {about}{money(cost)}")


def _change(rows: list[Listed]) -> None:
    try:
        replace_with(rows)
    except InputError as error:
        st.session_state["constraint-error"] = f"Nothing was changed: {error.problems[0].cause}."


def _open(place: int) -> None:
    """The form holds until the auction changes. A place after the last one adds a constraint."""
    st.session_state["constraint-form"] = session.current().serial, place, next(_forms)


def _form(market: Auction) -> None:
    rows = listed()
    serial, place, number = st.session_state.get("constraint-form", (None, 0, 0))
    if serial != session.current().serial:
        st.button("Add a constraint", icon=":material/add:", on_click=_open, args=(len(rows),))
        return
    old = rows[place] if place < len(rows) else Listed({})
    with st.container(border=True):
        fields = constraint_form(market, old.fields, f"constraint-{number}")
        changed = [*rows[:place], Listed(fields), *rows[place + 1 :]]
        fault = _fault(market, changed, fields)
        write(notice("warn", fault) if fault else notice("info", f"{sentence(market, fields)}."))
        with st.container(horizontal=True):
            st.button(
                "Save", type="primary", disabled=bool(fault), on_click=_change, args=(changed,)
            )
            st.button("Cancel", on_click=st.session_state.pop, args=("constraint-form", None))


def _fault(market: Auction, rows: list[Listed], fields: dict[str, object]) -> str:
    if not fields.keys() - {"kind", "name", "bidders", "items", "per", "min_units"}:
        return "Fill in at least one amount."
    try:
        under(market, rows)
    except InputError as error:
        place, cause = error.problems[0]
        return (
            f"{place.rpartition('.')[2].replace('_', ' ').capitalize()}: {cause.replace('_', ' ')}."
        )
    return ""
