"""Run: who won what and pays what, and why."""

from typing import Any

import streamlit as st

import mechanisms
from auction import Auction, InputError, Outcome
from auction.base.text import counted, quoted
from mechanisms.greedy.words import RANKINGS
from ui.app import choices, outcomes, reproduce, session
from ui.app.charts.payments import payments
from ui.app.downloads import download
from ui.app.markup import Html, joined
from ui.app.parts import heading, note, notice, paged, truthfulness, write
from ui.app.results import outcome_of
from ui.app.terms import HELP

_CARDS_SHOWN = 12


def show() -> None:
    hand = session.current().hand
    name = choices.mechanism_row("run-mechanism")
    main, side = st.columns([5, 3], gap="large")
    with side:
        options = _settings(name)
    with main:
        outcome = outcome_of(hand.market, name, **options)
        shown = _bidders(hand.market, outcome, _summary(name, outcome))
        _reproduce(hand, name, options)
    with side:
        download_title = heading(
            "Download the outcome", "JSON holds all of it, and can be verified."
        )
        write(_payments(hand.market, outcome, shown), download_title)
        with st.container(horizontal=True):
            for format in ("json", "csv", "xlsx"):
                download(outcome, format)


def _summary(name: str, outcome: Outcome) -> Html:
    promise = outcome.guarantee
    return joined(
        heading(joined(name, truthfulness(promise)), mechanisms.get(name).summary),
        notice("info", str(promise)),
        outcomes.warnings(outcome.warnings),
        outcomes.totals(outcome),
        outcomes.no_winner(outcome),
    )


def _settings(name: str) -> dict[str, Any]:
    """The seed, which the session keeps, and the mechanism's options."""
    visitor = session.current()
    key, seed = "run-seed", visitor.seeds.get(name, visitor.hand.seed)
    if key not in st.session_state or st.session_state["run-seed-shown"] != seed:
        st.session_state.update({key: str(seed), "run-seed-shown": seed})

    def change() -> None:
        if (typed := st.session_state[key].strip()).isdecimal():
            visitor.seeds[name] = int(typed)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input("Seed", max_chars=40, key=key, help=HELP["seed"], on_change=change)
        outcomes.draw_again(name)
    if not typed.strip().isdecimal():
        raise InputError(f"must be a whole number, 0 or more, but is {quoted(typed)}", "seed")
    if "rule" not in mechanisms.get(name).options or callable(mechanisms.get(name).function):
        st.empty()  # so that the elements below keep their places, and are not built again
        return {}
    rule = st.selectbox(
        "Ranking rule",
        RANKINGS,
        None,
        format_func=lambda rule: f"{rule}: {RANKINGS[rule]}",
        placeholder="The default",
        help="To keep the guarantee, choose it before you see the bids.",
        key="run-rule",
        persist_state="session",
    )
    return {} if rule is None else {"rule": rule}


def _bidders(market: Auction, outcome: Outcome, summary: Html) -> list[str]:
    """Below the summary, a card for each bidder on this page of the list. Returns those shown."""
    winners = outcomes.winners_by_value(outcome)
    names = winners + [name for name in market.bidders if name not in outcome.winners]
    if len(names) > _CARDS_SHOWN:
        write(summary, note(f"The list opens with the {counted(len(winners), 'winner')}."))
        summary = Html()
    key = f"run-{session.current().serial}"
    shown = [names[row] for row in paged(names, key, _CARDS_SHOWN, "Find a bidder")]
    write(summary, outcomes.cards(market, outcome, shown, unfolded=True), heading("Reproduce it"))
    return shown


def _payments(market: Auction, outcome: Outcome, shown: list[str]) -> str:
    if not (winners := [outcome.winners[name] for name in shown if name in outcome.winners]):
        return ""
    title = heading("Winning bids and payments", "The faint part is what a winner keeps.")
    return joined(title, payments(market, winners))


def _reproduce(hand: session.Hand, name: str, options: dict[str, Any]) -> None:
    seed = session.current().seeds.get(name, hand.seed)
    commands = reproduce.commands(hand, name, seed, options)
    places = st.tabs(list(commands)) if len(commands) > 1 else [st.container()]
    for place, command in zip(places, commands.values(), strict=True):
        place.code(command, None, wrap_lines=True)
    st.code(reproduce.python_code(hand, name, seed, options), "python", wrap_lines=True)
    if hand.scenario is None:
        download(hand.market, "json", f"The bids, as {reproduce.AUCTION_FILE}")
