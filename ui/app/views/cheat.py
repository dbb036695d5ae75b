"""Try to cheat: one bidder lies, under a truthful and an untruthful mechanism together."""

import streamlit as st

import mechanisms
from auction import Auction
from mechanisms.auditing.findings import extent
from mechanisms.auditing.lies.line_search import round_factors
from mechanisms.registry import (
    DEFAULT_EXACT,
    DEFAULT_FAST,
    DEFAULT_FAST_TRUTHFUL,
    DEFAULT_FIRST_PRICE,
)
from ui.app import choices, results, session, story
from ui.app.cheating import lying, sides
from ui.app.markup import Html, joined
from ui.app.pages import link
from ui.app.parts import notice, write
from ui.app.results import remembered, reporting, working

_MANY_LIES, _FEW_LIES = 100, 30


def show() -> None:
    selected = session.current().selected
    market = selected.market
    if market.bid_count == 0:
        write(notice("info", "There is no bid to lie about yet."))
        link("build", "Add bids →", "Edit")
        return
    quick = session.is_quick(market)
    usual = _usual(selected)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        likely = story.bidder(selected) or _likely_cheat(
            market, DEFAULT_EXACT if quick else usual[0], selected.seed
        )
        bidder = lying.choose_bidder(market, likely)
        broken = st.session_state.get("cheat-broken", False)
        names = [
            choices.mechanism_list(title, f"cheat-{title}-{default}", default, broken)
            for title, default in zip(("Under", "And under"), usual, strict=True)
        ]
        pressed = st.button(
            "Find the best lie",
            type="primary",
            icon=":material/search:",
            help="The audit tries many kinds of lie under both mechanisms, and loads the best.",
        )
        jointly = st.toggle(
            "Also shills and rings",
            key="cheat-jointly",
            help="The audit then also tries bids under two names, and bidders who lie together.",
        )
        choices.cautionary_toggle("cheat-broken")
    with st.container(), reporting("audit"):
        _audit(market, names, None if quick else bidder, jointly, pressed)
    lie = lying.choose_lie(market, bidder)
    if lie is None:
        return
    drawn = quick or st.toggle("Draw the curves, which takes several runs of each mechanism")
    factors = round_factors(_MANY_LIES if quick else _FEW_LIES)
    sides.show(market, names, bidder, lie, factors if drawn else ())


def _usual(selected: session.NamedAuction) -> tuple[str, str]:
    """A truthful mechanism, and the one of the scenario's story if a lie can pay there."""
    if choices.is_long_list(selected.market):
        return DEFAULT_FAST_TRUTHFUL, DEFAULT_FAST
    main = choices.usual_mechanism(selected)
    name = story.mechanism(selected, main)
    if name and choices.obstacle(selected.market, name):
        name = None
    if name and results.outcome_of(selected.market, name).guarantee.truthful == "no":
        return main, name
    return choices.first_choice(selected), DEFAULT_FIRST_PRICE


def _audit(
    market: Auction, names: list[str], bidder: str | None, jointly: bool, pressed: bool
) -> None:
    """Run the audit on request, and keep its findings on the page while they still apply."""
    visitor = session.current()
    asked = (visitor.serial, *names, bidder, jointly)
    if not pressed and st.session_state.get("audited") != asked:
        return
    seed = visitor.selected.seed
    reports = [
        _report(market, mechanisms.get(name), bidder, jointly, seed, visitor.time_limit)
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
    clean = report.complete and not report.findings
    paragraphs = filter(None, [*report.findings, " ".join(extent(report))])
    return joined(
        notice("bad" if report.failed else "good" if clean else "warn", *paragraphs),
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
def _report(
    market: Auction,
    mechanism: mechanisms.Mechanism,
    bidder: str | None,
    jointly: bool,
    seed: int,
    limit: float,
) -> "mechanisms.AuditReport":
    with working(f"Auditing {mechanism.name}") as limits:
        return mechanisms.audit(
            market,
            mechanism,
            seed=seed,
            budget=_MANY_LIES if bidder is None else _FEW_LIES,
            bidders=None if bidder is None else [bidder],
            shills=jointly,
            collusion=jointly,
            workers=1,
            progress=limits["progress"],
            time_limit=limit,
        )
