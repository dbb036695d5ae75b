"""Lottery: from LP shares to odds, to a timeline of allocations, to one draw."""

from collections.abc import Callable

import streamlit as st

import mechanisms
from auction import Auction, Entry, Outcome, Table
from auction.base.text import bundle_text, counted, money, percent
from auction.charts import lottery as chart
from mechanisms.common.mechanism import loaded
from mechanisms.registry import known, registered
from ui.app import charting, choices, outcomes, session, tables
from ui.app.markup import badges, joined, tag
from ui.app.pages import link
from ui.app.palette import chip, colours
from ui.app.parts import heading, notice, paged, write
from ui.app.results import outcome_of
from ui.app.terms import term

_ROWS_SHOWN = 12


def show() -> None:
    market = session.current().selected.market
    parts = {
        "Odds and the draw": _odds_and_draw,
        "Spread of the draws": _spread,
        "Packing, bid by bid": _packing,
        "Every bid in the lottery": _entries,
    }
    obstacles = {m.name: choices.obstacle(market, m.name) for m in registered() if m.fixes_lottery}
    usual = next((name for name, obstacle in obstacles.items() if not obstacle), None)
    if usual is None:
        why = choices.left_out(obstacles)
        write(notice("info", f"The mechanisms that hold a lottery cannot run this. {why}"))
        link("run", "See who wins under an exact mechanism →")
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        part = choices.part("lottery-part", list(parts))
        name = choices.mechanism_list("Mechanism", "lottery-mechanism", usual)
    outcome = outcome_of(market, name)
    if not outcome.lottery.bidders:
        write(notice("info", "No bid can win here, so there is nothing to draw."))
        link("build", "Add or change bids →", "Edit")
    elif not outcome.randomized:
        other = "" if name == usual else f" Choose {usual} to see one."
        certain = f"On these bids {name} settles on one allocation, with no lottery."
        write(notice("info", certain + other))
    else:
        with controls:
            outcomes.draw_again(name)
        parts[part](market, outcome)


def _odds_and_draw(market: Auction, outcome: Outcome) -> None:
    count, colour = len(outcome.lottery.bidders), colours(market)
    large = count > chart.BIDS_SHOWN
    cut = f" Shown: {chart.BIDS_SHOWN} leading bids of {count:,}." if large else ""
    shares = _shares(market, outcome)
    left, right = st.columns(2, gap="large") if shares else [st.container()] * 2
    with left:
        if shares:
            how = "Each is scaled down to odds that one lottery can honour."
            if outcome.reasons.get("factor") == 1:
                how = "The shares become odds just as they are."
            elif "factor" in outcome.reasons:
                how = _division(outcome)
            lead = "If items could be split, each bid would get its ", term("LP share")
            odds = chart.odds(outcome, shares, colour)
            charting.show(odds, *lead, f". {how}{cut}")
    with right:
        placing = (
            "Each bid gets bars as long as its ",
            term("odds"),
            ", placed so that no point oversells an item. The bids under the ",
            term("draw"),
            " win.",
        )
        write(heading("Odds become a timeline", *placing))
        charting.show(chart.timeline(outcome, colour), titled=False)
        write(_drawn(market, outcome))
    if (mechanism := known(outcome.mechanism)) and mechanism.explain_odds:
        title, *reasons = loaded(mechanism.explain_odds)(outcome)
        with left:
            write(heading(title), *(tag("p", "", text) for text in reasons))
    if large:
        charting.show(chart.welfare_along(outcome, mechanisms.spread(outcome)))


def _division(outcome: Outcome) -> str:
    """The LP's own value is net of reserve prices, so its welfare is found from the odds."""
    factor, net = outcome.reasons["factor"], money(outcome.reasons["lp_bound"])
    welfare = money(outcome.expected_welfare * factor)
    above = f", of which {net} is above the reserve prices" * bool(
        outcome.rules and outcome.rules.reserve_prices and net != welfare
    )
    return (
        f"That would give a welfare of {welfare}{above}. Divided by {factor}, the shares become "
        "odds."
    )


def _shares(market: Auction, outcome: Outcome) -> Callable[[Entry], float] | None:
    """Each entry's share in the LP, where the mechanism solves one."""
    if "factor" in outcome.reasons:
        return lambda entry: round(entry.odds * outcome.reasons["factor"], 9)
    if isinstance(bids := outcome.reasons.get("bids"), Table) and "lp_share" in bids.columns:
        columns = (bids.columns[name].tolist() for name in ("bidder", "bid", "lp_share"))
        shares = {(bidder, bid): share for bidder, bid, share in zip(*columns, strict=True)}
        return lambda entry: max(
            shares.get((entry.bidder, place), 0.0)
            for place, bid in enumerate(market.bids(entry.bidder))
            if bid == (entry.bundle, entry.value)
        )
    return None


def _drawn(market: Auction, outcome: Outcome) -> str:
    colour, winners = colours(market), outcomes.winners_by_value(outcome)
    names = [joined(chip(name, colour[name]), " ") for name in winners[:_ROWS_SHOWN]]
    more = f"and {len(winners) - len(names):,} more" if len(winners) > len(names) else ""
    who = tag("p", "winners", "This draw's winners: ", *names, more) if winners else ""
    return joined(who, outcomes.no_winner(outcome), outcomes.totals(outcome))


def _spread(market: Auction, outcome: Outcome) -> None:
    draws = mechanisms.spread(outcome)
    lead = (
        f"These odds are exact, over every possible draw. Welfare runs from "
        f"{money(draws.welfare.min())} to {money(draws.welfare.max())}, and revenue from "
        f"{money(draws.revenue.min())} to {money(draws.revenue.max())}."
    )
    welfare = draws.welfare, draws.odds, outcome.welfare, outcome.expected_welfare
    revenue = draws.revenue, draws.odds, outcome.revenue, outcome.expected_revenue
    write(heading("How much luck matters", lead), outcomes.totals(outcome))
    both = {"Welfare": welfare, "Revenue": revenue}
    for column, (title, amounts) in zip(st.columns(2, gap="large"), both.items(), strict=True):
        with column:
            charting.show(chart.distribution(title, *amounts), titled=False)
    charting.show(chart.welfare_along(outcome, draws), titled=False)


def _packing(market: Auction, outcome: Outcome) -> None:
    count, length = len(outcome.lottery.bidders), outcome.lottery.length
    if count > (most := 2 * chart.BIDS_SHOWN):
        text = f"This lottery has {counted(count, 'bid')}, and stepping is for up to {most}."
        write(notice("info", f"{text} Choose a bundled scenario at the top right to try it."))
        return
    steps = list(mechanisms.packing_steps(market, outcome))
    lead = "A thin line marks where the newest bid had no room: an item or its bidder was taken."
    write(heading("Bids are placed one at a time", lead))
    key = f"step-{session.current().serial}-{outcome.mechanism}"
    placed = st.number_input(f"Bids placed, of {count}", 1, count, 1, key=key, width=200)
    entry, blocked = steps[placed - 1]
    closed = sum(end - start for start, end in blocked) / length
    room = f"Earlier bids close {percent(closed)} of it" if closed else "Nothing is in its way"
    need = f" needs {percent(entry.odds)} of the timeline for {bundle_text(entry.bundle, 8)}."
    write(
        notice(
            "info", joined(chip(entry.bidder, colours(market)[entry.bidder]), f"{need} {room}.")
        ),
    )
    charting.show(chart.packing(steps, placed, length, colours(market)), titled=False)


def _entries(market: Auction, outcome: Outcome) -> None:
    colour = colours(market)
    entries = sorted(outcome.lottery.entries, key=lambda entry: -entry.odds)
    texts = [" ".join([entry.bidder, *entry.bundle]) for entry in entries]
    key = f"entries-{session.current().serial}"

    def line(entry: Entry) -> list[str]:
        return [
            chip(entry.bidder, colour[entry.bidder]),
            badges(entry.bundle),
            "✓ drawn" if outcome.winners.get(entry.bidder) == entry else "",
            percent(entry.odds),
            money(entry.value),
            money(entry.payment),
        ]

    shown = (line(entries[row]) for row in paged(texts, key, _ROWS_SHOWN, "Find a bidder or item"))
    headers = ["Bidder", "Bundle", "Draw", "Odds", "Bid", "Pays"]
    tables.show("lottery", headers, shown, 3, lambda: map(line, entries))
