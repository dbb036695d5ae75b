"""The reader's questions about an uploaded sheet, one to a page."""

import secrets
from collections.abc import Sequence

from fastapi import Response

from auction import InputError
from auction.formats.survey import Question, answered
from ui.hall.uploads import Upload
from ui.hall.visit import Visit

_OWN_FIELDS = ("token", "upload", "answer")


def uploaded(visit: Visit) -> Upload | None:
    """The file that came with a form, or else the one that the form answers a question about."""
    if "file" in visit.files:
        return Upload(*visit.files["file"])
    if "upload" not in visit.fields:
        return None
    kept = visit.site.uploads.get(_key(visit, visit.fields.pop("upload")))
    if kept is None:
        raise InputError("The hall no longer has that file. Please upload it again.")
    answers = {str(number): each for number, each in enumerate(kept.asked[-1].answers)}
    if (answer := answers.get(visit.fields.pop("answer", ""))) is None:
        return kept._replace(asked=kept.asked[:-1])
    return kept._replace(options=answered(kept.options, answer))


def next_question(
    visit: Visit, upload: Upload, questions: Sequence[Question], back: str
) -> Response | None:
    """The page of the first open question, which sends the same form on. None once all is said."""
    question = next((each for each in questions if each not in upload.asked), None)
    if question is None:
        return None
    name = secrets.token_hex(8)
    visit.site.uploads.keep(_key(visit, name), upload._replace(asked=(*upload.asked, question)))
    return visit.page(
        "question.html",
        file=upload.name,
        question=question,
        carried={k: v for k, v in visit.fields.items() if k not in _OWN_FIELDS} | {"upload": name},
        back=back,
    )


def _key(visit: Visit, name: str) -> str:
    return visit.secret("upload", visit.request.url.path, name)
