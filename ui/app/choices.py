"""Choices that several pages offer."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate

import streamlit as st

import mechanisms
from auction import Auction, InputError
from auction.base.limits import MAX_EXPANSION
from auction.base.text import series
from auction.model.languages.expansion import count_bundles
from mechanisms.registry import DEFAULT, DEFAULT_EXACT
from mechanisms.studies.advising.choice import AdvisedMechanism, chosen
from mechanisms.studies.advising.facts import facts_of
from ui.app import session, story
from ui.app.markup import label, tag
from ui.app.parts import in_page_words, note, write
from ui.app.terms import HELP

_NOT_OFFERED = "Not offered here"


def obstacle(market: Auction, name: str) -> str:
    """Why a mechanism cannot run a market, as a clause that follows its name. Empty if it can."""
    mechanism = mechanisms.get(name)
    if refusal := mechanism.refusal(market):
        return refusal
    if mechanism.expands:
        schedules = map(market.schedules.of, market.schedules.beyond_xor)
        counts = (count_bundles(schedule, market.scope).bundles for schedule in schedules)
        if any(total > MAX_EXPANSION for total in accumulate(counts)):
            return "cannot list every way to combine a bidder's bids: here there are too many"
    return ""


def left_out(obstacles: Mapping[str, str]) -> str:
    """A sentence for each obstacle, with the mechanisms that it stops."""
    groups = defaultdict(list)
    for name, why in obstacles.items():
        groups[why].append(name)
    return " ".join(
        f"{'Each of ' * (len(names) > 1)}{series(names)} {why}."
        for why, names in groups.items()
        if why
    )


def usual_mechanism(selected: session.NamedAuction) -> str:
    """The advised one for a visitor's own bids. A scenario shows the default wherever it suits."""
    market = selected.market
    if selected.origin is None:
        return _advised(market).mechanism
    return DEFAULT if _suits_default(market) else DEFAULT_EXACT


def is_long_list(market: Auction) -> bool:
    """Whether the exact mechanisms would keep a page waiting, where the fast ones can stand in."""
    return not session.is_quick(market) and _suits_default(market)


def _suits_default(market: Auction) -> bool:
    return market.schedules.all_xor and not obstacle(market, DEFAULT)


def first_choice(selected: session.NamedAuction) -> str:
    """The mechanism of a scenario's story, or else the usual one."""
    told = story.mechanism(selected)
    return told if told and not obstacle(selected.market, told) else usual_mechanism(selected)


def _advised(market: Auction) -> AdvisedMechanism:
    """It follows the size and the rules of the market, and no amount that was bid."""
    if len(market.schedules.lines.bundle_items):
        with suppress(InputError):
            advised = chosen(facts_of(market, None, None), market)
            if not obstacle(market, advised.mechanism):
                return advised
    return AdvisedMechanism(DEFAULT_EXACT, ())


def mechanism_row(key: str) -> str:
    """Every mechanism that can run the auction in hand, and why it opens on the one it does."""
    selected = session.current().selected
    (names, missing), default = _offered(cautionary=False), first_choice(selected)
    name = st.pills(
        "Mechanism",
        names,
        default=default,
        required=True,
        format_func=lambda name: label(_marked(name)),
        key=_key(key, default, names),
        help=_help(missing),
        persist_state="session",
    )
    why = () if selected.origin or name != default else _advised(selected.market).why
    advised = tag("b", "", f"Advised for a market like this: {default}. ")
    folded = tag("details", "quiet", tag("summary", "", _NOT_OFFERED), note(missing))
    write(note(advised, in_page_words(" ".join(why))) if why else "", folded if missing else "")
    return name


def mechanism_list(
    title: str,
    key: str,
    default: str = "",
    cautionary: bool = False,
    among: Callable[[mechanisms.Mechanism], bool] = bool,
) -> str:
    """The same choice in less room. With `cautionary` it has all that are broken on purpose."""
    names, missing = _offered(cautionary)
    names = [name for name in names if among(mechanisms.get(name))]
    wishes = default, first_choice(session.current().selected), DEFAULT_EXACT, *names
    default = next(name for name in wishes if name in names)
    return st.selectbox(
        title,
        names,
        names.index(default),
        format_func=_marked,
        key=_key(key, default, names),
        help=_help(missing),
        persist_state="session",
    )


def cautionary_toggle(key: str) -> bool:
    """Whether the visitor asks to study the mechanisms that are broken on purpose."""
    return st.toggle("Add those broken on purpose", key=key, persist_state="session")


def _key(key: str, default: str, names: Sequence[str]) -> str:
    """A choice lasts through edits, but another auction opens on its own first choice."""
    selected = session.current().selected
    return f"{key}-{selected.origin or selected.key}-{default}-{len(names)}"


def _offered(cautionary: bool) -> tuple[list[str], str]:
    """A scenario about a broken mechanism has that one too."""
    selected = session.current().selected
    names = [*mechanisms.names(cautionary=cautionary), *filter(None, [story.mechanism(selected)])]
    obstacles = {name: obstacle(selected.market, name) for name in names}
    missing = left_out({name: obstacles[name] for name in mechanisms.names()})
    return [name for name in obstacles if not obstacles[name]], missing


def _help(missing: str) -> str:
    return HELP["mechanism"] + (missing and f" {_NOT_OFFERED}: {label(missing)}")


def _marked(name: str) -> str:
    return f"{name} (broken on purpose)" if mechanisms.get(name).cautionary else name


def part(key: str, titles: Sequence[str]) -> str:
    """The part of a page to show. Unlike tabs, the other parts are not worked out at all."""
    st.session_state.setdefault(key, titles[0])
    title = st.segmented_control(
        "Part of the page",
        titles,
        required=True,
        wrap=True,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    return title or titles[0]
