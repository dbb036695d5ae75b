"""What a file leaves open, as data. The command's hints and the app's forms both come from it."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from auction.base.errors import InputError
from auction.base.text import printable, quoted

FLAGS = {
    "supplies": "supply",
    "reserve_price": "reserve",
    "reserve_prices": "reserve",
    "columns": "column",
}
_ANSWERS_SHOWN = 40
_PLAIN = {
    r" \(--[a-z_, -]+\)": "",
    r"give --supply ITEM=UNITS for each, or --items FILE": "give each item's supply",
    r",? (or|and) give --column quantity= to pass this column over": ", and leave this column out",
    r" \(if each row is a bid, give --format listed\)": ", unless the layout is a row for each bid",
    r"give --column ROLE=HEADING": "choose its role",
    r"(?:give )?--column (\w+)=HEADING": r"choose the \1's column",
    r"give --separator with the": "choose the",
    r"give --separator": "choose what joins items",
    r"(?:give )?--(encoding|format)\b": r"choose the \1",
    r"another choose the encoding": "another encoding",
    r"(with|in) --items": r"\1 a file of items",
    r"^--(\w+)$": r"\1",
    r"--(decimal)\b": r"the \1 setting",
}


class Answer(NamedTuple):
    """A clause that may be true of the file, and the keywords of `read` that say so."""

    words: str
    options: Mapping[str, Any]
    assumed: bool = False
    in_full: Any = None
    """A better answer, which is too long for a command's hint."""
    sample: tuple[str, ...] = ()
    """Some cells of the column that the answer is about."""

    @property
    def with_sample(self) -> str:
        """The words, and then any sample cells in brackets."""
        cells = ", ".join(quoted(cell, 20) for cell in self.sample)
        return f"{self.words} ({cells})" if cells else self.words


class Question(NamedTuple):
    """What is open, in a sentence with no flags and no full stop. `topic` names its kind."""

    topic: str
    words: str
    answers: tuple[Answer, ...]


class Hint(str):
    """A cause or a warning that names flags, and carries the `question` that it was worded from."""

    question: Question


def cause(topic: str, words: str, *answers: Answer) -> Hint:
    """A question as the cause of an error.

    >>> print(cause("side", "Who pays is unclear", Answer("you do", {"side": "buy"})))
    who pays is unclear; give --side buy if you do
    """
    text = words[0].lower() + words[1:] + (f"; give {_choices(answers)}" if answers else "")
    return _hint(text, Question(topic, words, answers))


def refusal(topic: str, words: str, *answers: Answer, place: str = "") -> InputError:
    """The error that asks a question."""
    return InputError(cause(topic, words, *answers), place)


def assumption(topic: str, words: str, *answers: Answer) -> Hint:
    """A warning that says what was assumed, and names the options for the other readings."""
    others = tuple(answer for answer in answers if not answer.assumed)
    return _hint(f"{words}. Give {_choices(others)}.", Question(topic, words, answers))


def _hint(text: str, question: Question) -> Hint:
    hint = Hint(text)
    hint.question = question
    return hint


def _choices(answers: tuple[Answer, ...]) -> str:
    if len(answers) > _ANSWERS_SHOWN:
        answers = (*answers[: _ANSWERS_SHOWN - 1], answers[-1])
    said = (f"{printable(shlex.join(arguments(a.options)))} if {a.with_sample}" for a in answers)
    return "; or ".join(said)


def arguments(options: Mapping[str, Any]) -> Iterator[str]:
    """Keywords of `read` as the words of a command line.

    >>> list(arguments({"columns": {"bundle": ["a", "b"]}, "partial_fills": True}))
    ['--column', 'bundle=a', '--column', 'bundle=b', '--partial-fills']
    """
    for name, value in options.items():
        flag = FLAGS.get(name, name.replace("_", "-"))
        if isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
            continue
        if isinstance(value, Mapping):
            value = [f"{key}={one}" for key, some in value.items() for one in several(some)]
        for one in several(value):
            yield from (f"--{flag}", str(one))


def several(given: Any) -> list[Any]:
    """An option that takes one thing or a list, as a list."""
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def answered(options: Mapping[str, Any], answer: Answer) -> dict[str, Any]:
    """The keywords of `read` once an answer is added to them."""
    merged = dict(options)
    for name, value in answer.options.items():
        before = merged.get(name)
        if name in ("ignore", "free"):
            value = [*several(before), *several(value)]
        elif name == "exclude" and before:
            value = {h: several(before.get(h)) + several(value.get(h)) for h in {**before, **value}}
        elif isinstance(value, Mapping) and before:
            value = {**before, **value}
        merged[name] = value
    return merged


def plain(message: str) -> str:
    """A reader's message, place or warning with no command-line flag in it.

    >>> plain("If names look wrong, give --encoding.")
    'If names look wrong, choose the encoding.'
    """
    if isinstance(message, Hint):
        return f"{message.question.words}."
    for flagged, words in _PLAIN.items():
        message = re.sub(flagged, words, message)
    return message
