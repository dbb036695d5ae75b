"""What the hall's pages share: keeping up with the store, messages, times and hashes."""

import math
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import streamlit as st

from auction import AuctionError
from auction.base.text import counted
from mechanisms import live
from ui.app.markup import Html, joined, tag
from ui.app.parts import Tone, failure, note, notice, table, write
from ui.hall.server import site

_POLLS_A_SECOND = 20
_LEAST_PAUSE, _MOST_PAUSE = 1.0, 30.0
_SHORT = 16

_TRUTHFUL = {
    "dominant-strategy": ("good", "truthful"),
    "in-expectation": ("good", "truthful in expectation"),
    "no": ("warn", "not truthful"),
}


@contextmanager
def watching(
    drawn: live.Status | live.Overview, read: Callable[[], object], pages: int = 1
) -> Iterator[None]:
    """Show the time left above the block, and draw afresh once `read` differs from what is drawn.

    The more `pages` there are like this one, the less often each asks.
    """
    place, due = st.container(key="countdown"), False

    def poll() -> None:
        try:
            if due and read() != drawn:
                st.rerun()
        except live.Refusal:
            st.rerun()
        except live.StoreError:
            write(notice("warn", "The store is not answering, so this page may be out of date."))
        if drawn.state == "open" and drawn.deadline:
            write(tag("p", "deadline", _time_left(drawn.deadline)))

    with reporting():
        yield
    # A busy Streamlit throws away a finished page that it has not sent yet, if a poll arrives. So
    # each drawing has a poll of a new name, which the browser learns last. Older ones are ignored.
    poll.__qualname__ += secrets.token_hex(8)
    pause = min(max(_LEAST_PAUSE, pages / _POLLS_A_SECOND), _MOST_PAUSE)
    with place:
        st.fragment(poll, run_every=pause)()
    due = True


def _time_left(deadline: datetime) -> str:
    seconds = max(0, math.floor((deadline - datetime.now(UTC)).total_seconds()))
    minutes, hours = seconds // 60, seconds // 3600
    left = f"{minutes}:{seconds % 60:02}"
    if hours:
        left = counted(hours // 24, "day") if hours >= 48 else f"{hours} h {minutes % 60} min"
    return f"Closes at {local(deadline)}, in {left}"


def zone() -> tzinfo:
    """The time zone of the visitor's browser."""
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(st.context.timezone or "")
    with suppress(ValueError):
        return timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    return UTC


def local(time: datetime) -> str:
    """A time on the visitor's clock, with its date unless that is today."""
    time = time.astimezone(zone())
    today = time.date() == datetime.now(time.tzinfo).date()
    return f"{time:%H:%M:%S}" if today else f"{time:%H:%M} on {time.day} {time:%b %Y}"


def tell(tone: Tone, *lines: str) -> None:
    """Keep a message for the next drawing of the page."""
    st.session_state["message"] = notice(tone, *lines)


def message() -> None:
    """Show that message, once. It always takes one place, so that nothing after it is remade."""
    write(st.session_state.pop("message", ""))


@contextmanager
def reporting() -> Iterator[None]:
    """End the block at one of this project's errors, and show its message there."""
    try:
        yield
    except AuctionError as error:
        write(failure(error))


@contextmanager
def acting() -> Iterator[None]:
    """Do something and draw the page afresh, or show here why it was refused."""
    with reporting():
        yield
        st.rerun()


def download(words: str, data: Callable[[], Any], name: str, **settings: Any) -> None:
    """A button that writes its file only when it is pressed."""
    st.download_button(words, data, name, icon=":material/download:", on_click="ignore", **settings)


def to_top(*stage: object) -> None:
    """Scroll up whenever the stage changes, or what is new could be out of sight."""
    scroll = """document.querySelector('[data-testid="stMain"]').scrollTo(0, 0)"""
    _script("scroll", f"{scroll} // {hash(stage)}")


def remember(name: str, value: str) -> None:
    """Set a cookie that lasts until the browser closes, if the value is letters and digits."""
    if value.isascii() and value.isalnum():
        secure = "; Secure" if site().url.startswith("https:") else ""
        _script("cookie", f'document.cookie = "{name}={value}; SameSite=Strict{secure}"')


def _script(name: str, code: str) -> None:
    with st.container(key=name):
        st.html(f"<script>{code}</script>", unsafe_allow_javascript=True)


def folded(title: str, *body: str, unfolded: bool = False) -> Html:
    """A section that opens with a tap, and asks nothing of the server."""
    parts = tag("summary", "", title), tag("div", "", *body)
    return tag("details", "fold", *parts, **{"open": ""} if unfolded else {})


def short(digest: str) -> Html:
    """The start of a hash, in groups that can be read aloud."""
    groups = " ".join(digest[n : n + 4] for n in range(0, _SHORT, 4))
    return tag("code", "hash", groups, title=digest)


def mechanism_mark(public: live.Notice) -> Html:
    """The mechanism's name, and whether lying can pay under the announced rules."""
    tone, words = _TRUTHFUL[public.announcement["truthful"]]
    return joined(public.mechanism, " ", tag("span", f"mark {tone}", words))


def rules(public: live.Notice) -> Html:
    """The rules in plain words."""
    return tag("ul", "", *(tag("li", "", rule) for rule in public.rules))


def hashes(public: live.Notice) -> Html:
    """What has been published so far, in the order of the protocol."""
    found = {
        "Rules (A)": public.digest,
        "List of receipts (B)": None if public.board is None else public.board.digest,
        "Lottery (L)": public.lottery_digest,
    }
    rows = [(name, short(digest)) for name, digest in found.items() if digest]
    if public.public_value:
        rows.append(("Public value", tag("code", "hash", public.public_value)))
    return tag("dl", "hashes", *(tag("dt", "", name) + tag("dd", "", text) for name, text in rows))


def round_hashes(notices: list[live.Notice]) -> Html:
    """The same for every market of a round."""
    if len(notices) == 1:
        return hashes(notices[0])
    rows = [
        [str(n), *(short(d) if d else "" for d in (each.digest, board, each.lottery_digest))]
        for n, each in enumerate(notices, 1)
        for board in [None if each.board is None else each.board.digest]
    ]
    value = notices[0].public_value
    headers = ["Market", "Rules (A)", "List of receipts (B)", "Lottery (L)"]
    return table(headers, rows) + (note(f"Public value: {value}") if value else Html())


def published_list(board: live.Board, own: str | None = None) -> Html:
    """Every receipt that counts, with a bidder's own marked."""
    lines = (
        tag("li", "own", each, tag("b", "", " yours")) if each == own else tag("li", "", each)
        for each in board
    )
    return folded(
        f"The published list: {counted(len(board), 'receipt')}", tag("ol", "board", *lines)
    )


def stage(overview: live.Overview) -> str:
    """Where a sale or class stands, in a few words."""
    words = {
        "waiting": "waiting for the first round",
        "open": "bidding is open",
        "closed": "bidding has closed",
        "fixed": "waiting for the draw",
        "drawn": "working out the result",
    }.get(overview.state, overview.state)
    return f"Round {overview.round}: {words}" if overview.round else words.capitalize()


def title_of(about: live.Overview | live.Seat) -> str:
    """A sale's or class's title, or a word in its place."""
    return about.title or ("Class" if about.kind == "class" else "Auction")
