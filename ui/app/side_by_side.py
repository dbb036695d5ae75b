"""Sets of rules that the visitor has kept, with their awards on the bids in hand."""

from collections.abc import Iterator, Sequence

import streamlit as st

from auction import Auction, InputError
from auction.base.decimals import exact
from auction.base.text import money
from auction.workers.work import Work
from mechanisms.studies.rule_costs.case import Case
from ui.app import session, tables
from ui.app.editing.constraint_list import listed, replace_with, sentence, under
from ui.app.markup import Html, badges, joined, label, tag
from ui.app.palette import chip, colours
from ui.app.parts import heading, note, paged, write
from ui.app.results import remembered, working
from ui.app.session import Listed
from ui.app.terms import words_for

_MOST_KEPT = 4
_WINNERS_SHOWN = 12


def show(market: Auction, now: Case, free: Case, gap: float | None) -> None:
    """The award as it stands, under each set of rules that was kept, and with no constraint."""
    visitor = session.current()
    lead = "Keep the rules as a scenario, change them, and see who wins what under each."
    write(heading("Scenarios side by side", lead))
    _controls(market)
    kept = [_kept(market, name, rows, gap) for name, rows in visitor.kept_rules.items()]
    cases, rules = [now, *kept, free], [listed(), *visitor.kept_rules.values(), []]
    colour, buying = colours(market), now.buying
    winners = [name for name in market.bidders if any(name in case.award for case in cases)]
    hint = f"Find a {words_for(market).bidder}"
    shown = [winners[n] for n in paged(winners, f"sides-{visitor.serial}", _WINNERS_SHOWN, hint)]
    top: list[Sequence[str]] = [
        ["Rules", *(_rules(market, each) for each in rules)],
        ["Total cost" if buying else "Welfare", *(tag("b", "", c.total_text) for c in cases)],
        ["Against the first", "", *(_difference(now, case) for case in cases[1:])],
    ]

    def rows(names: list[str]) -> Iterator[Sequence[str]]:
        yield from top
        yield from ([chip(name, colour[name]), *(_won(c, name) for c in cases)] for name in names)
        if any(case.bought_elsewhere for case in cases):
            left = (badges(c.bought_elsewhere) if c.bought_elsewhere else "" for c in cases)
            yield ["Bought elsewhere", *left]

    headers = ["", *(case.name for case in cases)]
    tables.show("scenarios", headers, rows(shown), every_row=lambda: rows(winners))
    write(*(note(f"{case.name}: {case.error}.") for case in kept if case.error))


def _controls(market: Auction) -> None:
    visitor = session.current()
    kept = visitor.kept_rules

    def keep() -> None:
        names = (f"Scenario {n}" for n in range(1, _MOST_KEPT + 2))
        unused = next(name for name in names if name not in kept)
        kept[st.session_state["scenario-name"].strip() or unused] = listed()
        st.session_state["scenario-name"] = ""
        visitor.edit()

    def forget(name: str) -> None:
        del kept[name]
        visitor.save()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name of the scenario", max_chars=40, key="scenario-name", width=220)
        st.button("Keep these rules", on_click=keep, disabled=len(kept) >= _MOST_KEPT)
        for name, rows in kept.items():
            with st.popover(label(name)):
                st.button(
                    "Use its rules",
                    key=f"use-{name}",
                    on_click=replace_with,
                    args=(rows,),
                    disabled=bool(_misfit(market, rows)),
                )
                st.button("Forget it", key=f"forget-{name}", on_click=forget, args=(name,))


def _misfit(market: Auction, rows: list[Listed]) -> str:
    """Why kept rules do not suit the market, whose bidders, items or side may have changed."""
    try:
        under(market, rows)
    except InputError as error:
        return error.problems[0].cause
    return ""


def _kept(market: Auction, name: str, rows: list[Listed], gap: float | None) -> Case:
    if cause := _misfit(market, rows):
        return Case(name, market.rules.side == "buy", error=cause)
    return _case(name, under(market, rows), gap, session.current().time_limit)


@remembered
def _case(name: str, market: Auction, gap: float | None, limit: float) -> Case:
    with working(name) as limits:
        return Case.of(name, market, Work(**limits, workers=1), gap)


def _rules(market: Auction, rows: list[Listed]) -> Html:
    names = [row.fields.get("name") or sentence(market, row.fields) for row in rows if row.on]
    return joined(*map(note, names or ["None"]))


def _difference(first: Case, case: Case) -> str:
    if first.total is None or case.total is None:
        return "-"
    more = float(exact(case.total) - exact(first.total))
    return f"{money(abs(more))} {'more' if more > 0 else 'less'}" if more else "the same"


def _won(case: Case, name: str) -> Html:
    if name not in case.award:
        return Html()
    return joined(badges(case.award[name]), f" for {money(case.bids[name])}")
