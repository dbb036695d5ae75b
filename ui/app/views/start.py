"""The opening page: Lavi-Swamy beside a rival, on an auction that has already run."""

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import counted
from ui.app import outcomes, session, story
from ui.app.charts import lottery
from ui.app.editing import upload
from ui.app.markup import joined, tag
from ui.app.pages import link
from ui.app.parts import heading, note, truthfulness, write
from ui.app.results import outcome_of, reporting

_LOTTERY, _RANKING = "lavi-swamy", "greedy"
_WINNERS_SHOWN = 5
_ADVICE = "Open a winner to see why it pays that price, then see whether lying would have paid."
_READING = "To see how the file was read, or to read it another way, go to Build and then Upload."


def show() -> None:
    hand = session.current().hand
    market, rival = hand.market, story.mechanism(hand, _LOTTERY) or _RANKING
    with st.container(horizontal=True, vertical_alignment="center", gap="large", key="story"):
        warnings = [*market.warnings, _READING] if market.warnings else []
        write(tag("p", "story", market.description or _ADVICE), outcomes.warnings(warnings))
        upload.uploader("start-upload")

    found = {}
    sides = dict(zip((_LOTTERY, rival), st.columns(2, gap="large"), strict=True))
    for name in (rival, _LOTTERY):  # the quicker one first, to show while the other runs
        with sides[name], reporting(name):
            found[name] = outcome_of(market, name)
            _side(market, found[name])
    with st.container():
        if _LOTTERY in found and found[_LOTTERY].lottery.bidders:
            _lottery(market, found[_LOTTERY])
    with st.container(horizontal=True):
        link("run", "See every price explained →")
        link("cheat", "See whether lying pays →")
        link("build", "Change the bids →")


def _side(market: Auction, outcome: Outcome) -> None:
    winners = outcomes.winners_by_value(outcome)
    more = len(winners) - _WINNERS_SHOWN
    write(
        heading(
            joined(outcome.mechanism, truthfulness(outcome.guarantee)),
            mechanisms.get(outcome.mechanism).summary,
        ),
        outcomes.totals(outcome),
        outcomes.cards(market, outcome, winners[:_WINNERS_SHOWN], unfolded=False),
        note(f"And {counted(more, 'more winner')}, on the Run page.") if more > 0 else "",
        outcomes.no_winner(outcome),
        outcomes.warnings(text for text in outcome.warnings if text not in market.warnings),
    )


def _lottery(market: Auction, outcome: Outcome) -> None:
    entries = len(outcome.lottery.bidders)
    with st.container(horizontal=True, vertical_alignment="center"):
        if entries <= lottery.BIDS_SHOWN:
            lead = "A bid wins if the draw falls on its bar. At no point is an item oversold."
        else:
            lead = f"Each point is an allocation, made up from {counted(entries, 'bid')}."
        write(heading(f"The lottery of {_LOTTERY}", lead))
        outcomes.draw_again(_LOTTERY)
    if entries <= lottery.BIDS_SHOWN:
        write(lottery.timeline(market, outcome))
    else:
        write(lottery.welfare_along(outcome, mechanisms.spread(outcome)))
