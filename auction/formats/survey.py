"""Reading as a dialogue, for a page that takes an upload. Private to this project."""

from dataclasses import dataclass
from typing import Any

from auction.base.errors import InputError, Problem
from auction.formats.common.account import Preview, account_of
from auction.formats.common.questions import Answer, Hint, Question, answered, plain
from auction.formats.common.source import is_workbook
from auction.formats.reading import loads
from auction.model.market import Auction

__all__ = ["Answer", "Preview", "Question", "Survey", "answered", "plain", "survey", "worksheets"]


@dataclass(frozen=True)
class Survey:
    """What one attempt at reading found. No text in it names a command-line flag.

    - `market`: the auction, or None while `questions` or `problems` stand in the way.
    - `understood`: how it was read, in two sentences; empty with no market.
    - `preview`: a sheet's `headings`, the `roles` taken for them and its first `rows`, even when
      it is refused. None for other formats.
    - `questions`: each has a `topic`, its `words` and its `answers`. With no market, they must be
      answered. With one, they are likely other readings, and one answer is marked `assumed`.
    - `problems`, `warnings`: whatever else is wrong or was assumed, and has no list of answers.

    An answer's `words` are a clause in lower case, and its `options` are keywords of `read`:
    `answered` adds them to those given so far. An answered question is not asked again. To set a
    column's role, pass `columns={role: heading}`: a list of headings for a bundle or a bidder
    named by several, and "" for none. `ignore=[heading]` leaves a column unread, and
    `exclude={heading: [value]}` leaves rows out.
    """

    market: Auction | None
    understood: str
    preview: Preview | None
    questions: tuple[Question, ...]
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]


def survey(data: bytes | str, name: str = "", **options: Any) -> Survey:
    r"""Try `auction.loads`, and return what it found in place of raising.

    >>> sheet = "Supplier,Item,Cost\nAcorn,Desks,500\nBeech,Desks,300"
    >>> first = survey(sheet)
    >>> first.market, first.preview.roles, first.questions[0].topic
    (None, ('bidder', 'bundle', 'value'), 'side')
    >>> survey(sheet, **answered({}, first.questions[0].answers[0])).market.rules.side
    'buy'
    """
    try:
        market = loads(data, name, **options)
    except InputError as error:
        questions = _questions([cause for _, cause in error.problems])
        rest = [Problem(plain(at), plain(why)) for at, why in error.problems if not _asks(why)]
        return Survey(None, "", error.preview, questions, tuple(rest), ())
    words, preview = account_of(market)
    warnings = tuple(plain(warning) for warning in market.warnings if not _asks(warning))
    return Survey(market, words, preview, _questions(list(market.warnings)), (), warnings)


def worksheets(data: bytes) -> list[str]:
    """The names that `sheet` can take. Only a workbook has any."""
    if not is_workbook(data):
        return []
    from auction.formats.sheets.xlsx.reading import xlsx_sheets

    return [name for name, sheet in xlsx_sheets(data).items() if sheet.length]


def _asks(message: str) -> bool:
    return isinstance(message, Hint) and bool(message.question.answers)


def _questions(messages: list[str]) -> tuple[Question, ...]:
    """The first of the questions that have the same answers, as many cells may raise one."""
    found: dict[str, Question] = {}
    for message in messages:
        if isinstance(message, Hint) and _asks(message):
            question = message.question
            answers = tuple(a.in_full or a for a in question.answers)
            found.setdefault(repr([a.options for a in answers]), question._replace(answers=answers))
    return tuple(found.values())
