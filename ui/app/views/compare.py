"""Compare: mechanisms side by side against the optimum, here and over generated markets."""

from dataclasses import replace

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import number, percent
from ui.app import choices, outcomes, session, sweeping
from ui.app.charts import welfare
from ui.app.markup import Html, joined, tag
from ui.app.pages import link
from ui.app.palette import NEUTRAL, chip, colours, key
from ui.app.parts import heading, note, notice, paged, table, truthfulness, write
from ui.app.results import offer_more_time, remembered, working
from ui.app.terms import term

_HERE = "This auction"
_CAUTIONARY = "Add the cautionary mechanisms, each of which shows a mistake"
_BIDDERS_SHOWN = 10
_ALL_BIDDERS = "#3b8fd4"

Utilities = dict[str, dict[str, float]]
"""By mechanism, the expected utility of each bidder that can win."""


def show() -> None:
    visitor = session.current()
    market = visitor.hand.market
    quick = session.is_quick(market)
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        here = choices.part("compare-part", [_HERE, "A sweep over generated markets"]) == _HERE
        cautionary = here and quick and st.toggle(_CAUTIONARY)
    if not here:
        sweeping.show()
        return
    if len(market.values) == 0:
        write(notice("info", "There is no bid to compare the mechanisms on yet."))
        link("build", "Add bids →")
        return
    if not quick and not _asked(visitor):
        return
    chosen = tuple(map(mechanisms.get, mechanisms.names(cautionary=quick)))
    # The library's own limits give up on the optimum sooner, and none is above our first one.
    limit = None if visitor.time_limit == session.FIRST_TIME_LIMIT else visitor.time_limit
    comparison, utilities = _compared(market, chosen, visitor.hand.seed, limit)
    if quick and not cautionary:
        usual = mechanisms.names()
        comparison = replace(comparison, rows=tuple(r for r in comparison if r.mechanism in usual))
        utilities = {name: gains for name, gains in utilities.items() if name in usual}
    if any(row.timed_out for row in comparison):
        offer_more_time("compare")
    write(
        _chart(market, comparison, utilities),
        _table(comparison),
        note(" ".join([*comparison.notes, "Posted-price is shown for one seed."])),
        note("Compare on past or made-up bids. Choosing after seeing live ones makes lying pay."),
        outcomes.warnings(comparison.warnings),
        heading(joined("Each bidder's ", term("utility"))),
    )
    _utilities(market, utilities)


def _asked(visitor: session.Session) -> bool:
    """Whether the visitor wants a comparison that may take a while."""
    if st.session_state.get("compared") == visitor.serial:
        return True
    write(note("On an auction of this size, the search for the optimum can take a while."))
    st.button(
        "Compare the mechanisms",
        type="primary",
        on_click=lambda: st.session_state.update(compared=visitor.serial),
    )
    return False


@remembered
def _compared(
    market: Auction, chosen: tuple[mechanisms.Mechanism, ...], seed: int, limit: float | None
) -> tuple[mechanisms.Comparison, Utilities]:
    with working("Comparing") as limits:
        comparison = mechanisms.compare(
            market, chosen, seed, time_limit=limit, progress=limits["progress"], workers=1
        )

    def utilities(outcome: Outcome) -> dict[str, float]:
        able = set(outcome.lottery.bidders)
        return {b: mechanisms.utility(market, outcome, b) for b in market.bidders if b in able}

    return comparison, {row.mechanism: utilities(row.outcome) for row in comparison if row.outcome}


def _chart(market: Auction, comparison: mechanisms.Comparison, utilities: Utilities) -> Html:
    colour = colours(market)
    few = len(colour) <= _BIDDERS_SHOWN
    parts = {}
    for name, gains in utilities.items():
        bidders = [(bidder, colour[bidder], gain) for bidder, gain in gains.items()]
        together = [("All bidders", _ALL_BIDDERS, sum(gains.values()))]
        seller = ("The seller", NEUTRAL, comparison[name].expected_revenue or 0.0)
        parts[name] = [seller, *(bidders if few else together)]
    legend = [
        ("The seller", NEUTRAL),
        *(colour.items() if few else [("All bidders", _ALL_BIDDERS)]),
    ]
    lead = "The seller gets the ", term("revenue"), " and each bidder its ", term("utility")
    benchmark = comparison.benchmark
    return joined(
        heading("Who gets the welfare", *lead, ", if all bid their true values."),
        key(legend),
        welfare.shares(parts, benchmark.value, benchmark.kind) if parts else "",
    )


def _table(comparison: mechanisms.Comparison) -> Html:
    rows = []
    for row in comparison:
        if (outcome := row.outcome) is None:
            cells = [tag("span", "quiet", row.error or ""), *"––––"]
        else:
            promise = outcome.guarantee
            cells = [
                truthfulness(promise),
                percent(1 / promise.ratio) if promise.ratio else "none",
                "–" if row.share is None else percent(row.share),
                number(outcome.expected_welfare),
                number(outcome.expected_revenue),
            ]
        rows.append([tag("b", "", row.mechanism), *cells, f"{row.seconds:.3f}"])
    headers = ["Proven share", "Share", "Expected welfare", "Expected revenue", "Seconds"]
    return table(["Mechanism", "Truthful", *headers], rows, numeric=len(headers))


def _utilities(market: Auction, utilities: Utilities) -> None:
    colour = colours(market)
    names = sorted(colour, key=lambda b: -sum(gains.get(b, 0) for gains in utilities.values()))
    listing = f"utilities-{session.current().serial}"
    rows = [
        [chip(name, colour[name]), *(number(gains.get(name, 0)) for gains in utilities.values())]
        for name in (names[row] for row in paged(names, listing, _BIDDERS_SHOWN, "Find a bidder"))
    ]
    write(table(["Bidder", *utilities], rows, numeric=len(utilities)))
