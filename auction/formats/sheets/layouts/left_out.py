"""The columns and rows that a sheet's owner has said to leave out."""

from auction.base.errors import InputError
from auction.base.text import listed, quoted, suggestion
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import several
from auction.formats.sheets.cells.grid import folded
from auction.formats.sheets.layouts.header import Header


def leave_out(header: Header, options: ReadOptions) -> list[str]:
    """Set aside the columns and rows that the options name. Returns the warnings."""
    for heading in several(options.get("ignore")):
        header.aside.update(header.headed(heading, "--ignore"))
    warnings = []
    skipped: set[int] = set()
    read = {at for columns in header.found.values() for at in columns}
    for heading, values in (options.get("exclude") or {}).items():
        at = header.headed(heading, "--exclude")[0]
        cells = {row: folded(cells[at]) for row, cells in header.body()}
        present, unwanted = set(cells.values()), set(map(folded, several(values)))
        for value in sorted(unwanted - present):
            hint = suggestion(value, present)
            warnings.append(f"No row has {quoted(value)} under {quoted(heading)}{hint or '.'}")
        skipped.update(row for row, cell in cells.items() if cell in unwanted)
        header.aside |= {at} - read
    if skipped:
        warnings += _left_behind(header, skipped)
        header.skipped = skipped
        vars(header).pop("sample", None)
        if not header.sample:
            raise InputError("leaves out every row", "--exclude")
    return warnings


def _left_behind(header: Header, skipped: set[int]) -> list[str]:
    """A log may withdraw a bid in a later row. An item may be in no row that stays."""
    if not {"bidder", "bundle"} <= header.found.keys():
        return []
    who, what = header.found["bidder"][0], header.found["bundle"][0]
    kept: dict[tuple[str, str], int] = {}
    gone, warnings = {}, []
    for row, cells in header.body():
        key = folded(cells[who]), folded(cells[what])
        if row not in skipped:
            kept[key] = row
        else:
            gone[key] = row, cells[what].strip()
    if earlier := [kept[key] for key, (row, _) in gone.items() if kept.get(key, row) < row]:
        places = listed(header.sheet.place(row, -1, "") for row in earlier)
        warnings.append(f"A bid still stands though a later row for it was left out: {places}.")
    stay = {item for _, item in kept}
    if lost := {quoted(name): None for key, (_, name) in gone.items() if key[1] not in stay}:
        warnings.append(f"No row that stays bids on just {listed(lost)}.")
    return warnings
