"""Run: who won what and pays what, and why."""

from typing import Any

import streamlit as st

import mechanisms
from auction import Auction, InputError, Outcome
from auction.base.text import counted, quoted
from auction.charts.payments import payments
from mechanisms.explaining.search_notes import SOLVER_TIES, gap_note, left_ties
from ui.app import charting, choices, outcomes, reproduce, session
from ui.app.downloads import download, private_pages
from ui.app.markup import Html, joined
from ui.app.option_fields import option_fields
from ui.app.pages import link, streamlit_page
from ui.app.palette import colours
from ui.app.parts import failure, heading, note, notice, paged, write
from ui.app.results import outcome_of
from ui.app.rounds import show_rounds
from ui.app.terms import HELP, words_for
from ui.app.views import advise

_CARDS_SHOWN = 12
_BROKEN = "This mechanism is broken on purpose, to show a mistake. Hold no real auction with it."


def show() -> None:
    selected = session.current().selected
    market, name = selected.market, choices.mechanism_row("run-mechanism")
    settings = st.container(horizontal=True, vertical_alignment="bottom")
    with settings:
        options = option_fields(mechanisms.get(name), market.rules, "run", width=170)
    try:
        outcome = outcome_of(market, name, **options)
    except InputError as error:
        write(failure(error))
        if st.button("Edit the items, their prices or the rules"):
            st.session_state["build-part"] = "Edit"
            st.switch_page(streamlit_page("build"))
        if market.rules.all_constraints:
            link("what_if", "Change the constraints →")
        return
    with settings:
        seed = _seed(name) if _is_drawn(mechanisms.get(name), outcome) else None
    show_rounds(outcome)
    main, side = st.columns([5, 3], gap="large")
    with main:
        advise.point_here(market, outcome)
        if left_ties(outcome):
            write(notice("info", SOLVER_TIES))
        shown = _bidders(market, outcome, _summary(market, name, outcome))
        outcomes.by_item(outcome, f"run-items-{session.current().serial}")
    with side:
        _payments(market, outcome, shown)
        _downloads(market.with_fields(title=selected.title), outcome)
    _reproduce(selected, name, seed, options)


def _summary(market: Auction, name: str, outcome: Outcome) -> Html:
    promise, mechanism = outcome.guarantee, mechanisms.get(name)
    return joined(
        outcomes.title(outcome),
        notice("bad", _BROKEN) if mechanism.cautionary else "",
        notice("info", *filter(None, [str(promise), gap_note(outcome.reasons.get("gap"))])),
        outcomes.warnings(outcome.warnings),
        outcomes.given_away(market, outcome),
        outcomes.totals(outcome),
        outcomes.no_winner(outcome),
    )


def _is_drawn(mechanism: mechanisms.Mechanism, outcome: Outcome) -> bool:
    """Whether the seed picked a point of a lottery, or may have done more, such as set an order."""
    return outcome.randomized or (mechanism.needs_draw and not mechanism.fixes_lottery)


def _seed(name: str) -> int:
    """The seed, which the session keeps."""
    visitor = session.current()
    key, seed = "run-seed", visitor.seeds.get(name, visitor.selected.seed)
    if key not in st.session_state or st.session_state["run-seed-shown"] != seed:
        st.session_state.update({key: str(seed), "run-seed-shown": seed})

    def change() -> None:
        if (typed := st.session_state[key].strip()).isdecimal():
            visitor.set_seed(name, int(typed))

    typed = st.text_input(
        "Seed", max_chars=40, key=key, help=HELP["seed"], on_change=change, width=200
    )
    outcomes.draw_again(name)
    if not typed.strip().isdecimal():
        raise InputError(f"must be a whole number, 0 or more, but is {quoted(typed)}", "seed")
    return seed


def _bidders(market: Auction, outcome: Outcome, summary: Html) -> list[str]:
    """Below the summary, a card for each bidder on this page of the list. Returns those shown."""
    winners = outcomes.winners_by_value(outcome)
    names = winners + [name for name in market.bidders if name not in outcome.winners]
    if len(names) > _CARDS_SHOWN:
        write(summary, note(f"The list opens with the {counted(len(winners), 'winner')}."))
        summary = Html()
    key = f"run-{session.current().serial}"
    hint = f"Find a {words_for(market).bidder}"
    shown = [names[row] for row in paged(names, key, _CARDS_SHOWN, hint)]
    write(summary, outcomes.cards(market, outcome, shown, unfolded=True))
    return shown


def _payments(market: Auction, outcome: Outcome, shown: list[str]) -> None:
    if winners := [outcome.winners[name] for name in shown if name in outcome.winners]:
        charting.show(payments(winners, colours(market), market.rules.side == "buy"))


def _downloads(market: Auction, outcome: Outcome) -> None:
    award = " The workbook has an award to sign." * outcome.buying
    write(heading("Download the outcome", f"JSON holds all of it, and can be verified.{award}"))
    with st.container(horizontal=True):
        for format in ("json", "csv", "xlsx"):
            download(outcome, format)
    words = words_for(market)
    lead = (
        f"A page for each, with its own result and the reasons, and no other {words.bidder} named."
    )
    write(heading(f"Tell the {words.bidder}s", lead))
    with st.container(horizontal=True):
        private_pages(market, outcome)
    link("hold", "Hold this auction, with bids from phones →")


def _reproduce(
    selected: session.NamedAuction, name: str, seed: int | None, options: dict[str, Any]
) -> None:
    with st.expander("Reproduce it, in a terminal or in Python"):
        commands = reproduce.commands(selected, name, seed, options)
        places = st.tabs(list(commands)) if len(commands) > 1 else [st.container()]
        for place, command in zip(places, commands.values(), strict=True):
            place.code(command, None, wrap_lines=True)
        st.code(reproduce.python_code(selected, name, seed, options), "python", wrap_lines=True)
        if selected.scenario is None:
            download(selected.market, "json", f"The auction, as {reproduce.AUCTION_FILE}")
