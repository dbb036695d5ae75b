"""HTML in which users' text stays text.

Streamlit reads labels and messages as Markdown, and text between two `$` as LaTeX. So whatever may
hold a name goes through `tag`, which escapes every string that it did not make itself.
"""

import re
from collections.abc import Mapping

from markupsafe import Markup, escape

from auction.base.text import printable

_BADGES_SHOWN = 6

Html = Markup
"""Markup that is safe to show."""


def tag(name: str, css: str = "", *children: str, **attributes: str) -> Html:
    """An element of class `css`. In the name of an attribute, `_` stands for `-`.

    >>> print(tag("p", "", "<b>", tag("i", "quiet", "x")))
    <p>&lt;b&gt;<i class="quiet">x</i></p>
    """
    named = ({"class": css} if css else {}) | attributes
    opening = "".join(f' {key.replace("_", "-")}="{_safe(text)}"' for key, text in named.items())
    return Html(f"<{name}{opening}>{joined(*children)}</{name}>")


def joined(*children: str) -> Html:
    """Pieces of text and markup, one after another."""
    return Html("".join(child if isinstance(child, Html) else _safe(child) for child in children))


def badges(bundle: Mapping[str, int]) -> Html:
    """A bundle as a badge for each item. A long one is cut short, and shows in full on hover."""
    names = [item if units == 1 else f"{units} × {item}" for item, units in bundle.items()]
    shown = names if len(names) <= _BADGES_SHOWN + 1 else names[:_BADGES_SHOWN]
    parts = [tag("span", "badge", name) for name in shown]
    if rest := names[len(shown) :]:
        parts.append(tag("span", "quiet", f"+{len(rest):,} more", title=" + ".join(rest)))
    return tag("span", "bundle", *parts or [Html("nothing")])


def label(text: str) -> str:
    r"""Text for a widget's label, with Markdown's signs escaped.

    >>> print(label("**$5**"))
    \*\*\$5\*\*
    """
    return re.sub(r"([!-,./:-@\[-`{-~])", r"\\\1", printable(text))


def _safe(text: str) -> str:
    return escape(printable(str(text)))  # `str`, since in an attribute even markup is text
