"""An uploaded file, and all that its owner has said about it. It is bytes, and never a path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple, get_args

import auction
from auction import AuctionError, InputError
from auction.base.errors import Problem
from auction.formats.common.options import Role
from auction.formats.common.questions import several
from auction.formats.reading import loads, loads_each
from auction.formats.survey import (
    Answer,
    Question,
    Survey,
    answered,
    questions_to_ask,
    reading_of,
    survey_of,
    worksheets,
)
from auction.workers.time_limit import within_limit
from auction.workers.work import Work
from ui.app.server import longest_time_limit

NAMED_ROLES = get_args(Role)
_JOINED = ("bidder", "bundle")
_OF_COLUMNS = {"columns", "ignore"}
_NAMING_ITEMS = (
    "sheet",
    "format",
    "encoding",
    "columns",
    "exclude",
    "separator",
    "case",
    "items",
    "one_lot",
    "fill_down",
    "packages",
)
_RESHAPING = {"sheet", "format", "encoding", "columns", "one_lot", "bidder_per"}


class AskedQuestion(NamedTuple):
    """A question, and the place among its answers of the one given, with that answer's options."""

    question: Question
    choice: int | None = None
    options: Mapping[str, Any] = {}


@dataclass
class Reading:
    """Each change reads the file again. Answered questions stay, so that one can be corrected."""

    name: str
    data: bytes
    others: tuple[tuple[str, bytes], ...] = field(default=(), kw_only=True)
    """Further files, where each holds one bidder's bids."""
    settings: dict[str, Any] = field(default_factory=dict)
    asked: dict[str, AskedQuestion] = field(default_factory=dict)
    found: Survey = field(init=False)
    _naming: list[Any] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self._read()

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `auction.read` that the settings and the answers come to."""
        answers = (Answer("", asked.options) for asked in self.asked.values())
        return reduce(answered, answers, self.settings)

    @property
    def ready(self) -> bool:
        """Whether there is an auction, and nothing that could change its winners is left open."""
        return self.found.market is not None and not self.found.questions

    @cached_property
    def worksheets(self) -> list[str]:
        """The names of a workbook's sheets."""
        try:
            return within_limit(partial(worksheets, self.data), _work())
        except AuctionError:
            return []

    def answer(self, key: str, choice: int, **amended: Any) -> None:
        """Answer one of `asked`. Another shape of table voids what was said after it."""
        question, before, old = self.asked[key]
        options = {**question.answers[choice].options, **amended}
        if before is not None and _RESHAPING & {*old, *options}:
            keys = list(self.asked)
            self.asked = {k: self.asked[k] for k in keys[: keys.index(key)]}
            if "sheet" in options:
                self._forget_headings()
        self.asked[key] = AskedQuestion(question, choice, options)
        self._read()

    def set(self, option: str, value: Any) -> None:
        """Give an option, in place of any answer that gave it. None leaves it to the reader."""
        if option in _RESHAPING:
            self._forget_headings()
        self._withdraw(option, *["supplies"] * (option == "supply"))
        self.settings[option] = value
        self._read()

    def assign(self, column: int, role: str) -> None:
        """Give a column of the preview a role, or with "" leave it unread."""
        assert self.found.preview is not None
        headings, roles, _ = self.found.preview
        heading, old, options = headings[column], roles[column], self.options
        columns = dict(options.get("columns") or {})
        ignored = [other for other in several(options.get("ignore")) if other != heading]

        def others(role: str) -> list[str]:
            pairs = zip(headings, roles, strict=True)
            return [other for other, its in pairs if its == role and other not in ("", heading)]

        columns = {its: given for its, given in columns.items() if heading not in several(given)}
        if old in _JOINED and others(old):
            columns[old] = others(old)
        if role in _JOINED:
            columns[role] = [other for other in headings if other in (*others(role), heading)]
        elif role in NAMED_ROLES:
            columns[role] = heading
            ignored += others(role)
        elif not role:
            ignored.append(heading)
        self._withdraw(*_OF_COLUMNS)
        single = {r: h[0] if isinstance(h, list) and len(h) == 1 else h for r, h in columns.items()}
        self.settings |= {"columns": single or None, "ignore": ignored or None}
        self._read()

    def saved(self) -> bytes:
        """The answers as a file, which `restore` and the command line both take."""
        assert self.found.market is not None
        return reading_of(self.found.market, self.options).dumps()

    def restore(self, saved: bytes) -> None:
        """Start again from the answers in a file."""
        try:
            self.settings, self.asked = auction.Reading.load(saved).options, {}
        except InputError as error:
            self.found = replace(self.found, market=None, problems=(Problem("", str(error)),))
            return
        self._naming = list(map(self.options.get, _NAMING_ITEMS))
        self._read()

    def add_bidders(self, files: Sequence[tuple[str, bytes]]) -> None:
        """Read these files too, each of them as one bidder's, like the first."""
        self.others = tuple(files)
        self.start_over()

    def start_over(self) -> None:
        """Forget every setting and answer."""
        self.settings, self.asked = {}, {}
        self._read()

    def _withdraw(self, *options: str) -> None:
        self.asked = {k: a for k, a in self.asked.items() if a.options.keys().isdisjoint(options)}

    def _forget_headings(self) -> None:
        self._withdraw(*_OF_COLUMNS, "exclude")
        self.settings |= dict.fromkeys([*_OF_COLUMNS, "exclude"])

    def _read(self) -> None:
        # Supplies are by name, so they are asked for again when the items may have changed.
        if (naming := list(map(self.options.get, _NAMING_ITEMS))) != self._naming:
            self._naming = naming
            self._withdraw("supplies")
        try:
            attempt = partial(loads, self.data, self.name, **self.options)
            if self.others:
                attempt = partial(
                    loads_each, [(self.name, self.data), *self.others], **self.options
                )
            self.found = within_limit(partial(survey_of, attempt), _work())
        except AuctionError as error:
            self.found = Survey(None, "", None, (), (Problem("", str(error)),), ())
        self.found = replace(self.found, questions=questions_to_ask(self.found, self.options))
        now = {repr([a.options for a in q.answers]): AskedQuestion(q) for q in self.found.questions}
        kept = {key: a for key, a in self.asked.items() if a.choice is not None or key in now}
        self.asked = kept | now


def _work() -> Work:
    return Work(time_limit=longest_time_limit())
