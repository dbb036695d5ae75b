"""The opening page: three ways on, and the bids in hand under two mechanisms."""

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import counted
from auction.charts import bids, lottery
from auction.model.item_demand import demand
from mechanisms.explaining.how_it_works import method
from mechanisms.registry import (
    DEFAULT,
    DEFAULT_FAST,
    DEFAULT_FIRST_PRICE,
)
from ui.app import charting, choices, outcomes, session, story
from ui.app.editing import upload
from ui.app.pages import link
from ui.app.palette import colours
from ui.app.parts import heading, note, write
from ui.app.results import outcome_of, reporting

_WINNERS_SHOWN = 4


def show() -> None:
    selected = session.current().selected
    _ways_on()
    market, pair = selected.market, _pair(selected)
    first, *sides = st.columns([5, 6, 5], gap="large")
    with first:
        _bids(market)
    for column, name in reversed([*zip(sides, pair, strict=True)]):  # the quicker one first
        with column, reporting(name):
            _side(market, outcome_of(market, name))


def _ways_on() -> None:
    learn, analyse, hold = st.columns(3, border=True)
    with learn:
        write(heading("Learn", "Follow the auction below, step by step."))
        with st.container(horizontal=True, gap="small"):
            link("lottery", "How the lottery is made →")
            link("cheat", "Why a lie fails →")
    with analyse:
        write(heading("Analyse my bids"))
        upload.uploader("start-upload")
    with hold:
        write(heading("Hold an auction", "In a sale or a class, people bid from their own phones."))
        link("hold", "Hold this auction →")


def _pair(selected: session.NamedAuction) -> tuple[str, str]:
    """The usual mechanism, beside that of the story or one to set it against."""
    main, market = choices.usual_mechanism(selected), selected.market
    fast = main == DEFAULT or choices.is_long_list(market)
    usual = DEFAULT_FAST if fast else DEFAULT_FIRST_PRICE
    return main, story.mechanism(selected, main) or usual


def _bids(market: Auction) -> None:
    wanted, title = (
        demand(market.schedules, len(market.items)),
        "The offers" if market.rules.side == "buy" else "The bids",
    )
    if len(wanted.items) == 0:
        write(heading(title, "There are none yet."))
    else:
        write(heading(title, *filter(None, [market.description])))
        charting.show(bids.wants(market, wanted), titled=False)
    write(outcomes.warnings(market.warnings))
    with st.container(horizontal=True, gap="small"):
        link("build", "Change the bids →", "Edit")
        link("run", "See every price explained →")


def _side(market: Auction, outcome: Outcome) -> None:
    name, winners = outcome.mechanism, outcomes.winners_by_value(outcome)
    more = len(winners) - _WINNERS_SHOWN
    write(
        outcomes.title(outcome, summary=False),
        note(method(name, market.rules.side, market.rules.constraints).winners),
    )
    if outcome.randomized:
        if len(outcome.lottery.bidders) <= lottery.BIDS_SHOWN:
            charting.show(lottery.timeline(outcome, colours(market)), titled=False)
        else:
            charting.show(lottery.welfare_along(outcome, mechanisms.spread(outcome)), titled=False)
        outcomes.draw_again(name)
    write(
        outcomes.cards(market, outcome, winners[:_WINNERS_SHOWN], unfolded=False),
        note(f"And {counted(more, 'more winner')}, on the Run page.") if more > 0 else "",
        outcomes.no_winner(outcome),
        outcomes.totals(outcome),
        outcomes.warnings(text for text in outcome.warnings if text not in market.warnings),
    )
