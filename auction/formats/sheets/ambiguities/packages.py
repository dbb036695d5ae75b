"""A lot called `All lots` would be sold beside the lots that it holds, so it is asked about."""

from collections.abc import Mapping

from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft, Numbering, Problems, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption, cause
from auction.formats.sheets.cells.package_names import is_package_name, members
from auction.formats.sheets.layouts.header import Header
from auction.formats.sheets.layouts.headings import PACKAGE

_PACKAGE = Answer("it is a package of those lots", {"packages": True})
_OWN = Answer("it is no package", {"packages": False})
_MOST_LOTS = 20_000


def settle_packages(
    header: Header, draft: Draft, terms: SellerTerms, options: ReadOptions, asked: Problems
) -> None:
    """Put the lots in place of each package's name if the owner says so, and else ask."""
    said, known = options.get("packages"), terms.supplies or {}
    ours = "bundle" in header.found and header.key("bundle") in PACKAGE and header.is_ours()
    if said is False or (said is None and (ours or len(draft.items) > _MOST_LOTS)):
        return
    names = {name for name in draft.items if name not in known and is_package_name(name)}
    lots = [name for name in known or draft.items if name not in names] if names else []
    found = {name: members(name, lots) for name in draft.items if name in names}
    if not (packages := {name: some for name, some in found.items() if some}):
        return
    if said:
        _replace(draft, packages, {**known, **(options.get("supplies") or {})}, options)
        return
    name, some = next(iter(packages.items()))
    words = f"{quoted(name)} may stand for {listed(map(quoted, some))} together"
    if options.get("separator") == "":
        words += ", but was read as a lot of its own"
        draft.warnings.append(assumption("packages", words, _OWN._replace(assumed=True), _PACKAGE))
    else:
        asked.add(header.sheet.place(header.row, -1, ""), cause("packages", words, _PACKAGE, _OWN))


def _replace(
    draft: Draft, packages: dict[str, list[str]], supplies: Mapping[str, int], options: ReadOptions
) -> None:
    """A package holds every unit of its lots."""
    names, rows, lots = list(draft.items), draft.rows, draft.lots
    bids = list(zip(draft.owners, draft.bundles(), draft.values, strict=True))
    largest: dict[str, int] = {}
    for _, bundle, _ in bids if draft.has_quantities else ():
        largest |= {names[at]: max(n, largest.get(names[at], 1)) for at, n in bundle.items()}

    def opened(bundle: dict[int, int]) -> dict[int, int]:
        units = {}
        for at, n in bundle.items():
            for name in packages.get(names[at], ()):
                whole = supplies.get(name) or options.get("supply") or largest.get(name, 1)
                units[draft.items[name]] = whole
            if names[at] not in packages:
                units[draft.items[names[at]]] = n
        return units

    draft.keep_only([])
    draft.items = Numbering()
    draft.items.extend([name for name in names if name not in packages])
    for owner, bundle, value in bids:
        units = opened(bundle)
        draft.add_numbered(owner, units, value, units.values())
    draft.rows, draft.lots = rows, {row: opened(lot) for row, lot in lots.items()}
    for name in packages:
        (draft.terms.supplies or {}).pop(name, None)
