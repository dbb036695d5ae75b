"""Whether `A & B` is one name or a bundle. A cell is split only on evidence."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

from auction.base.text import quoted
from auction.formats.common.options import ReadOptions
from auction.formats.common.questions import Answer, assumption
from auction.formats.common.usual_answers import WHOLE_NAMES
from auction.formats.sheets.cells.bundles import SEPARATORS, with_units
from auction.formats.sheets.cells.grid import filled_down
from auction.formats.sheets.cells.headings import PACKAGE, heading_words, vocabulary
from auction.formats.sheets.cells.package_names import is_package_name
from auction.formats.sheets.layouts.header import Header

_OF_SEVERAL = PACKAGE | vocabulary(
    "bundles packages items elements lots goods licences licenses products objects slots lanes "
    "courses assets resources routes services itemids itemlist lose güter objekte pakete articles "
    "lotes lotti artículos kavels"
)
_IN_PROSE = "&,"
_PIECES = re.compile(f"[{re.escape(SEPARATORS)}]")
_WRITTEN_AS_BUNDLE = re.compile(r'(?:frozenset)?[{\[(].*[}\])]|"[^"]+"(?: ?[+;|&,].*)?', re.DOTALL)
_CELLS_WEIGHED = 50_000


def separator_for(header: Header, options: ReadOptions, warnings: list[str]) -> str | None:
    """What joins items in a sheet that lists none: None for every usual sign, "" for nothing."""
    columns = header.found["bundle"]
    if "separator" in options or len(columns) > 1:
        return options.get("separator")
    if not _OF_SEVERAL.isdisjoint(heading_words(header.cells[columns[0]])):
        _warn_of_prose(dict.fromkeys(header.filled(columns[0])), warnings)
        return None
    cells = _distinct(header, columns[0])
    names = {*cells, *(options.get("supplies") or ())}
    weighed = [cell for cell in cells if not is_package_name(cell)]
    if any(map(_WRITTEN_AS_BUNDLE.fullmatch, weighed)):
        return None
    joined = {mark: some for mark in SEPARATORS if (some := [c for c in weighed if mark in c])}
    joining = "".join(mark for mark, some in joined.items() if _joins(mark, some, names))
    counted = [cell for cell in weighed if not _PIECES.search(cell) and _stem(cell) != cell]
    stems = [_stem(cell) for cell in counted]
    recurs = len(set(stems)) < len(stems) and all(c[0].isdigit() for c in counted)
    units = recurs or not names.isdisjoint(stems) or (stems and (options.get("supply") or 1) > 1)
    whole = [(mark, some[0]) for mark, some in joined.items() if mark not in joining]
    whole += [("+", cell) for cell in counted[:1] if not (units or joining)]
    if not (joining or units):
        separator = "" if whole or len(weighed) < len(cells) else None
    else:
        separator = joining or next((mark for mark in "+|;" if mark not in joined), "")
        separator = separator if whole else None
    if whole:
        marks = "".join(dict.fromkeys([*joining, *(mark for mark, _ in whole)]))
        kept = Answer("it names one lot", {"separator": separator}, assumed=True)
        kept = kept if separator else WHOLE_NAMES._replace(assumed=True)
        answers = [kept, Answer("it is several items or units", {"separator": marks})]
        words = f"{quoted(whole[0][1])} was read as the name of one lot"
        warnings.append(assumption("separator", words, *answers, *[WHOLE_NAMES] * bool(separator)))
    elif split := [cell for some in joined.values() for cell in some]:
        doubtful = [cell for cell in split if not names.issuperset(_parts(cell))]
        warnings += [_read_as_several(cell, joining) for cell in doubtful[:1]]
    return separator


def _distinct(header: Header, column: int) -> list[str]:
    if header.columns:
        cells: Iterable[str] = header.columns[1][column].unique()[:_CELLS_WEIGHED].to_pylist()
    else:
        cells = islice(dict.fromkeys(map(filled_down, header.cells_of(column))), _CELLS_WEIGHED)
    return list(dict.fromkeys(filter(None, map(str.strip, cells))))


def _stem(piece: str) -> str:
    return with_units(piece)[0]


def _parts(cell: str) -> list[str]:
    return [_stem(piece) for piece in map(str.strip, _PIECES.split(cell)) if piece]


def _joins(mark: str, cells: list[str], names: Collection[str]) -> bool:
    """Parts that all stand alone are evidence. So are codes, and less for a sign like `+`."""
    for cell in cells:
        parts = _parts(cell)
        alone = [part in names for part in parts]
        if len(parts) < 2:
            continue
        codes = all(len(p) == 1 or (" " not in p and p[-1].isdigit()) for p in parts)
        if all(alone) or (mark == "," and codes and any(alone)):
            return True
        if mark not in _IN_PROSE and (any(alone) or not any(" " in part for part in parts)):
            return True
    return False


def _warn_of_prose(cells: Collection[str], warnings: list[str]) -> None:
    """Under a heading such as `Lots`, a cell is split even if it reads like one title."""
    for cell in cells:
        marks = "".join(mark for mark in _IN_PROSE if mark in cell)
        if marks and not _WRITTEN_AS_BUNDLE.match(cell) and '"' not in cell:
            parts = _parts(cell)
            if any(" " in part for part in parts) and not any(part in cells for part in parts):
                used = "".join(m for m in SEPARATORS if any(m in each for each in cells))
                warnings.append(_read_as_several(cell, used))
                return


def _read_as_several(cell: str, marks: str) -> str:
    split = Answer("such a cell lists several items", {"separator": marks}, assumed=True)
    return assumption("separator", f"{quoted(cell)} was read as several items", split, WHOLE_NAMES)
