"""What a page's script asks for, to learn whether the page is still true."""

import hashlib
from typing import Any

_POLLS_A_SECOND = 50
_LEAST_PAUSE, _MOST_PAUSE = 1, 30


def news(stage: Any, detail: Any, pages: int = 1) -> dict[str, Any]:
    """A new `stage` draws the page afresh, and new `detail` only the parts that hold no form.

    The more `pages` there are like this one, the longer is the `pause` between two questions.
    """
    pause = min(max(_LEAST_PAUSE, pages / _POLLS_A_SECOND), _MOST_PAUSE)
    return {"stage": _mark(stage), "detail": _mark(detail), "pause": pause}


def _mark(state: Any) -> str:
    return hashlib.sha256(ascii(state).encode()).hexdigest()[:12]
