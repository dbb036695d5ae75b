"""Compare: mechanisms side by side against the optimum, here and over generated markets."""

import streamlit as st

import mechanisms
from auction import Auction
from auction.base.text import estimate, percent
from mechanisms.studies.comparing.rows import Row
from ui.app import charting, choices, outcomes, session, sweeping, tables
from ui.app.markup import Html, joined, tag
from ui.app.pages import link
from ui.app.palette import chip, colours
from ui.app.parts import heading, note, notice, paged, truthfulness, write
from ui.app.results import offer_more_time, remembered, working
from ui.app.terms import term, words_for

_HERE = "This auction"
_STRATEGIC_HELP = (
    "Finds how far each would shade or pad its bids where that pays. The search can take minutes."
)
_LONGER = "The command 'auction compare --strategic' takes any time limit, and uses every core."
_BIDDERS_SHOWN = 10
_EXPECTED = {"Welfare": "Expected welfare", "Revenue": "Expected revenue"}


def show() -> None:
    visitor = session.current()
    market = visitor.selected.market
    quick, words = session.is_quick(market), words_for(market)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        here = choices.part("compare-part", [_HERE, "A sweep over generated markets"]) == _HERE
        strategic = here and st.toggle(
            f"Show strategic {words.bidder}s too",
            key=f"compare-strategic-{visitor.serial}",
            help=_STRATEGIC_HELP,
        )
        cautionary = here and quick and choices.cautionary_toggle("compare-broken")
    if not here:
        sweeping.show()
        return
    if market.bid_count == 0:
        write(notice("info", f"There is no {words.bid} to compare the mechanisms on yet."))
        link("build", f"Add {words.bid}s →", "Edit")
        return
    if not (quick or strategic or _asked(visitor)):
        return
    # The library's own limits give up on the optimum sooner, and none is above our first one.
    usual = visitor.time_limit == session.FIRST_TIME_LIMIT and not strategic
    limit = None if usual else visitor.time_limit
    obstacles = {n: choices.obstacle(market, n) for n in mechanisms.names(cautionary=cautionary)}
    chosen = [mechanisms.get(name) for name, obstacle in obstacles.items() if not obstacle]
    comparison = _compared(market, tuple(chosen), visitor.selected.seed, limit, strategic)
    searches = (row.strategic.status for row in comparison if row.strategic)
    if any(row.timed_out for row in comparison) or "out of time" in searches:
        offer_more_time("compare")
    if strategic:
        _strategic(comparison)
    charting.show(comparison.chart(honest=True))
    missing = choices.left_out(obstacles)
    write(heading(comparison.tables.titles[0]))
    _table(comparison)
    write(
        note(" ".join([*comparison.notes, *comparison.tables.remarks()])),
        note(f"Not compared here: {missing}") if missing else "",
        note(
            f"Compare on past or made-up {words.bid}s. Choosing after seeing live ones makes "
            "lying pay."
        ),
        outcomes.warnings(comparison.warnings),
        heading(
            joined(
                f"Each honest {words.bidder}'s ",
                "profit" if comparison.tables.buying else term("utility"),
            )
        ),
    )
    _utilities(market, [row for row in comparison if row.outcome])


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
    market: Auction,
    chosen: tuple[mechanisms.Mechanism, ...],
    seed: int,
    limit: float | None,
    strategic: bool,
) -> mechanisms.Comparison:
    with working("Comparing") as limits:
        progress = limits["progress"]
        return mechanisms.compare(
            market,
            chosen,
            seed,
            strategic=strategic,
            time_limit=limit,
            progress=progress,
            workers=1,
        )


def _name(row: Row) -> Html:
    broken = joined(" ", tag("span", "mark bad", "broken on purpose"))
    return joined(tag("b", "", row.mechanism), broken if row.cautionary else "")


def _table(comparison: mechanisms.Comparison) -> None:
    shares_first = sorted(
        comparison.tables.columns.items(), key=lambda c: "share" not in c[0].lower()
    )
    columns = {title: name for title, name in shares_first if name != "winners"}
    rows = []
    for row in comparison:
        mark = (
            truthfulness(row.guarantee) if row.guarantee else tag("span", "quiet", row.error or "")
        )
        cells = (
            joined(figure, " ", tag("span", "quiet", margin)) if margin else figure
            for figure, margin in (row.cell(name, percent) for name in columns.values())
        )
        rows.append([_name(row), mark, *cells])
    headers = [_EXPECTED.get(title, title) for title in columns]
    tables.show("comparison", ["Mechanism", "Truthful", *headers], rows, numeric=len(headers))


def _strategic(comparison: mechanisms.Comparison) -> None:
    charting.show(comparison.chart())
    headers = comparison.tables.strategic_table()[0]
    rows = [[_name(row), *row.strategic.cells()] for row in comparison if row.strategic]
    write(heading(comparison.tables.titles[1]))
    tables.show("strategic", headers, rows, numeric=len(headers) - 2)
    write(
        *map(note, comparison.tables.strategic_notes()),
        note(_LONGER) if any(cells[1] == "out of time" for cells in rows) else "",
    )


def _utilities(market: Auction, rows: list[Row]) -> None:
    colour, who = colours(market), words_for(market).bidder
    names = sorted(colour, key=lambda name: -sum(row.utilities.get(name, 0) for row in rows))
    listing = f"utilities-{session.current().serial}"

    def line(name: str) -> list[str]:
        return [chip(name, colour[name]), *(estimate(row.utilities.get(name, 0)) for row in rows)]

    shown = (line(names[n]) for n in paged(names, listing, _BIDDERS_SHOWN, f"Find a {who}"))
    headers = [who.capitalize(), *(row.mechanism for row in rows)]
    tables.show("utilities", headers, shown, len(rows), lambda: map(line, names))
