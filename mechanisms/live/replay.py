"""The order in which things may happen in a sale. The hall and the verifier both hold to it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from auction.base.text import quoted
from mechanisms.live.limits import folded
from mechanisms.live.names import Names
from mechanisms.live.protocol import version_of

_AFTER_CLOSE = ("closed", "fixed", "drawn", "settled", "cancelled")
_STEPS: dict[str, tuple[tuple[str, ...], str | None]] = {
    "announced": (("unannounced",), "open"),
    "joined": (("open",), None),
    "removed": (("open",), None),
    "joining stopped": (("open",), None),
    "new code": (("open",), None),
    "extended": (("open",), None),
    "link replaced": (("open", *_AFTER_CLOSE), None),
    "link claimed": (("open", *_AFTER_CLOSE), None),
    "closed": (("open",), "closed"),
    "lottery fixed": (("closed",), "fixed"),
    "drawn": (("closed", "fixed"), "drawn"),
    "failed": (_AFTER_CLOSE, None),
    "settled": (("drawn",), "settled"),
    "cancelled": (("open", "closed", "fixed", "drawn"), "cancelled"),
}
"""The states in which each kind of event can happen, and the state to which it leads."""

_LAG = timedelta(seconds=5)
"""Stored records may stamp a join or a change of code a moment after the hall allowed it."""


class Replay:
    """A sale as its events leave it, and in `faults`, each event that the hall would refuse."""

    def __init__(
        self,
        announcement: Mapping[str, Any],
        listed: Sequence[str],
        events: Sequence[Mapping[str, Any]],
    ) -> None:
        self.state = "unannounced"
        self.seated = dict.fromkeys(listed)
        self.deadline: str | None = announcement["deadline"]
        self.absent: list[str] | None = None
        self.faults: list[str] = []
        self._lottery = announcement["draw"] == "lottery"
        self._seats = announcement["bidders"]["by_code_up_to"]
        self._joining = self._seats is not None
        self._claim_links = announcement.get("claim_links")
        self._claimed: set[str] = set()
        self._taken: set[str] = set()
        self._looks = Names() if version_of(announcement) > 1 else None
        if not all(map(self._take, listed)):
            self.faults.append("a name is on the list of bidders twice")
        for number, event in enumerate(events, 1):
            about = f"event {number}, {quoted(event['kind'])},"
            self.faults += [f"{about} {fault}" for fault in self._step(event)]

    def _take(self, name: str) -> bool:
        """Take a name, and say whether it was free."""
        free = folded(name) not in self._taken
        self._taken.add(folded(name))
        if self._looks is not None:
            free = free and name not in self._looks
            self._looks.add(name)
        return free

    def _step(self, event: Mapping[str, Any]) -> Iterator[str]:
        kind = event["kind"]
        if kind not in _STEPS:
            yield "is of no kind that a sale has"
            return
        states, following = _STEPS[kind]
        if self.state not in states:
            yield f"cannot happen when the sale is {self.state}"
            return
        yield from self._in_time(event)
        yield from self._seating(kind, event.get("bidder"))
        if kind == "extended":
            yield from self._extended(event.get("deadline"))
        elif kind == "closed":
            self.absent = event.get("absent")
        elif kind == "lottery fixed" and not self._lottery:
            yield "is in a sale that has no lottery"
        elif kind == "drawn" and self._lottery and self.state != "fixed":
            yield "comes before the lottery was fixed"
        self.state = following or self.state

    def _in_time(self, event: Mapping[str, Any]) -> Iterator[str]:
        kind, time, deadline = event["kind"], _moment(event.get("time")), _moment(self.deadline)
        if time is None:
            yield "has no time"
        elif kind == "closed" and event.get("by") != "host":
            if event.get("by") != "deadline" or time != deadline:
                yield "is neither by the host nor at the deadline"
        elif deadline and _STEPS[kind][0] == ("open",):
            lag = _LAG if kind in ("joined", "joining stopped", "new code") else timedelta()
            if time - deadline > lag:
                yield "comes after the deadline"

    def _seating(self, kind: str, name: str | None) -> Iterator[str]:
        if kind in ("joining stopped", "new code"):
            if self._seats is None:
                yield "is in a sale for listed bidders only"
            self._joining = kind == "new code" and self._seats is not None
        elif kind not in ("joined", "removed", "link replaced", "link claimed"):
            return
        elif not name:
            yield "names no bidder"
        elif kind == "joined":
            if not self._joining:
                yield f"seats {quoted(name)} when no one could join"
            elif len(self.seated) >= self._seats:
                yield f"seats {quoted(name)} when every seat was taken"
            if not self._take(name):
                yield f"seats {quoted(name)}, whose name was taken"
            self.seated[name] = None
        elif name not in self.seated:
            yield f"is about {quoted(name)}, who had no seat"
        elif kind == "removed":
            del self.seated[name]
        elif kind == "link replaced":
            self._claimed.discard(name)
        elif not self._claim_links or name in self._claimed:
            yield f"is about {quoted(name)}, who had no link to claim"
        else:
            self._claimed.add(name)

    def _extended(self, deadline: str | None) -> Iterator[str]:
        old, new = _moment(self.deadline), _moment(deadline)
        if old is None:
            yield "is in a sale that had no deadline"
        elif deadline is not None and (new is None or new < old):
            yield "does not move the deadline to a later time"
        self.deadline = deadline


def _moment(stamp: str | None) -> datetime | None:
    try:
        time = datetime.fromisoformat(stamp or "")
    except ValueError:
        return None
    return time if time.tzinfo else None
