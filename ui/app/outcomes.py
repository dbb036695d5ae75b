"""An outcome on a page: its totals, and a card of reasons for each bidder."""

from collections.abc import Iterable

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.text import listed, priced
from auction.formats.sheets.results import by_item_rows
from auction.model.by_item import fate, in_words, labels_of
from mechanisms.registry import checked_seed
from mechanisms.studies.costs import costs_of, unmet
from ui.app import session, tables
from ui.app.markup import Html, badges, joined, tag
from ui.app.palette import chip, colours
from ui.app.parts import figures, heading, in_page_words, note, notice, paged, truthfulness, write
from ui.explain import why

_WARNINGS_SHOWN = 8
_ITEMS_SHOWN = 15


def title(outcome: Outcome, summary: bool = True) -> Html:
    """The mechanism's name with its marks, and what it does."""
    mechanism = mechanisms.get(outcome.mechanism)
    broken = tag("span", "mark bad", "broken on purpose") if mechanism.cautionary else ""
    name = joined(mechanism.name, truthfulness(outcome.guarantee), broken)
    if outcome.rules and any(each.untruthful for each in outcome.rules.constraints):
        summary &= not mechanism.is_truthful  # it would speak of truthful prices
    return heading(name, *[mechanism.summary] * summary)


def totals(outcome: Outcome) -> Html:
    """Welfare and revenue, and for a lottery their averages too. When buying, costs and savings."""
    if outcome.buying:
        return _costs(session.current().selected.market, outcome)
    values = {"Welfare": outcome.welfare, "Revenue": outcome.revenue}
    if outcome.randomized:
        values["Expected welfare"] = outcome.expected_welfare
        values["Expected revenue"] = outcome.expected_revenue
    currency = labels_of(outcome).currency
    return figures({name: priced(value, currency) for name, value in values.items()})


def _costs(market: Auction, outcome: Outcome) -> Html:
    costs, short = costs_of(market, outcome), unmet(market, outcome, outcome.lottery.draw)
    expected = "Expected " * (outcome.randomized)
    values = {
        "Suppliers' cost": outcome.welfare,
        "Paid to suppliers": outcome.revenue,
        f"{expected}total paid".capitalize(): costs.total_paid if short or expected else None,
        f"{expected}savings".capitalize(): costs.savings,
    }
    prices = market.rules.reserve_prices
    elsewhere = {item: units for item, units in short.items() if item in prices}
    missing = {item: units for item, units in short.items() if item not in prices}
    return joined(
        figures({name: priced(v, market.currency) for name, v in values.items() if v is not None}),
        note("Bought elsewhere: ", badges(elsewhere)) if elsewhere else "",
        notice("warn", joined("Needed, and not bought: ", badges(missing))) if missing else "",
    )


def winners_by_value(outcome: Outcome) -> list[str]:
    """The winners, the highest bid first."""
    return sorted(outcome.winners, key=lambda name: -outcome.winners[name].value)


def cards(market: Auction, outcome: Outcome, bidders: Iterable[str], unfolded: bool) -> Html:
    """What each bidder gets, with the reasons a click away or already `unfolded`."""
    colour = colours(market)
    return joined(*(_card(market, outcome, name, colour[name], unfolded) for name in bidders))


def by_item(outcome: Outcome, key: str) -> None:
    """The table with a row for each item and winner, and for what is left over."""
    named = labels_of(outcome).item
    rows = [row | {"item": named(row["item"])} for row in outcome.by_item()]
    write(heading("By item"))
    texts = [f"{row['item']} {row['bidder'] or fate(row, outcome.buying)}" for row in rows]
    headings, cells, footnote = in_words(rows, outcome.buying)
    shown = paged(texts, key, _ITEMS_SHOWN, "Find an item or a winner")
    tables.show(
        "by-item",
        headings,
        (cells[number] for number in shown),
        3,
        file_rows=lambda: by_item_rows(outcome),
    )
    write(note(footnote) if footnote else "")


def given_away(market: Auction, outcome: Outcome) -> Html:
    """A warning where a winner pays 0 for an item with no reserve price."""
    if outcome.buying:
        return Html()
    free = {name for name, won in outcome.winners.items() if not won.payment}
    named = labels_of(outcome).item
    items = dict.fromkeys(
        named(row["item"])
        for row in outcome.by_item()
        if row["bidder"] in free or (row["bidder"] is not None and row["price"] == 0)
        if not market.rules.reserve_prices.get(row["item"])
    )
    if not items:
        return Html()
    return notice(
        "warn",
        f"A winner pays 0 for {listed(items, len(items))}, for want of a reserve price. "
        "Announce one before the bidding, under Items on Build.",
    )


def no_winner(outcome: Outcome) -> Html:
    """Why the list of winners is empty, if it is."""
    if outcome.winners:
        return Html()
    if outcome.lottery.bidders:
        return notice("info", "No one wins in this draw. Draw again to see another.")
    if outcome.buying:
        return notice("info", "No supplier wins. Add or change offers on the Build page.")
    return notice("info", "No one wins. Add or change bids on the Build page.")


def warnings(texts: Iterable[str]) -> Html:
    """Warnings in one box, each once."""
    unique = list(dict.fromkeys(map(in_page_words, texts)))
    more = [f"And {len(unique) - _WARNINGS_SHOWN:,} more."] * (len(unique) > _WARNINGS_SHOWN)
    return notice("warn", *unique[:_WARNINGS_SHOWN], *more)


def draw_again(mechanism: str) -> None:
    """A button that gives one mechanism a new secret seed."""
    visitor = session.current()
    st.button(
        "Draw again",
        icon=":material/casino:",
        on_click=lambda: visitor.set_seed(mechanism, checked_seed(None)),
        help="For learning only: a seller who picks among draws breaks the guarantee.",
    )


def _card(market: Auction, outcome: Outcome, name: str, colour: str, unfolded: bool) -> Html:
    if won := outcome.winners.get(name):
        asks, pays = ("asks", "is paid") if market.rules.side == "buy" else ("bids", "pays")
        asks = "worth" if "clock_prices" in outcome.reasons else asks
        value, payment = (priced(each, market.currency) for each in (won.value, won.payment))
        price = f"{asks} {value}, {pays} ", tag("b", "", payment)
        bundle = badges(labels_of(outcome).bundle(won.bundle))
        result, question = joined(*price), "Why this price?"
    else:
        bundle, result, question = Html(), tag("span", "quiet", "wins nothing"), "Why not?"
    who, paid = tag("span", "who", chip(name, colour), bundle), tag("span", "price", result)
    return tag(
        "details",
        "reason",
        tag("summary", "", who, paid, data_question=question),
        tag("ul", "", *(tag("li", "", reason) for reason in why(market, outcome, name)[1:])),
        style=f"border-color:{colour}",
        **{"open": ""} if unfolded else {},
    )
