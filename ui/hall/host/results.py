"""What came of a sale or a class, with names and bids: for the host alone."""

from typing import Any

import streamlit as st

from auction import Auction, Outcome
from auction.base.text import money
from mechanisms import live
from mechanisms.explaining.why import why
from ui.app.markup import Html, badges, joined, tag
from ui.app.parts import figures, heading, note, notice, paged, table, write
from ui.hall import parts, projector

_CHECK = "auction verify bids.json outcome.json --record record.json"


def downloads(hall: live.Hall, sale: str) -> None:
    """The files of a settled sale."""
    write(note("Each bidder now sees its own result. These files hold everyone's bids."))
    with st.container(horizontal=True):
        parts.download("Workbook", lambda: hall.workbook(sale), "results.xlsx")
        parts.download("Record", lambda: live.zipped(hall.files(sale)), "record.zip")
        parts.download("A page for each bidder", lambda: _pages(hall, sale), "results.zip")
    write(note("Whoever has the record can check the receipts, the draw and the prices:"))
    st.code(_CHECK, language=None, wrap_lines=True)


def _pages(hall: live.Hall, sale: str) -> bytes:
    return live.zipped(live.result_pages(hall.bids(sale), hall.outcome(sale)))


def of_sale(hall: live.Hall, sale: str) -> None:
    """The totals, and each bidder's result with its reasons, winners first."""
    market, outcome = hall.bids(sale), hall.outcome(sale)
    names = ("Winning offers", "Payments") if market.rules.side == "buy" else ("Welfare", "Revenue")
    totals = dict(zip(names, (outcome.welfare, outcome.revenue), strict=True))
    if outcome.randomized and market.rules.side == "sell":
        totals["Expected welfare"] = outcome.expected_welfare
        totals["Expected revenue"] = outcome.expected_revenue
    # Greedy is truthful for bidders who had no second bid, and not for those who merely made none.
    announced = hall.notice(sale).announcement["truthful"] == outcome.guarantee.truthful
    write(
        heading("The outcome", *[str(outcome.guarantee)] * announced),
        figures({name: money(total) for name, total in totals.items()}),
        notice("warn", *outcome.warnings),
        _left_over(market, outcome),
    )
    order = sorted(market.bidders, key=lambda name: name not in outcome.winners)
    write(*(_card(market, outcome, order[n]) for n in paged(order, f"outcome-{sale}", 20)))


def _left_over(market: Auction, outcome: Outcome) -> Html:
    left = dict(zip(market.items, market.supplies.tolist(), strict=True))
    for won in outcome.winners.values():
        for item, units in won.bundle.items():
            left[item] -= units
    if not (left := {item: units for item, units in left.items() if units > 0}):
        return Html()
    return note("To buy elsewhere: " if market.rules.side == "buy" else "Unsold: ", badges(left))


def _card(market: Auction, outcome: Outcome, name: str) -> Html:
    result, *reasons = why(market, outcome, name)
    bids = (joined(badges(bid.bundle), f" {money(bid.value)}") for bid in market.lines(name))
    made = Html("; ").join(bids)
    return tag(
        "div",
        f"reason {'good' if name in outcome.winners else 'lost'}",
        tag("b", "", result),
        note("Bids: ", made) if made else "",
        tag("ul", "", *(tag("li", "", reason) for reason in reasons)),
    )


def of_class(hall: live.Hall, overview: live.Overview) -> None:
    """The projector's charts, the payoffs by name, and any one market in full."""
    room = overview.id
    if overview.state not in ("settled", "cancelled") or not (payoffs := hall.payoffs(room)):
        return
    write(heading("Results"))
    projector.class_results(hall.summary(room))
    latest = [row for row in payoffs if row["round"] == payoffs[-1]["round"]]
    lead = "With a lottery, the last three are averages over the draw."
    write(heading(f"Payoffs in round {latest[0]['round']}", lead))
    with st.container(horizontal=True):
        parts.download("All payoffs: Excel", lambda: hall.payoff_sheet(room), "payoffs.xlsx")
        parts.download("All payoffs: CSV", lambda: hall.payoff_sheet(room, "csv"), "payoffs.csv")
    shown = paged([row["student"] for row in latest], "payoffs", 40)
    headers = ["Student", "Market", "Won", "Payment", "Profit", "Average", "If honest", "Gained"]
    write(table(headers, (_payoff_row(latest[n]) for n in shown), numeric=5))
    markets = {row["sale"]: f"Round {row['round']}, market {row['market']}" for row in payoffs}
    if sale := st.selectbox("One market in full", markets, None, markets.__getitem__, width=400):
        of_sale(hall, sale)
        downloads(hall, sale)


def _payoff_row(row: dict[str, Any]) -> list[str]:
    amounts = ("payment", "profit", "expected_profit", "honest_profit", "gain")
    return [row["student"], str(row["market"]), row["bundle"], *(money(row[n]) for n in amounts)]
