"""Users' text in a form that vl-convert can draw.

It aborts the process on a character that XML forbids. It also fails where Vega shortens a label in
the middle of a character past U+FFFF, such as an emoji, which JavaScript holds in two halves.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

from auction.base.text import printable

_NO_CHARACTERS = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}
_IN_HALVES = re.compile("[\U00010000-\U0010ffff]")
_LONGEST_LABEL = 24


def drawable(data: Any, unlimited: bool = False) -> Any:
    """The same data with such characters spelled out, and if asked with no limit on any label."""
    if isinstance(data, dict):
        lifted = {key: 0 for key in ("labelLimit", "limit") if unlimited and key in data}
        return {key: drawable(value, unlimited) for key, value in data.items()} | lifted
    if isinstance(data, list | tuple):
        return [drawable(value, unlimited) for value in data]
    return printable(data).translate(_NO_CHARACTERS) if isinstance(data, str) else data


def drawable_labels(labels: Sequence[str]) -> list[str]:
    """Labels for an axis or a legend. Where Vega must not shorten them, they are shortened here."""
    texts = drawable(list(labels))
    if not any(map(_IN_HALVES.search, texts)):
        return texts
    return [t if len(t) <= _LONGEST_LABEL else t[: _LONGEST_LABEL - 1] + "…" for t in texts]


def drawable_spec(spec: dict[str, Any]) -> dict[str, Any]:
    """A whole chart's specification."""
    text = json.dumps(spec, ensure_ascii=False, default=str)
    return drawable(spec, unlimited=bool(_IN_HALVES.search(text)))
