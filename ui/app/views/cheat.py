"""Try to cheat: one bidder lies, under a truthful and an untruthful mechanism together."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import money, percent
from auction.charts import utility as chart
from auction.workers.work import Work
from mechanisms.auditing.claims import top_value
from mechanisms.auditing.deals import Deal, Line, deal_of, menu, why_lie
from mechanisms.auditing.unannounced import told
from mechanisms.auditing.utilities import scaled_runs
from mechanisms.auditing.voice import Voice
from ui.app import charting, choices, lying, outcomes, results, session, story
from ui.app.markup import Html, joined, tag
from ui.app.pages import link
from ui.app.palette import colours
from ui.app.parts import figures, heading, notice, table, write
from ui.app.results import remembered, reporting, working

_FINE = tuple(step / 100 for step in sorted({*range(0, 201, 5), 98}))
_COARSE = (0.0, 0.5, 0.7, 0.9, 1.0, 1.1, 1.5, 2.0)
_LINES_SHOWN = 8
_MANY_LIES, _FEW_LIES = 60, 20


class _Side(NamedTuple):
    """One mechanism's deals: for the truth, for the lie in hand, and by factor."""

    truth: Outcome
    honest: Deal
    lying: Deal
    curve: dict[float, Deal]


def show() -> None:
    hand = session.current().hand
    market = hand.market
    if market._bid_count == 0:
        write(notice("info", "There is no bid to lie about yet."))
        link("build", "Add bids →")
        return
    quick = session.is_quick(market)
    usual = _usual(hand)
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


def _usual(hand: session.Hand) -> tuple[str, str]:
    """A truthful mechanism, and the one of the scenario's story if a lie can pay there."""
    main = choices.usual_mechanism(hand.market)
    if main == "lavi-swamy" and not session.is_quick(hand.market):
        return "posted-price", "greedy"  # the exact ones would keep the page waiting
    name = story.mechanism(hand, main)
    if name and results.outcome_of(hand.market, name).guarantee.truthful == "no":
        return main, name
    return main, "pay-as-bid"


def _results(
    market: Auction, names: list[str], bidder: str, lie: lying.Lie, factors: tuple[float, ...]
) -> None:
    colour, buying = colours(market)[bidder], market.rules.side == "buy"
    for place, (column, name) in enumerate(zip(st.columns(2, gap="large"), names, strict=True)):
        with column, reporting(f"side-{place}"):
            side = _try(market, name, bidder, lie, factors)
            write(outcomes.title(side.truth, summary=False), _verdict(market, bidder, side, lie))
            if factors:
                curve = {factor: deal.utility for factor, deal in side.curve.items()}
                levels = side.honest.utility, side.lying.utility
                drawn = chart.utility(curve, *levels, lie.factor, colour, buying)
                charting.show(drawn, titled=False)
            write(_menu(side, buying) if factors else "", notice("warn", *_conditions(side.truth)))


def _try(
    market: Auction, name: str, bidder: str, lie: lying.Lie, factors: tuple[float, ...]
) -> _Side:
    mechanism, seed = mechanisms.get(name), session.current().hand.seed
    truth = results.run(market, mechanism, seed)
    lied = truth if lie.honest else results.run(told(market, {bidder: lie.bids}), mechanism, seed)
    curve = _curve(market, mechanism, bidder, factors, lie.bid, seed) if factors else {}
    return _Side(truth, deal_of(market, truth, bidder), deal_of(market, lied, bidder), curve)


def _verdict(market: Auction, bidder: str, side: _Side, lie: lying.Lie) -> Html:
    honest, lied = side.honest.utility, side.lying.utility
    gain, true_top = lied - honest, top_value(Voice(market, bidder).truth)
    # Rounding is no gain. As in the audit, the size of the lie has no say in what is rounding.
    if abs(gain) <= 1e-7 * true_top + min(1e-12 * side.truth.expected_welfare, 1e-4 * true_top):
        gain = 0.0
    why = why_lie(side.honest, side.lying, side.truth._buying, side.truth._by_lot)
    if lie.honest:
        verdict = notice("info", "These are the true bids. Change them, and see what it gains.")
    elif gain > 0:
        verdict = notice("bad", f"The lie pays: it gains {money(gain)}. {why}")
    elif gain == -math.inf:
        return notice("good", f"The lie fails. {why}")
    else:
        result = f"it loses {money(-gain)}" if gain else "it gains nothing"
        verdict = notice("good", f"The lie fails: {result}. {why}")
    shown = {"Honest utility": honest, "Utility of the lie": lied, "Gain": gain}
    return joined(figures({name: money(value) for name, value in shown.items()}), verdict)


def _menu(side: _Side, buying: bool) -> Html:
    """What each scaling gets, which is why the curve has the shape that it has."""
    lines = menu(side.curve)
    if not all(line.one_price for line in lines):
        title, lead = "Why the curve slopes", "The same winnings have several prices here, "
        lead += "and its own offer picks among them." if buying else "and its own bid picks one."
    elif side.truth.guarantee.truthful == "no" or _beaten(side):
        title = "What each bid gets"
        lead = "Scaling picks a line here. Other lies may do more: find the best one."
    else:
        title = f"Why no {'scaling' if _conditions(side.truth) else 'lie'} pays"
        lead = (
            "The other bids fix this menu, prices and all. Its own bid only picks a line, and the "
            "truth picks the best one. So the curve is flat until a lie picks a worse line."
        )
    honest = next(place for place, line in enumerate(lines) if 1.0 in line.factors)
    start = max(0, min(honest - _LINES_SHOWN // 2, len(lines) - _LINES_SHOWN))
    pays = "Is paid" if buying else "Pays on average" if side.truth._by_lot else "Pays"
    head = ["Asking" if buying else "Bidding", "Delivers" if buying else "Wins", pays, "Utility"]
    rows = map(_row, lines[start : start + _LINES_SHOWN])
    return joined(heading(title, lead), table(head, rows, numeric=2))


def _beaten(side: _Side) -> bool:
    """Whether some scaling pays, whatever the mechanism promises."""
    best = max(side.curve.values(), key=lambda deal: deal.utility)
    return best.utility - side.honest.utility > 1e-7 * abs(best.worth)


def _row(line: Line) -> list[str]:
    def between(values: Iterable[float], shown: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(shown, sorted(values)[:: max(1, count - 1)])))

    count = len(line.factors)
    cells = [
        between(line.factors, percent),
        line.deals[0].gets,
        between((abs(deal.paid) for deal in line.deals), money),
        between((deal.utility for deal in line.deals), money),
    ]
    return [tag("b", "", cell) for cell in cells] if 1.0 in line.factors else cells


def _conditions(outcome: Outcome) -> list[str]:
    """The outcome's warnings about rules that its guarantee needs, and that a lie can move."""
    return [warning for warning in outcome.warnings if "announced before bidding" in warning]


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
            lying.load(best.bidder, best.bids, best.language)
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
    """The winner that keeps most, and so has most room to lie."""
    winners = results.run(market, mechanisms.get(name), seed).winners.values()
    # One that pays nothing has no rival, and so makes a dull example.
    kept = {won.bidder: won.payment and abs(1 - won.value / won.payment) for won in winners}
    return max(kept, key=kept.__getitem__, default=None)


@remembered
def _curve(
    market: Auction,
    mechanism: mechanisms.Mechanism,
    bidder: str,
    factors: tuple[float, ...],
    bid: int | None,
    seed: int,
) -> dict[float, Deal]:
    with working(mechanism.name) as limits:
        runs = scaled_runs(Voice(market, bidder), mechanism, factors, bid, seed, Work(**limits), {})
        deals = [deal_of(market, outcome, bidder) for _, outcome in runs]
    return dict(zip(factors, deals, strict=True))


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
