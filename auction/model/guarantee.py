"""What a mechanism promises on one input."""

from dataclasses import dataclass, field
from typing import Any, Literal

from auction.base.text import number, percent

Truthful = Literal["dominant-strategy", "in-expectation", "no"]

_PROMISES = {
    "dominant-strategy": "Truthful: no bidder can gain by lying, whatever the others bid.",
    "in-expectation": "Truthful in expectation: no bidder can raise its average utility by lying.",
    "no": "Not truthful: a bidder may gain by lying.",
}


@dataclass(frozen=True)
class Guarantee:
    """Whether lying can pay, and the proven worst case of optimum over (expected) welfare.

    Parameters
    ----------
    truthful
        "dominant-strategy", "in-expectation" or "no".
    ratio
        The proven worst case, or None if there is none.
    notes
        The conditions and limits that apply on this input.
    side
        "sell" or "buy". In a tender, the text speaks of suppliers and costs.

    Examples
    --------
    >>> print(Guarantee("no", 1))
    Not truthful: a bidder may gain by lying. Welfare is the best possible for these bids.
    """

    truthful: Truthful = "no"
    ratio: float | None = None
    notes: tuple[str, ...] = ()
    side: Literal["sell", "buy"] = field(default="sell", repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The guarantee as JSON data.

        Returns
        -------
        dict
            `truthful`, `ratio`, and any `notes`.
        """
        notes = {"notes": list(self.notes)} if self.notes else {}
        return {"truthful": self.truthful, "ratio": self.ratio, **notes}

    def __str__(self) -> str:
        if self.side == "buy":
            promise = _PROMISES[self.truthful].replace("bidder", "supplier")
            least = "The total cost is the least possible for these offers."
            return " ".join(
                [
                    promise.replace("others bid", "others offer"),
                    *[least] * (self.ratio == 1),
                    *self.notes,
                ]
            )
        welfare = "Expected welfare" if self.truthful == "in-expectation" else "Welfare"
        if self.ratio is None:
            share = "There is no proven worst-case ratio for welfare."
        elif self.ratio == 1:
            share = f"{welfare} is the best possible for these bids."
        elif self.ratio < 2:
            share = f"{welfare} is at least {percent(1 / self.ratio)} of the best possible."
        else:
            share = f"{welfare} is at least 1/{number(self.ratio)} of the best possible."
        return " ".join([_PROMISES[self.truthful], share, *self.notes])
