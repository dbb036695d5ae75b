"""What an outcome's search left open."""

from auction import Outcome
from auction.base.text import percent

SOLVER_TIES = (
    "If other awards are just as good, the solver chose among them: settling ties by the order "
    "of the bids was left undone to save time."
)


def gap_note(gap: float | None) -> str:
    """The proven gap as a sentence, or nothing where no gap was allowed."""
    if gap is None:
        return ""
    if not gap:
        return "The proven gap is 0%: no award is better."
    return f"The proven gap is {percent(gap)}: no award is better by more than that."


def left_ties(outcome: Outcome) -> bool:
    """Whether the solver chose among best awards. One that is not proven best has no ties."""
    return outcome.reasons.get("ties") == "solver" and not outcome.reasons.get("gap")
