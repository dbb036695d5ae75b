"""Lottery: from LP shares to odds, to a timeline of allocations, to one draw."""

import streamlit as st

import mechanisms
from auction import Auction, Outcome, Table
from auction.base.text import bundle_text, counted, number, percent
from ui.app import choices, outcomes, session
from ui.app.charts import lottery as chart
from ui.app.markup import badges, joined, tag
from ui.app.pages import link
from ui.app.palette import chip, colours
from ui.app.parts import heading, notice, paged, pair, table, write
from ui.app.results import outcome_of
from ui.app.terms import term

_ROWS_SHOWN = 12


def show() -> None:
    market = session.current().hand.market
    parts = {
        "Odds and the draw": _odds_and_draw,
        "Spread of the draws": _spread,
        "Packing, bid by bid": _packing,
        "Every bid in the lottery": _entries,
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        part = choices.part("lottery-part", list(parts))
        name = choices.mechanism_list("Mechanism", "lottery-mechanism", "lavi-swamy")
        outcomes.draw_again(name)
    outcome = outcome_of(market, name)
    if not outcome.lottery.bidders:
        write(notice("info", "No bid can win here, so there is nothing to draw."))
        link("build", "Add or change bids →")
    elif outcome.lottery.length == 1:
        certain = f"On these bids {name} settles on one allocation, with no lottery."
        write(notice("info", f"{certain} Choose lavi-swamy to see one."))
    else:
        parts[part](market, outcome)


def _odds_and_draw(market: Auction, outcome: Outcome) -> None:
    count, reasons = len(outcome.lottery.bidders), outcome.reasons
    large = count > chart.BIDS_SHOWN
    cut = f" The charts show {chart.BIDS_SHOWN} leading bids of {count:,}." if large else ""
    pieces = []
    if isinstance(bids := reasons.get("bids"), Table) and "lp_share" in bids.columns:
        how = "Each is scaled down to odds that one lottery can honour."
        if "factor" in reasons:
            how = (
                f"That would give a welfare of {number(reasons['lp_bound'])}. Fractions cannot "
                f"be handed out, but divided by {reasons['factor']} they can be odds."
            )
        lead = "If items could be split, each bid would get its ", term("LP share"), f". {how}{cut}"
        columns = (bids.columns[name].tolist() for name in ("bidder", "bid", "lp_share"))
        shares = {(bidder, bid): share for bidder, bid, share in zip(*columns, strict=True)}
        pieces += [heading("Shares become odds", *lead), chart.odds(market, outcome, shares)]
    placing = (
        "Each bid gets bars as long as its ",
        term("odds"),
        ", placed so that no point oversells an item. The bids under the ",
        term("draw"),
        " win.",
    )
    pieces += [heading("Odds become a timeline", *placing), chart.timeline(market, outcome)]
    if large:
        pieces.append(chart.welfare_along(outcome, mechanisms.spread(outcome)))
    write(*pieces, _drawn(market, outcome))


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
        f"{number(draws.welfare.min())} to {number(draws.welfare.max())}, and revenue from "
        f"{number(draws.revenue.min())} to {number(draws.revenue.max())}."
    )
    welfare = draws.welfare, draws.odds, outcome.welfare, outcome.expected_welfare
    revenue = draws.revenue, draws.odds, outcome.revenue, outcome.expected_revenue
    write(
        heading("How much luck matters", lead),
        outcomes.totals(outcome),
        pair(chart.distribution("Welfare", *welfare), chart.distribution("Revenue", *revenue)),
        chart.welfare_along(outcome, draws),
    )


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
        chart.packing(market, steps, placed, length),
    )


def _entries(market: Auction, outcome: Outcome) -> None:
    colour = colours(market)
    entries = sorted(outcome.lottery.entries, key=lambda entry: -entry.odds)
    texts = [" ".join([entry.bidder, *entry.bundle]) for entry in entries]
    key = f"entries-{session.current().serial}"
    rows = [
        [
            chip(entry.bidder, colour[entry.bidder]),
            badges(entry.bundle),
            "✓ drawn" if outcome.winners.get(entry.bidder) == entry else "",
            percent(entry.odds),
            number(entry.value),
            number(entry.payment),
        ]
        for entry in (
            entries[row] for row in paged(texts, key, _ROWS_SHOWN, "Find a bidder or item")
        )
    ]
    write(table(["Bidder", "Bundle", "Draw", "Odds", "Bid", "Pays"], rows, numeric=3))
