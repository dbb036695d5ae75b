"""The answer of `advise`."""

from dataclasses import asdict, dataclass
from typing import Any

from auction import Rules
from mechanisms.studies.advising.facts import Facts

LIVE_BIDS = (
    "Announce all this before bidding opens. Advice drawn from the live bids voids truthfulness, "
    "since bidders could then steer the mechanism and the reserve prices."
)


@dataclass(frozen=True)
class Advice:
    """The `mechanism` and `rules` to announce, the reasons `why`, and the `command` to run.

    `announce` says in words what bidders must be told, and `caution` what voids the guarantee.
    """

    facts: Facts
    mechanism: str
    rules: Rules
    why: tuple[str, ...]
    announce: tuple[str, ...]
    command: str
    caution: str = LIVE_BIDS

    def to_dict(self) -> dict[str, Any]:
        """The advice as JSON data."""
        return vars(self) | {"facts": asdict(self.facts), "rules": self.rules.to_dict()}
