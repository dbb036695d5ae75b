"""The errors that a caller is expected to handle."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from auction.base.text import printable

_PROBLEMS_SHOWN = 10


class AuctionError(Exception):
    """Base of every error that this project raises on purpose."""


class Problem(NamedTuple):
    """One thing wrong with an input. `place` is a line, cell or field, and may be empty."""

    place: str
    cause: str


class InputError(AuctionError, ValueError):
    """Bad input. The message names the source, and the place and cause of each problem.

    Parameters
    ----------
    cause : str or iterable of Problem
        What is wrong, or several problems that each have a `place` and a `cause`.
    place : str, optional
        The line, cell or field of a single cause.
    source : str, optional
        The name of the file.

    Attributes
    ----------
    problems : tuple of Problem
        Every problem, of which the message shows the first ten.

    Examples
    --------
    >>> print(InputError("the value is missing", place="line 3", source="bids.csv"))
    bids.csv: line 3: the value is missing
    """

    preview: Any = None
    """The top of the sheet that was being read, if any."""

    def __init__(self, cause: str | Iterable[Problem], place: str = "", source: str = "") -> None:
        self.problems = (Problem(place, cause),) if isinstance(cause, str) else tuple(cause)
        self.source = source
        super().__init__(self.problems, "", source)

    def within(self, source: str) -> "InputError":
        """The same error, attributed to `source` unless it names one already.

        Parameters
        ----------
        source : str
            The name of the file.

        Returns
        -------
        InputError
            A new error with the same problems.
        """
        error = type(self)(self.problems, source=self.source or source)
        error.preview = self.preview
        return error

    def __str__(self) -> str:
        lines = [printable(": ".join(filter(None, p))) for p in self.problems[:_PROBLEMS_SHOWN]]
        prefix = f"{printable(self.source)}: " if self.source else ""
        if len(lines) == 1:
            return prefix + lines[0]
        if len(self.problems) > _PROBLEMS_SHOWN:
            lines.append(f"and {len(self.problems) - _PROBLEMS_SHOWN:,} more")
        return "\n  ".join([f"{prefix}{len(self.problems):,} problems", *lines])


class LotteryError(InputError):
    """A well-typed outcome whose draw or intervals do not lie on its timeline."""


class SolverError(AuctionError):
    """No proven answer. A solver status other than optimal is never used as one."""


class TimeLimitError(SolverError):
    """The time limit passed before the answer was proven.

    Attributes
    ----------
    best : Outcome or None
        From `vcg`, `core` and `pay-as-bid`, the best award that was found, with each winner at its
        own bid. Its `reasons["gap"]` is the share by which another award may beat it.
    """

    best: Any = None
