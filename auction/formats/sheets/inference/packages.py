"""A lot called `All lots` would be sold beside the lots that it holds, so it is asked about."""

from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, cause
from auction.formats.sheets.cells.headings import PACKAGE
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.packages import named_packages

_PACKAGE = Answer("it is a package of those lots", {"packages": True})
_OWN = Answer("it is no package", {"packages": False})
_MOST_LOTS = 20_000


def ask_of_packages(
    header: Header, draft: Draft, terms: SellerTerms, options: ReadOptions, asked: Problems
) -> None:
    """Ask about the first name that may stand for several lots."""
    ours = "bundle" in header.found and header.key("bundle") in PACKAGE and header.is_ours()
    if "packages" in options or ours or len(draft.items) > _MOST_LOTS:
        return
    if not (packages := named_packages(draft, terms)):
        return
    name, some = next(iter(packages.items()))
    words = f"{quoted(name)} may stand for {listed(map(quoted, some))} together"
    if options.get("separator") == "":
        words += ", but was read as a lot of its own"
        draft.warnings.append(assumption("packages", words, _OWN._replace(assumed=True), _PACKAGE))
    else:
        asked.add(header.sheet.place(header.row, -1, ""), cause("packages", words, _PACKAGE, _OWN))
