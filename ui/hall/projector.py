"""The page for the wall. Its key opens nothing else, and it shows no name."""

from typing import Any

import streamlit as st

from auction.base.text import money, percent
from mechanisms import live
from ui.app.markup import Html, joined, tag
from ui.app.parts import figures, note, table, write
from ui.hall import parts
from ui.hall.invitation import join_panel
from ui.hall.server import site

_ACROSS = 3


def show(key: str) -> None:
    """The code while people come in, the hashes as they are published, and a class's charts."""
    hall = site().hall
    overview, summary = hall.projector(key)
    notices = [hall.notice(sale) for sale in overview.sales]
    write(heading(overview, notices))
    with parts.watching(overview, lambda: hall.overview(overview.id)):
        if summary["rounds"] and overview.state in ("settled", "cancelled"):
            class_results(summary)
            late = (
                note(f"To join: {site().url} with the code {overview.code}")
                if overview.code
                else ""
            )
            write(late, parts.folded("Hashes", parts.round_hashes(notices)))
            return
        coming = overview.code and overview.state in ("waiting", "open")
        write(join_panel(str(overview.code)) if coming else "", attendance(overview))
        if notices:
            board = notices[0].board if overview.kind == "sale" else None
            told = parts.rules(notices[0]) if overview.state == "open" else Html()
            write(
                told,
                parts.round_hashes(notices),
                "" if board is None else parts.published_list(board),
            )


def heading(overview: live.Overview, notices: list[live.Notice]) -> Html:
    """The title, the stage and the mechanism."""
    mechanism = joined(" · ", parts.mechanism_mark(notices[0])) if notices else ""
    return tag("h1", "", parts.title_of(overview)) + tag("p", "", parts.stage(overview), mechanism)


def attendance(overview: live.Overview) -> Html:
    """How many are in, and have bid."""
    listed = f" of {overview.seats:,}" if overview.seats > overview.arrived else ""
    counts = {"In": f"{overview.arrived:,}{listed}"}
    if overview.state != "waiting":
        counts["Have bid"] = f"{overview.have_bid:,} of {overview.playing:,}"
    return figures(counts)


def class_results(summary: dict[str, list[dict[str, Any]]]) -> None:
    """Bids against values in the latest rounds, and welfare and revenue in all."""
    from auction.charts import classroom
    from ui.app import charting

    rounds = summary["rounds"]
    latest = rounds[-_ACROSS:]
    charts = [classroom.bids_and_values(summary["bids"], each) for each in latest]
    totals = [classroom.welfare_by_round(rounds), classroom.revenue_by_round(rounds)]
    for row in [charts + totals] if len(latest) == 1 else [charts, totals]:
        for column, chart in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with column:
                charting.show(chart)
    paid = "Payments" if rounds[-1]["side"] == "buy" else "Revenue"
    headers = ["Round", "True welfare", "Of the best", paid, "Lied", "Lies that paid"]
    about = "Totals over the markets, in true values. With a lottery, averages over the draw."
    write(table(headers, map(_round_row, rounds), numeric=5), note(about))


def _round_row(totals: dict[str, Any]) -> list[str]:
    welfare, best = totals["expected_welfare"], totals["best_welfare"]
    return [
        f"{totals['round']}. {totals['mechanism']}",
        money(welfare),
        percent(welfare / best) if best else "",
        money(totals["expected_revenue"]),
        f"{totals['lies']:,} of {totals['students']:,}",
        f"{totals['lies_that_paid']:,}",
    ]
