"""A mechanism's option, described so that the command line and the pages can offer it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from auction import Rules


@dataclass(frozen=True)
class Option:
    """How to ask for one keyword-only parameter of a mechanism's function.

    Parameters
    ----------
    name : str
        The parameter's name. Its default is the function's own.
    title : str
        The label of its field on a page.
    help : str
        A sentence on what it does.
    kind : {"whole", "number", "word", "prices", "bids"}
        A whole number, any number, a word, the prices of all items or of each, or a file of
        bids. A page offers no file, and a word only if it has choices.
    choices : mapping
        The values that it may take, each with its label.
    least, most, step : float, optional
        The range that a page offers, and what its buttons add to the number.
    unset : str
        What happens when it is not given.
    obstacle : callable, optional
        `(rules, chosen)`, given the options before it. It gives None if the option applies, and
        otherwise a sentence, perhaps empty, that a page shows in place of the field.
    """

    name: str
    title: str
    help: str = ""
    kind: Literal["whole", "number", "word", "prices", "bids"] = "number"
    choices: Mapping[Any, str] = field(default_factory=dict, hash=False)
    least: float | None = None
    most: float | None = None
    step: float | None = None
    unset: str = ""
    obstacle: Callable[[Rules, Mapping[str, Any]], str | None] | None = None
