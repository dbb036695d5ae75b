"""A row such as `All lots`, which its owner has said is a package of other rows' lots."""

from auction.formats.common.draft import Draft, Numbering, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.sheets.cells.package_names import is_package_name, members


def named_packages(draft: Draft, terms: SellerTerms) -> dict[str, list[str]]:
    """The lots that each such name speaks of."""
    known = terms.supplies or {}
    names = {name for name in draft.items if name not in known and is_package_name(name)}
    lots = [name for name in known or draft.items if name not in names] if names else []
    found = {name: members(name, lots) for name in draft.items if name in names}
    return {name: some for name, some in found.items() if some}


def open_packages(draft: Draft, terms: SellerTerms, options: ReadOptions) -> None:
    """Put the lots in place of each package's name. A package holds every unit of its lots."""
    if not (packages := named_packages(draft, terms)):
        return
    supplies = {**(terms.supplies or {}), **(options.get("supplies") or {})}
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
