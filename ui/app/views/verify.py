"""Verify: check a saved outcome against the bids, without trusting whoever ran it."""

import streamlit as st

import auction
import mechanisms
from auction import Auction, Outcome
from auction.base.errors import LotteryError
from mechanisms.verifying.verification import Check
from ui.app import choices, session, tables
from ui.app.editing import upload
from ui.app.markup import Html, joined, tag
from ui.app.parts import Tone, heading, in_page_words, note, notice, size, write
from ui.app.results import outcome_of, remembered, working
from ui.app.terms import words_for

_LINES_SHOWN = 6
_MEANINGS = {
    "fingerprint": "The outcome was made from these very bids.",
    "rules": "It ran under the rules that were announced.",
    "entries are bids": "Whatever can win is a bid that was made.",
    "every tick is feasible": "No draw breaks a limit on items or winners, or lets one win twice.",
    "constraints": "The award keeps to each of the auctioneer's constraints.",
    "draw": "The draw is the one that the seed picks.",
    "winners and totals": "The stated winners and sums follow from the lottery.",
    "guarantee": "It promises no more than the mechanism earns on these bids.",
    "odds and prices": "Worked out again, they are the mechanism's.",
}


def show() -> None:
    selected = session.current().selected
    bids, claim = st.columns(2, gap="large")
    with bids:
        write(
            heading(
                f"1. The {words_for(selected.market).bid}s",
                f"In hand: {selected.name}, with {size(selected.market)}.",
            )
        )
        upload.uploader("verify-upload", here=True)
    with claim:
        write(heading("2. The outcome", "From the Run page, or from whoever held the auction."))
        file = st.file_uploader("An outcome, as JSON", key="verify-outcome", width=400)
    with st.container():
        if _is_reading():
            return
    if file is not None:
        try:
            result = _verified(selected.market, file.getvalue(), file.name)
        except LotteryError as error:
            faults = tuple(": ".join(problem) for problem in error.problems)
            result = mechanisms.Verification((Check("timeline", False, faults),))
        _report(result)
        return
    write(note("No outcome at hand? Try the checks on one made here, honest or tampered with."))
    with st.container(horizontal=True, vertical_alignment="bottom", width=640):
        name = choices.mechanism_list("Mechanism", "verify-mechanism")
        trial = st.pills("Check", ["Its outcome", "With one price raised"], key="verify-trial")
    if trial:
        outcome = outcome_of(selected.market, name)
        if trial != "Its outcome":
            if not outcome.expected_welfare:
                write(notice("info", "No bid of any value wins here, so no price can be raised."))
                return
            outcome = _tampered(outcome)
        _report(_verified(selected.market, auction.dumps(outcome), name))


def _is_reading() -> bool:
    """Whether bids were uploaded here and are not in hand yet. JSON that leaves no doubt is."""
    reading = upload.latest() if st.session_state["verify-upload"] else None
    if reading is None or st.session_state.get("verify-read") is reading:
        return False
    if reading.ready and reading.found.preview is None and not reading.options:
        upload.take(reading)
        taken = True
    else:
        taken = upload.dialogue(reading)
    if taken:
        st.session_state["verify-read"] = reading
        st.rerun()
    return True


@remembered
def _verified(market: Auction, data: bytes, name: str) -> mechanisms.Verification:
    """Keyed by the file's bytes: outcomes that are equal can still state different totals."""
    with working("Verifying") as limits:
        return mechanisms.verify(market, auction.loads_outcome(data, name), **limits)


def _tampered(outcome: Outcome) -> Outcome:
    """The outcome with its highest bid's price raised by a twentieth of it, and totals to match."""
    data = outcome.to_dict()
    entry = max(data["lottery"]["entries"], key=lambda entry: entry["value"])
    entry["payment"] += entry["value"] / 20
    return Outcome.from_dict(data)


def _report(result: mechanisms.Verification) -> None:
    verdict = str(result).splitlines()[-1].replace("checks above", "checks below")
    rows = [[tag("b", "", check.name), _mark(check), _details(check)] for check in result.checks]
    write(notice("good" if result.ok else "bad", verdict))
    tables.show("checks", ["Check", "Result", "Details"], rows)


def _mark(check: Check) -> Html:
    tone: Tone = "warn" if check.skipped else "good" if check.passed else "bad"
    sign = "–" if check.skipped else "✓" if check.passed else "✗"
    return tag("span", f"mark {tone}", f"{sign} {check.status.lower()}")


def _details(check: Check) -> Html:
    lines = [*map(in_page_words, check.lines[:_LINES_SHOWN])]
    if (more := len(check.lines) - len(lines)) > 0:
        lines.append(f"and {more:,} more")
    meaning = _MEANINGS.get(check.name, "") if check.passed and not check.skipped else ""
    return joined(note(meaning) if meaning else "", *(tag("p", "", line) for line in lines))
