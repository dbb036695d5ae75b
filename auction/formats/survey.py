"""Reading as a dialogue: what a file leaves open, for a program, a terminal or a page to ask."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from auction.base.errors import InputError, Problem
from auction.formats.common.account import Preview, account_of
from auction.formats.common.questions import Answer, Hint, Question, answered, plain
from auction.formats.common.source import is_workbook
from auction.formats.common.usual_answers import BUY, SELL
from auction.formats.owners_reading import Reading, under
from auction.formats.reading import loads, read
from auction.model.market import Auction

__all__ = [
    "Answer",
    "Preview",
    "Question",
    "Survey",
    "answered",
    "plain",
    "propose_reading",
    "questions_to_ask",
    "reading_of",
    "survey",
    "survey_of",
    "worksheets",
]

_SIDE = Question("side", "The sheet does not say who pays", (BUY, SELL))


@dataclass(frozen=True)
class Survey:
    """What one attempt at reading found. No text in it names a command-line flag.

    - `market`: the auction, or None while `questions` or `problems` stand in the way.
    - `understood`: how it was read, with one row read back; empty with no market.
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
    return survey_of(lambda: loads(data, name, **options))


def survey_of(attempt: Callable[[], Auction]) -> Survey:
    """What any way of reading finds."""
    try:
        market = attempt()
    except InputError as error:
        questions = _questions([cause for _, cause in error.problems])
        rest = [Problem(plain(at), plain(why)) for at, why in error.problems if not _asks(why)]
        return Survey(None, "", error.preview, questions, tuple(rest), ())
    words, preview, *_ = account_of(market)
    warnings = tuple(plain(warning) for warning in market.warnings if not _asks(warning))
    return Survey(market, words, preview, _questions(list(market.warnings)), (), warnings)


def questions_to_ask(found: Survey, options: Mapping[str, Any]) -> tuple[Question, ...]:
    """What to put to a person. The side comes first, as it changes what the others mean.

    Any sheet of prices may be a tender's, unless it is headed as this project writes one.
    """
    questions, market, preview = list(found.questions), found.market, found.preview
    if market is not None and preview is not None:
        from auction.formats.sheets.inference.binding import unread_numbers

        offered = [answer.options for question in questions for answer in question.answers]
        unread = unread_numbers(preview, options)
        questions[:0] = [each for each in unread if each.answers[0].options not in offered]
        own = ("value", "value") in zip(preview.headings, preview.roles, strict=True)
        asked = any(question.topic == "side" for question in questions)
        if market.side_assumed and not (options.get("side") or own or asked):
            questions.append(_SIDE)
    return tuple(sorted(questions, key=lambda question: question.topic != "side"))


def reading_of(market: Auction, options: Mapping[str, Any]) -> Reading:
    """The options that a market was read with, and the layout and roles that they came to."""
    account = account_of(market)
    given = {name: value for name, value in options.items() if value is not None}
    options, plan = answered(account.reading, Answer("", given)), account.plan
    return Reading(options, summary=account.words, plan=asdict(plan) if plan else None)


def propose_reading(path: Any, *, reading: Reading | None = None, **options: Any) -> Reading:
    r"""How a sheet would be read, and the questions that are open.

    Parameters
    ----------
    path : str, path-like, bytes, list of paths or DataFrame
        What `auction.read` takes, or the content of a file.
    reading : Reading, optional
        The answers so far.
    **options
        The keywords of `auction.read`, which overrule those answers.

    Returns
    -------
    Reading
        The answers so far, and the `questions` that are left. Once the sheet can be read, its
        `options` also have the layout and the role of each column, and it has a `plan`.

    Raises
    ------
    InputError
        If the file has a fault that no answer can mend.

    Examples
    --------
    >>> sheet = b"Supplier,Item,Cost\nAcorn,Desks,500"
    >>> first = propose_reading(sheet)
    >>> buying = first.questions[0].answers[0]
    >>> propose_reading(sheet, reading=first.answer(buying)).options["columns"]["value"]
    'Cost'
    """
    given = under(reading, options)

    def attempt() -> Auction:
        return loads(path, **given) if isinstance(path, bytes) else read(path, **given)

    found = survey_of(attempt)
    if found.market is None and found.questions:
        return Reading(given, questions_to_ask(found, given))
    proposed = reading_of(attempt() if found.market is None else found.market, given)
    proposed.questions = questions_to_ask(found, given)
    return proposed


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
