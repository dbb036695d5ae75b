"""How a sheet is to be read, as plain data that its owner can inspect, change and keep."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from auction.base.errors import InputError
from auction.base.files import atomic_write
from auction.formats.common.json_text import parse
from auction.formats.common.options import checked_options
from auction.formats.common.plan import checked_plan
from auction.formats.common.questions import Answer, Question, answered, several
from auction.formats.common.source import as_utf8, attributed, file_bytes

_VERSION = 1
OTHER_FILES = ("items", "constraints")
"""Keywords that a saved reading leaves out, so that loading one never opens another file."""


@dataclass
class Reading:
    r"""A sheet's layout, each column's role, and its owner's answers. `propose_reading` makes one.

    Parameters
    ----------
    options
        Keywords of `auction.read`, such as `{"side": "buy", "columns": {"value": "Quote"}}`.
    questions
        What is still open. Each has a `topic`, its `words` and its `answers`, and each answer has
        its `words`, the `options` that say so and any `sample` cells. If one answer is `assumed`,
        the sheet can be read without asking.
    summary
        How the sheet is understood, with one row read back. It is empty while it cannot be read.
    plan
        All that inference settled about this sheet, as JSON data, for `read(..., infer=False)`.
        It is None while the sheet cannot be read, and where each bidder has a sheet of its own.

    Examples
    --------
    >>> import auction
    >>> reading = Reading({"side": "buy", "columns": {"bidder": "Firma", "value": "Kwota"}})
    >>> auction.loads("Firma,Lot,Kwota\nAcme,roof,900", reading=reading).bids("Acme")
    (Bid(bundle={'roof': 1}, value=900.0),)
    """

    options: dict[str, Any] = field(default_factory=dict)
    questions: tuple[Question, ...] = field(default=(), compare=False)
    summary: str = field(default="", compare=False)
    plan: dict[str, Any] | None = field(default=None, compare=False, repr=False)

    def answer(self, answer: Answer) -> "Reading":
        """The reading with one of its questions answered.

        Parameters
        ----------
        answer
            One of the `answers` of one of the `questions`.

        Returns
        -------
        Reading
            A new reading. Give it to `propose_reading` to see whether the answer raises others.
        """
        left = tuple(question for question in self.questions if answer not in question.answers)
        return Reading(answered(self.options, answer), left)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the options and the plan as JSON, less the files `items` and `constraints`.

        Parameters
        ----------
        path
            The file to write.
        """
        content = self.dumps()
        with atomic_write(path) as file:
            file.write(content)

    def dumps(self) -> bytes:
        """What `save` writes.

        Returns
        -------
        bytes
            The content of the file.
        """
        layout = {"format": self.options["format"]} if self.options.get("format") else {}
        given = checked_options({k: v for k, v in self.options.items() if k != "format"})
        kept = {name: value for name, value in given.items() if name not in OTHER_FILES}
        document = {"version": _VERSION, "reading": layout | kept}
        document |= {"plan": self.plan} if self.plan else {}
        return f"{json.dumps(document, indent=2, ensure_ascii=False)}\n".encode()

    @classmethod
    def load(cls, source: str | os.PathLike[str] | bytes) -> "Reading":
        """The reading that `save` wrote.

        Parameters
        ----------
        source
            A file, or its content.

        Returns
        -------
        Reading
            The reading, with no questions.
        """
        with attributed("the reading" if isinstance(source, bytes) else os.fspath(source)):
            document = parse(
                as_utf8(source if isinstance(source, bytes) else file_bytes(source))[0]
            )
            if not isinstance(document, dict) or not isinstance(document.get("reading"), dict):
                raise InputError("is no saved reading, which has its answers under 'reading'")
            if document.get("version", _VERSION) != _VERSION:
                raise InputError(f"must be {_VERSION}; a later release may read it", "version")
            options = document["reading"]
            for name in options.keys() & {*OTHER_FILES, "plan"}:
                raise InputError("is no part of a reading; give it beside the reading", name)
            if not isinstance(options.get("format", ""), str):
                raise InputError("must be text", "format")
            checked_options({name: value for name, value in options.items() if name != "format"})
            if (plan := document.get("plan")) is not None:
                checked_plan(plan, bool(options.get("one_lot")))
            return cls(options, plan=plan)


def planned(reading: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `under`, and the reading's plan to take the place of inference."""
    if isinstance(reading, str | bytes | os.PathLike):
        reading = Reading.load(reading)
    given = under(reading, options)
    if getattr(reading, "plan", None) is None or given.get("bidder_per"):
        cause = "needs a reading with a plan, which `propose_reading` makes of a single sheet"
        raise InputError(cause, "infer=False")
    return given | {"plan": checked_plan(reading.plan, bool(given.get("one_lot")))}


def under(reading: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """A reading's options, overruled by those given. A role given to a column replaces its own."""
    given = {name: value for name, value in options.items() if value is not None}
    if reading is None:
        return given
    if isinstance(reading, str | bytes | os.PathLike):
        reading = Reading.load(reading)
    if not isinstance(reading, Reading | Mapping):
        raise InputError(
            f"must be a Reading or its file, not a {type(reading).__name__}", "reading"
        )
    kept = dict(reading.options if isinstance(reading, Reading) else reading)
    for alike, named in (("supply", "supplies"), ("reserve_price", "reserve_prices")):
        if alike in given:
            kept.pop(named, None)
    if isinstance(columns := given.get("columns", {}), Mapping):
        chosen = [heading for some in columns.values() for heading in several(some)]
        moved = [*chosen, *several(given.get("ignore"))]
        own = (kept.pop("columns", None) or {}).items()
        if stay := {role: h for role, h in own if not any(each in moved for each in several(h))}:
            kept["columns"] = stay
        if "ignore" in kept:
            kept["ignore"] = [each for each in several(kept["ignore"]) if each not in chosen]
    return answered(kept, Answer("", given))
