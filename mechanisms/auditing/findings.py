"""What an audit found, in sentences. Every form of the report opens with these."""

from collections.abc import Iterable, Iterator

from auction.base.text import counted, listed, money, quoted
from mechanisms.auditing.evidence import Evidence, JointLie, bidder_noun
from mechanisms.auditing.unannounced import NAMES

_NAMES_SHOWN = 12


def findings(report: Evidence) -> Iterator[str]:
    """A sentence for each kind of thing that the audit found, with the gravest first."""
    for invalid in report.invalid_outcomes[:1]:
        yield f"{report.mechanism} fails the audit. {invalid.summary}"
    yield from _single_lies(report)
    yield from _overcharges(report)
    yield from _joint_lies(report)
    yield from _conditional_lies(report)
    if report.failed_runs:
        runs = counted(report.failed_runs, "run")
        yield f"{report.mechanism} raised an error on {runs}, so those lies were not tested."


def extent(report: Evidence) -> Iterator[str]:
    """The sentences that say where the audit looked and found nothing."""
    who = bidder_noun(report.rules)
    if not report.manipulable:
        among = (
            f"among {counted(sum(report.tried.values()), 'lie')} of "
            f"{counted(len(report.tried), 'kind')} by {counted(len(report.bidders), who)}"
        )
        if any(findings(report)):
            yield f"No other profitable lie by one {who} was found, {among}."
        else:
            yield f"No profitable lie was found under {report.mechanism}, {among}."
    if report.shills == ():
        yield "No gain was found under two names."
    if report.ring_sizes:
        sizes = _joined(map(str, report.ring_sizes))
        result = "" if report.collusions else ", and none gained"
        yield f"Rings of {sizes} {who}s were tried{result}."
    if not report.complete:
        yield "The time limit cut the search short."
    if not any(findings(report)):
        yield f"That is evidence on these {_bid_noun(report)}s, no more."


def _single_lies(report: Evidence) -> Iterator[str]:
    if lie := report.best:
        yield (
            f"{report.mechanism} can be manipulated: {quoted(lie.bidder)} gains "
            f"{money(lie.gain)} if it {lie.description}."
        )
    if others := [quoted(lie.bidder) for lie in report.lies[1:]]:
        yield f"A lie also pays for {_joined(others)}."


def _overcharges(report: Evidence) -> Iterator[str]:
    fault = "pays above its bid" if report.rules.side == "sell" else "is paid below its offer"
    for found in sorted(report.overcharges, key=lambda found: not found.honest)[:1]:
        when = "the honest" if found.honest else "some false"
        yield (
            f"On {when} {_bid_noun(report)}s, {quoted(found.bidder)} {fault}: "
            f"{money(found.payment)} against {money(found.value)}."
        )


def _joint_lies(report: Evidence) -> Iterator[str]:
    """The best shill, the smallest ring that gains, and the ring that gains most."""

    def gain(lie: JointLie) -> str:
        return money(lie.gain) + (f" with seed {lie.seed}" if len(report.seeds) > 1 else "")

    if shills := report.shills:
        bidders = [quoted(next(iter(lie.bids))) for lie in shills]
        yield f"Under {report.mechanism}, {bidders[0]} gains {gain(shills[0])} under two names."
        if len(bidders) > 1:
            yield f"A second name also pays for {_joined(bidders[1:])}."
    if rings := report.collusions:
        smallest = min(rings, key=lambda lie: len(lie.bids))
        names = _joined(map(quoted, smallest.bids))
        yield f"Under {report.mechanism}, {names} gain {gain(smallest)} together."
        if smallest is not rings[0]:
            names = _joined(map(quoted, rings[0].bids))
            yield f"The larger ring of {names} gains {gain(rings[0])}."


def _conditional_lies(report: Evidence) -> Iterator[str]:
    """Lies that need an unannounced rule, a known seed, or other true values."""
    for moving in report.rule_lies:
        yield (
            f"Under {report.mechanism}, {quoted(moving.bidder)} gains {money(moving.gain)} by "
            f"moving the unannounced {NAMES[moving.rule]}."
        )
    seeded = [each.seed_lie for each in report.bidders.values() if each.seed_lie and not each.lie]
    for lie in sorted(seeded, key=lambda lie: -lie.gain)[:1]:
        yield f"Knowing that the seed is {lie.seed}, {quoted(lie.bidder)} gains {money(lie.gain)}."
    for lie in () if report.manipulable else report.counterexamples[:1]:  # a real lie says more
        values = "costs" if report.rules.side == "buy" else "values"
        yield f"At other true {values}, {quoted(lie.bidder)} would gain {money(lie.gain)} by a lie."


def _bid_noun(report: Evidence) -> str:
    return "offer" if report.rules.side == "buy" else "bid"


def _joined(words: Iterable[str]) -> str:
    *first, last = words
    if not first or len(first) >= _NAMES_SHOWN:
        return listed([*first, last], limit=_NAMES_SHOWN)
    return f"{', '.join(first)} and {last}"
