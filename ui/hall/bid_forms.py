"""Making and changing a bid. Each press is stored at once, so a reload loses no draft."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from auction import AuctionError, Bid, InputError
from auction.base.limits import MAX_UNITS
from auction.base.text import bundle_text, bundle_words, counted, money, printable
from mechanisms import live
from mechanisms.explaining.how_it_works import method
from ui.app.markup import Html, badges, joined, label, tag
from ui.app.parts import note, notice, table, write
from ui.hall import parts
from ui.hall.server import site

_PILLS = 16
_PRICE: dict[str, Any] = {"step": 1.0, "format": "%g"}


def free(key: str, seat: live.Seat, public: live.Notice) -> None:
    """The bids so far, each to change or remove, and a form for one more."""
    bids = _standing(seat)
    write(_receipt(seat))
    with st.container(key="standing", gap="xsmall"):
        for place, bid in enumerate(bids):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                write(tag("p", "bid", badges(bid.bundle), tag("b", "", money(bid.value))))
                name, rest = f"{seat.status.receipt}-{place}", [*bids[:place], *bids[place + 1 :]]
                st.button("Change", f"change-{name}", on_click=_start, args=(bid,), type="tertiary")
                arguments = key, public, rest
                st.button("Remove", f"drop-{name}", on_click=_send, args=arguments, type="tertiary")
    _one_more(key, public, bids)


def dealt(key: str, seat: live.Seat, public: live.Notice) -> None:
    """A price for each bundle that a student was dealt, and for any other that it has bid on."""
    bids, values, buying = _standing(seat), seat.values or (), public.side == "buy"
    rows: list[tuple[Mapping[str, int], float | None]] = [(v.bundle, v.value) for v in values]
    rows += [(bid.bundle, None) for bid in bids if all(bid.bundle != v.bundle for v in values)]
    fields = [f"price-{public.sale}-{seat.status.receipt}-{n}" for n in range(len(rows))]

    def submit() -> None:
        prices = zip(rows, map(st.session_state.get, fields), strict=True)
        if not (given := [Bid(row[0], p) for row, p in prices if p is not None]) and not bids:
            parts.tell("bad", "Name a price first.")
        else:
            _send(key, public, given)

    profit = "what you are paid, less your cost" if buying else "its value, less what you pay"
    several = " At most one bid wins." if len(rows) > 1 else ""
    rivals = counted(public.announcement["bidders"]["listed"] - 1, "rival")
    pricing = method(public.mechanism, public.side).price
    with st.form("dealt"):
        write(tag("p", "", f"You have {rivals}. {pricing}"))
        write(note(f"If you win, you earn {profit}.{several} Bid the truth, or try a lie."))
        for (bundle, value), field in zip(rows, fields, strict=True):
            words = f"**{label(bundle_text(bundle))}**"
            if value is not None:
                words += f" {'costs you' if buying else 'is worth'} **{label(money(value))}**"
            last = next((bid.value for bid in bids if bid.bundle == bundle), None)
            # Set through the state, since a field with a default cannot be emptied.
            st.session_state.setdefault(field, last)
            st.number_input(words, value=None, key=field, placeholder="No bid", **_PRICE)
        parts.message()
        st.form_submit_button("Submit bid", type="primary", width="stretch", on_click=submit)
    write(_receipt(seat), bid_table(bids))
    if st.toggle("Bid on other items", key=f"other-{public.sale}"):
        _one_more(key, public, bids)


def bid_table(bids: Sequence[Bid]) -> Html:
    """Bids as they were stored."""
    rows = [(badges(bid.bundle), money(bid.value)) for bid in bids]
    return table(["Items", "Your bid"], rows, numeric=1) if rows else Html()


def _standing(seat: live.Seat) -> tuple[Bid, ...]:
    return seat.receipt.bids if seat.receipt else ()


def _receipt(seat: live.Seat) -> Html:
    if (receipt := seat.receipt) is None:
        return Html()
    done = "Your bid is in." if receipt.bids else "You have withdrawn your bid."
    proof = joined("Receipt ", parts.short(receipt.digest), f" at {parts.local(receipt.time)}")
    return notice("good" if receipt.bids else "info", tag("b", "", done), proof)


def _one_more(key: str, public: live.Notice, bids: Sequence[Bid]) -> None:
    """Pick items and name a price. It replaces the bid being changed, or one on the same items."""
    state, rules, buying = st.session_state, public.announcement["rules"], public.side == "buy"
    changed: Bid | None = state.get("changing") if state.get("changing") in bids else None
    name, items = f"{public.sale}-{state.get('serial', 0)}", list(public.items)
    several = rules.get("multi_unit_bids") is not False and rules.get("max_bundle_size") != 1
    divisible = [item for item in items if several and public.items[item] > 1]
    only_one = public.announcement["max_bids"] == 1

    def submit() -> None:
        chosen = sorted(state.get(f"items-{name}") or ())
        bundle = {items[n]: state.get(f"units-{name}-{n}", 1) for n in chosen}
        if not bundle or (price := state.get(f"price-{name}")) is None:
            parts.tell("bad", "Name a price." if bundle else "Pick at least one item.")
            return
        kept = [bid for bid in bids if bid != changed and bid.bundle != bundle and not only_one]
        _send(key, public, [*kept, Bid(bundle, price)], then=partial(_start, None))

    def pick() -> list[int]:
        def words(n: int) -> str:
            units, reserve = public.items[items[n]], rules["reserve_prices"].get(items[n])
            facts = [f"{units:,} {'needed' if buying else 'for sale'}"] * (units > 1)
            facts += [f"{'up to' if buying else 'from'} {money(reserve)}"] if reserve else []
            return f"{items[n]} ({', '.join(facts)})" if facts else items[n]

        start = [items.index(item) for item in changed.bundle] if changed else [0] * (not items[1:])
        shared: dict[str, Any] = {"default": start, "key": f"items-{name}"}
        asked, places = "Items that you supply together" if buying else "Items", range(len(items))
        if len(items) > _PILLS:
            return st.multiselect(
                asked, places, format_func=lambda n: printable(words(n)), **shared
            )
        shared |= {"format_func": lambda n: label(words(n)), "wrap": True}
        return st.pills(asked, places, selection_mode="multi", **shared)

    title = "Change your bid" if changed or (bids and only_one) else "Add an alternative"
    with st.container(border=True):
        write(tag("h3", "", title if bids else "Your bid"))
        # Inside a form a tap costs the server nothing, but cannot bring up a field for the units.
        chosen = pick() if divisible else []
        with st.form("one-more", border=False):
            if not divisible:
                pick()
            for n in sorted(n for n in chosen if items[n] in divisible):
                units = changed.bundle.get(items[n], 1) if changed else 1
                words = label(f"Units of {items[n]}")
                st.number_input(words, 1, MAX_UNITS, units, key=f"units-{name}-{n}")
            asked = "The least you would take" if buying else "The most you would pay"
            price = changed.value if changed else None
            st.number_input(f"{asked}, in all", value=price, key=f"price-{name}", **_PRICE)
            parts.message()
            words = "Add alternative" if bids and not (changed or only_one) else "Submit bid"
            st.form_submit_button(
                words, key="one-more-submit", type="primary", width="stretch", on_click=submit
            )
        if changed:
            st.button("Keep it as it is", on_click=_start, args=(None,), type="tertiary")


def _start(changing: Bid | None) -> None:
    """Give the form new fields, empty or filled with a bid."""
    st.session_state.update(changing=changing, serial=st.session_state.get("serial", 0) + 1)


def _send(
    key: str, public: live.Notice, bids: Sequence[Bid], then: Callable[[], None] | None = None
) -> None:
    try:
        site().hall.bid(key, bids, sale=public.sale)
    except AuctionError as error:
        causes = [str(error)]
        if isinstance(error, InputError):
            names = {f"bid {n}": bundle_words(bid.bundle) for n, bid in enumerate(bids, 1)}
            causes = [f"{names.get(p.place, 'Your bids')}: {p.cause}." for p in error.problems]
        parts.tell("bad", tag("b", "", "This was not accepted."), *causes)
    else:
        if then:
            then()
