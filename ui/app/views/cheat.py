"""Try to cheat: one bidder lies, under a truthful and an untruthful mechanism together."""

from typing import NamedTuple

import streamlit as st

import mechanisms
from auction import Auction, Bid, Outcome
from auction.base.text import bundle_words, number, percent
from mechanisms.auditing.unannounced import told
from ui.app import choices, lying, results, session, story
from ui.app.charts.utility import utility as utility_chart
from ui.app.charts.utility import utility_axis
from ui.app.markup import Html, joined
from ui.app.pages import link
from ui.app.palette import colours
from ui.app.parts import figures, heading, note, notice, truthfulness, write
from ui.app.results import remembered, reporting, working

_FINE = tuple(step / 100 for step in sorted({*range(0, 201, 10), 75, 85, 95, 98, 105}))
_COARSE = (0.0, 0.5, 0.7, 0.9, 1.0, 1.1, 1.5, 2.0)
_MANY_LIES, _FEW_LIES = 60, 20


class _Side(NamedTuple):
    """One mechanism's outcomes and utilities: for the truth, and for the lie in hand."""

    truth: Outcome
    lie: Outcome
    honest: float
    lying: float
    curve: dict[float, float]


def show() -> None:
    hand = session.current().hand
    market = hand.market
    if len(market.values) == 0:
        write(notice("info", "There is no bid to lie about yet."))
        link("build", "Add bids →")
        return
    quick = session.is_quick(market)
    usual = ("lavi-swamy", _cheatable(hand)) if quick else ("posted-price", "greedy-clarke")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        likely = story.bidder(hand) or _likely_cheat(
            market, "vcg" if quick else usual[0], hand.seed
        )
        bidder = lying.choose_bidder(market, likely)
        names = [
            choices.mechanism_list(title, f"cheat-{title}-{default}", default)
            for title, default in zip(("Under", "And under"), usual, strict=True)
        ]
        pressed = st.button(
            "Find the best lie",
            type="primary",
            icon=":material/search:",
            help="The audit tries many kinds of lie under both mechanisms, and loads the best.",
        )
    with st.container(), reporting("audit"):
        _audit(market, names, None if quick else bidder, pressed)
    lie = lying.choose_lie(market, bidder)
    if lie is None:
        return
    drawn = quick or st.toggle("Draw the curves, which takes several runs of each mechanism")
    _results(market, names, bidder, lie, (_FINE if quick else _COARSE) if drawn else ())


def _cheatable(hand: session.Hand) -> str:
    """The mechanism of the scenario's story if a lie can pay there, and else pay-as-bid."""
    name = story.mechanism(hand, "lavi-swamy")
    if name and results.outcome_of(hand.market, name).guarantee.truthful == "no":
        return name
    return "pay-as-bid"


def _results(
    market: Auction, names: list[str], bidder: str, lie: lying.Lie, factors: tuple[float, ...]
) -> None:
    sides = []
    for place, (column, name) in enumerate(zip(st.columns(2, gap="large"), names, strict=True)):
        with column, reporting(f"side-{place}"):
            sides.append((column, name, _try(market, name, bidder, lie, factors)))
    axis = utility_axis(level for *_, side in sides for level in (*side.curve.values(), side.lying))
    colour = colours(market)[bidder]
    for column, name, side in sides:
        chart = side.curve, side.honest, side.lying, lie.factor, colour, axis
        with column:
            write(
                heading(joined(name, truthfulness(side.truth.guarantee))),
                _verdict(side, market.bids(bidder), lie.bids),
                note(
                    f"Honest, it {_gets(side.truth, bidder)}.",
                    Html("<br>"),
                    f"Lying, it {_gets(side.lie, bidder)}.",
                ),
                utility_chart(*chart) if factors else "",
                notice("warn", *_conditions(side.truth)),
            )


def _try(
    market: Auction, name: str, bidder: str, lie: lying.Lie, factors: tuple[float, ...]
) -> _Side:
    mechanism, seed = mechanisms.get(name), session.current().hand.seed
    truth, lied = (
        results.run(each, mechanism, seed) for each in (market, told(market, {bidder: lie.bids}))
    )
    honest, dishonest = (mechanisms.utility(market, each, bidder) for each in (truth, lied))
    curve = _curve(market, mechanism, bidder, factors, lie.bid, seed) if factors else {}
    return _Side(truth, lied, honest, dishonest, curve)


def _verdict(side: _Side, truth: tuple[Bid, ...], lie: tuple[Bid, ...]) -> Html:
    gain = side.lying - side.honest
    true_top = max((bid.value for bid in truth), default=0)
    # Rounding is no gain. As in the audit, the size of the lie has no say in what is rounding.
    if abs(gain) <= 1e-7 * true_top + min(1e-12 * side.truth.expected_welfare, 1e-4 * true_top):
        gain = 0.0
    if lie == truth:
        verdict = notice("info", "These are the true bids. Change them, and watch the utility.")
    elif gain > 0:
        verdict = notice("bad", f"The lie pays: it gains {number(gain)}.")
    else:
        result = f"it loses {number(-gain)}" if gain else "it gains nothing"
        verdict = notice("good", f"The lie fails: {result}.")
    shown = {"Honest utility": side.honest, "Utility of the lie": side.lying, "Gain": gain}
    return joined(figures({name: number(value) for name, value in shown.items()}), verdict)


def _conditions(outcome: Outcome) -> list[str]:
    """The outcome's warnings about rules that its guarantee needs, and that a lie can move."""
    return [warning for warning in outcome.warnings if "announced before bidding" in warning]


def _gets(outcome: Outcome, bidder: str) -> str:
    lottery = outcome.lottery
    entries = [lottery.entry(row) for row, name in enumerate(lottery.bidders) if name == bidder]
    chances = [
        f"{bundle_words(entry.bundle)} for {number(entry.payment)}"
        + (f" with odds of {percent(entry.odds)}" if entry.odds < 1 else "")
        for entry in entries
    ]
    return f"wins {', or '.join(chances) or 'nothing'}"


def _audit(market: Auction, names: list[str], bidder: str | None, pressed: bool) -> None:
    """Run the audit on request, and keep its findings on the page while they still apply."""
    visitor = session.current()
    asked = (visitor.serial, *names, bidder)
    if not pressed and st.session_state.get("audited") != asked:
        return
    reports = [
        _report(market, mechanisms.get(name), bidder, visitor.hand.seed, visitor.time_limit)
        for name in dict.fromkeys(names)
    ]
    lies = [report.best for report in reports if report.best]
    lies = lies or [lie for report in reports for lie in report.rule_lies]
    # The editor holds this auction's items only, so a lie that names new ones is just described.
    lies = [lie for lie in lies if {i for bid in lie.bids for i in bid.bundle} <= {*market.items}]
    if pressed:
        st.session_state["audited"] = asked
        if lies:
            best = max(lies, key=lambda lie: lie.gain)
            lying.load(best.bidder, best.bids)
            st.rerun()
    write(*map(_findings, reports))
    if not all(report.complete for report in reports):
        results.offer_more_time("audit-short")


def _findings(report: "mechanisms.AuditReport") -> Html:
    clean = report.complete and not report.rule_lies
    summary = report.summary + ("" if report.complete else " The time limit cut the search short.")
    return joined(
        notice("bad" if report.manipulable else "good" if clean else "warn", summary),
        notice("warn", *(lie.summary for lie in report.rule_lies)),
    )


@remembered
def _likely_cheat(market: Auction, name: str, seed: int) -> str | None:
    """The winner that keeps most of its bid, and so has most room to shade it."""
    winners = results.run(market, mechanisms.get(name), seed).winners.values()
    # One that pays nothing has no rival, and so makes a dull example.
    kept = {won.bidder: won.payment and 1 - won.payment / won.value for won in winners}
    return max(kept, key=kept.__getitem__, default=None)


@remembered
def _curve(
    market: Auction,
    mechanism: mechanisms.Mechanism,
    bidder: str,
    factors: tuple[float, ...],
    bid: int | None,
    seed: int,
) -> dict[float, float]:
    with working(mechanism.name) as limits:
        rows = mechanisms.utility_curve(
            market, mechanism, bidder, factors, bid=bid, seed=seed, **limits
        )
    return {row["factor"]: row["utility"] for row in rows}


@remembered
def _report(
    market: Auction, mechanism: mechanisms.Mechanism, bidder: str | None, seed: int, limit: float
) -> "mechanisms.AuditReport":
    with working(f"Auditing {mechanism.name}") as limits:
        return mechanisms.audit(
            market,
            mechanism,
            seed=seed,
            budget=_MANY_LIES if bidder is None else _FEW_LIES,
            bidders=None if bidder is None else [bidder],
            workers=1,
            progress=limits["progress"],
            time_limit=limit,
        )
