"""The reader's questions, put to a person at a terminal."""

import shlex
import sys
from collections.abc import Callable
from typing import Any

from auction import Auction, InputError
from auction.base.limits import MAX_UNITS
from auction.base.text import printable
from auction.formats.common.questions import arguments
from auction.formats.survey import Answer, Question, answered, questions_to_ask, survey_of
from ui.cli.terminal import tell

_ITEMS_ASKED = 12


def someone_is_there() -> bool:
    """Whether a question would be seen, and could be answered."""
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def settled(
    read: Callable[[dict[str, Any]], Auction], options: dict[str, Any]
) -> tuple[Auction, dict[str, Any]]:
    """The auction once nothing is left to ask, and the options with every answer in them."""
    given: dict[str, Any] = {}
    put: list[Question] = []
    while True:
        found = survey_of(lambda: read(options))  # noqa: B023
        questions = [each for each in questions_to_ask(found, options) if each not in put]
        if not questions:
            break
        put.append(questions[0])
        answer = _chosen(questions[0])
        options, given = answered(options, answer), answered(given, answer)
    if given:
        tell(f"Your answers, as options: {shlex.join(arguments(given))}", wrap=False)
        tell("--save-reading FILE keeps them, for --reading FILE next time.")
    return read(options) if found.market is None else found.market, options


def _chosen(question: Question) -> Answer:
    answers = question.answers
    tell()
    tell(f"{question.words}. Which is right?", "bold")
    for number, answer in enumerate(answers, 1):
        tell(f"  {number}. {answer.with_sample[0].upper()}{answer.with_sample[1:]}")
    if len(answers) == 1:
        tell("If that is not so, press Ctrl+C and correct the sheet.")
    usual = next((str(n) for n, answer in enumerate(answers, 1) if answer.assumed), "")
    valid = {str(number): answer for number, answer in enumerate(answers, 1)}
    while (said := _input(f"Number{f' [{usual}]' * bool(usual)}") or usual) not in valid:
        tell(f"Type a number from 1 to {len(answers)}.")
    return _with_numbers(valid[said]) if question.topic == "supply" else valid[said]


def _with_numbers(answer: Answer) -> Answer:
    """Supplies that an answer suggests are open to correction."""
    supplies = dict(answer.options.get("supplies", {}))
    if not supplies:
        return answer
    if len(supplies) > _ITEMS_ASKED:
        tell(f"There are {len(supplies):,} items. Type 'each' to give their numbers one by one.")
        while (said := _input("Units of every item [as the sheet suggests]")) != "each":
            if not said or _is_count(said):
                return answer._replace(options={"supply": int(said)}) if said else answer
            tell("Type a whole number above 0, or 'each'.")
    for item, units in supplies.items():
        while not _is_count(said := _input(f"Units of {item} [{units}]") or str(units)):
            tell("Type a whole number above 0.")
        supplies[item] = int(said)
    return answer._replace(options={"supplies": supplies})


def _is_count(said: str) -> bool:
    return said.isdecimal() and len(said) < 20 and 0 < int(said) <= MAX_UNITS


def _input(prompt: str) -> str:
    print(f"{printable(prompt)}: ", end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        print(file=sys.stderr)
        raise InputError("the question was not answered; --no-input shows its options")
    return line.strip()
