"""How people get in: the join code with its QR code, and personal links on paper."""

from collections.abc import Mapping

import segno

from ui.app.markup import Html, joined, tag
from ui.app.parts import notice
from ui.hall.server import UNREACHABLE, site

_HEAD = """<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Personal links</title>
<style>
body { font: 15px/1.4 system-ui, sans-serif; color: #111; background: #fff; margin: 1em }
section { display: flex; gap: 1em; align-items: center; padding: .6em 0; break-inside: avoid;
  border-bottom: 1px dashed #888; overflow-wrap: anywhere }
img { width: 3.2cm } h2, p { margin: .15em 0 }
</style></head><body>"""


def join_panel(code: str) -> Html:
    """The code, large, beside a QR code that fills it in."""
    words = (
        tag("p", "", "Scan, or go to ", tag("b", "", site().url.removeprefix("http://"))),
        tag("p", "code", code[:3], tag("span", "", code[3:])),
    )
    panel = tag("div", "join", _qr(f"{site().url}/?code={code}"), tag("div", "", *words))
    return joined(panel, unreachable())


def unreachable() -> Html:
    """The warning for a hall on loopback."""
    return notice("warn", UNREACHABLE) if site().private else Html()


def slips(title: str, links: Mapping[str, str]) -> str:
    """A document to print and cut up, with a slip for each bidder."""
    advice = tag("p", "", "This link is yours alone: whoever has it can bid in your name.")
    sections = (
        tag(
            "section",
            "",
            _qr(link),
            tag("div", "", tag("p", "", title), tag("h2", "", name), tag("code", "", link), advice),
        )
        for name, link in links.items()
    )
    return f"{_HEAD}{joined(*sections)}</body></html>\n"


def _qr(link: str) -> Html:
    image = segno.make_qr(link, error="m").svg_data_uri(light="white", omitsize=True)
    return tag("img", "qr", src=image, alt=f"QR code of {link}")
