"""A file of constraints, as JSON or as a sheet."""

import os
from typing import Any

from auction.base.errors import InputError
from auction.base.text import listed, quoted
from auction.formats.common.constraints import StatedConstraints
from auction.formats.common.draft import SellerTerms
from auction.formats.common.json_text import parse
from auction.formats.common.options import ReadOptions
from auction.formats.common.source import as_utf8, attributed, file_bytes, is_workbook
from auction.formats.sheets.cells.grid import Sheet
from auction.formats.sheets.constraint_table import heads_constraints, is_constraints_title
from auction.formats.sheets.delimited import delimited_sheets
from auction.formats.sheets.layouts.header import top_rows
from auction.formats.sheets.seller_terms import TermsReader
from auction.model.rules import plain_constraints

_NO_TABLE = "found no header of constraints, such as 'kind,name,bidders,items,per,max,max share'"
_NO_LIST = (
    'must hold a list of constraints, such as [{"kind": "winners", "max": 3}], '
    "or an object with such a list under constraints or rules"
)


def add_constraints(terms: SellerTerms, options: ReadOptions) -> None:
    """Put the option `constraints` in the place of any that the `terms` have."""
    stated, warnings = stated_constraints(options["constraints"], options)
    if any(each not in stated for each in terms.rules.get("constraints", ())):
        warnings.append("The constraints given replace those in the file of items.")
    terms.rules["constraints"] = stated
    terms.warnings += warnings


def stated_constraints(given: Any, options: ReadOptions) -> tuple[StatedConstraints, list[str]]:
    """The constraints in a file (a path or bytes), a data frame or a list, and any warnings."""
    if isinstance(given, list | tuple):
        return StatedConstraints.at(["constraints"], plain_constraints(given)), []
    if hasattr(given, "columns"):
        from auction.formats.sheets.cells.frame_cells import sheet_of

        terms = _in_sheets({"constraints": sheet_of(given, "constraints")}, options)
        return terms.rules["constraints"], terms.warnings
    if not isinstance(given, str | bytes | os.PathLike):
        cause = f"must be a path or a list of constraints, but is a {type(given).__name__}"
        raise InputError(cause, "constraints")
    name = "the constraints file" if isinstance(given, bytes) else os.fspath(given)
    with attributed(name):
        terms = _in_file(given if isinstance(given, bytes) else file_bytes(given), options)
    stated: StatedConstraints = terms.rules.pop("constraints")
    stated.source = name
    if unread := [*["items"] * (terms.supplies is not None), *terms.rules]:
        terms.warnings.append(f"Only the constraints of {name} were read, not {listed(unread)}.")
    return stated, terms.warnings


def _in_file(data: bytes, options: ReadOptions) -> SellerTerms:
    if is_workbook(data):
        from auction.formats.sheets.xlsx.reading import xlsx_sheets

        return _in_sheets({n: s for n, s in xlsx_sheets(data).items() if s.length}, options)
    text, warnings = as_utf8(data, options.get("encoding"))
    if text.lstrip().startswith((b"{", b"[")):
        return _in_json(parse(text))
    sheets = [sheet for sheet in delimited_sheets(text) if _has_table(sheet, titled=True)]
    terms = _in_sheets({"constraints": sheets[0]} if sheets else {}, options)
    terms.warnings[:0] = warnings
    return terms


def _has_table(sheet: Sheet, titled: bool) -> bool:
    return any(heads_constraints(cells, titled) for _, cells in top_rows(sheet))


def _in_sheets(sheets: dict[str, Sheet], options: ReadOptions) -> SellerTerms:
    """Hidden sheets count only where no visible one has constraints."""
    reader, alone = TermsReader(options), len(sheets) == 1
    found = {n: s for n, s in sheets.items() if _has_table(s, alone or is_constraints_title(n))}
    if not found:
        raise InputError(_NO_TABLE)
    chosen = {name: sheet for name, sheet in found.items() if not sheet.hidden} or found
    for sheet in chosen.values():
        reader.read(sheet, "constraints")
    reader.problems.refuse()
    if unread := [quoted(name) for name in sheets if name not in chosen]:
        reader.terms.warnings.append(f"No constraints were read from the sheets {listed(unread)}.")
    return reader.terms


def _in_json(document: Any) -> SellerTerms:
    terms, path = SellerTerms(), []
    while isinstance(document, dict) and (keys := document.keys() & {"rules", "constraints"}):
        path.append(key := min(keys))
        about = (key, "version", "title", "description")
        terms.rules |= {name: value for name, value in document.items() if name not in about}
        document = document[key]
    if not isinstance(document, list):
        raise InputError(_NO_LIST)
    terms.rules["constraints"] = StatedConstraints.at(path, document)
    return terms
