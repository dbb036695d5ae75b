"""A file for each bidder, such as the copies of a form that suppliers have sent back."""

import os
from collections.abc import Sequence

from auction.base.errors import InputError
from auction.formats.common.detect import text_format
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.options import ReadOptions
from auction.formats.common.source import as_utf8, attributed, extension_of, is_workbook
from auction.formats.sheets.delimited import delimited_sheets
from auction.formats.sheets.several import Part, header_of, read_parts, stem
from auction.formats.sheets.workbook import known_terms, opened, with_own_terms

_SHEETS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods")


def files_in(folder: str) -> list[str]:
    """The sheets in a folder, less the lock files of spreadsheet programs."""
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if not (paths := [os.path.join(folder, name) for name in names]):
        raise InputError("is a folder with no files in it")
    return [path for path in paths if os.path.isfile(path)]


def read_files(
    files: Sequence[tuple[str, bytes | str]],
    layout: str | None,
    extra: SellerTerms,
    options: ReadOptions,
) -> Draft:
    """The draft of these names and contents. Whatever they say of the auction, they all must."""
    others = [name for name, _ in files if len(files) > 1 and extension_of(name) not in _SHEETS]
    parts = [_part(name, data, layout, options) for name, data in files if name not in others]
    if not parts:
        raise InputError(f"found no file that ends in {', '.join(_SHEETS)}")
    own = parts[0].terms
    for part in parts:
        if (part.terms.supplies, part.terms.rules) != (own.supplies, own.rules):
            cause = f"its items or rules differ from those in {parts[0].source}, and no bidder "
            raise InputError(cause + "may change them; put them back as they were", part.source)
    draft = with_own_terms(read_parts(parts, layout, known_terms(own, extra), options), own)
    draft.warnings += [warning for part in parts[1:] for warning in part.terms.warnings]
    draft.warnings += [
        f"{os.path.basename(name)} is no sheet, and was not read." for name in others
    ]
    return draft


def _part(name: str, data: bytes | str, layout: str | None, options: ReadOptions) -> Part:
    source = os.path.basename(name) or "the file"
    with attributed(name):
        if is_workbook(data):
            book = opened(data, layout, options)
            return Part(stem(name), book.header, source, book.beside, book.terms)
        text, warnings = as_utf8(data, options.get("encoding"))
        if text_format(text, extension_of(name)) != "csv":
            raise InputError("is no sheet, so it cannot be read as one bidder's")
        header = header_of(delimited_sheets(text), options)
        return Part(stem(name), header, source, terms=SellerTerms(warnings=warnings))
