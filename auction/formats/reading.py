"""The way in: from a path or an upload, through the right reader, to an auction."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

from auction.base.errors import InputError
from auction.base.text import quoted, suggestion
from auction.formats.common.assemble import assemble
from auction.formats.common.detect import text_format
from auction.formats.common.draft import Draft, SellerTerms
from auction.formats.common.json_text import parse
from auction.formats.common.options import LAYOUTS, ReadOptions, checked_options
from auction.formats.common.questions import Answer, refusal
from auction.formats.common.source import as_utf8, attributed, extension_of, file_bytes, is_workbook
from auction.formats.owners_reading import Reading, planned, under
from auction.formats.scenario import read_scenario
from auction.model.market import Auction
from auction.model.outcome import Outcome

if TYPE_CHECKING:
    from pandas import DataFrame

READ_FORMATS = ("json", "sats", "cats", "rel", "csv", "tsv", "xlsx", "xls", "ods", *LAYOUTS)
_OF_SHEETS = (
    "tiers",
    "one_lot",
    "fill_down",
    "bidder_per",
    "capacity_per",
    "fixed_per",
    "zero",
    "free",
    "packages",
)


def read(
    path: "str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | DataFrame",
    *,
    format: str | None = None,
    reading: "Reading | str | os.PathLike[str] | None" = None,
    infer: bool = True,
    **options: Unpack[ReadOptions],
) -> Auction:
    """The auction in a file: JSON, CATS, REL, SATS JSON, or a sheet (CSV, TSV, xlsx, xls, ods).

    Parameters
    ----------
    path : str, path-like, list of paths or DataFrame
        The file. A data frame is read as a sheet is. Of a list of files, each is one bidder's.
    format : str, optional
        One of json, sats, cats, rel, csv, tsv, xlsx, xls and ods, or a sheet's layout: listed,
        wide, long, matrix or schedule. By default it is told from the content.
    reading : Reading or path, optional
        Answers that were given before, or the file that they were saved in. The keywords below
        overrule them.
    infer : bool, optional
        With False, the reading's plan is followed as it stands. The sheet must have the same
        header, and nothing in it is searched for, such as withdrawn rows or a second currency.
    **options
        The keywords below. Those up to `partial_fills` add to the file or overrule it, and the rest
        settle how a sheet is read.
    items : path, bytes or mapping
        A second file of supplies and rules, or a map from each item to its supply. Beside a data
        frame it may be a second frame.
    supply, reserve_price : number
        The supply and the reserve price of every item.
    supplies, reserve_prices : mapping
        The same, for the items named.
    max_bundle_size, multi_unit_bids, side, max_winners
        One rule each, as in `Rules`.
    rules : Rules or mapping
        All the rules at once.
    constraints : path, bytes, DataFrame or list
        The constraints, in any form that `read_constraints` takes. They replace the file's own.
    language : {"xor", "or"}
        With "or" a bidder may win several of its bids, and with "xor" only one.
    price_per : {"bundle", "unit"}
        With "unit", each price is multiplied by its bundle's units.
    partial_fills : bool
        Whether part of a bid's quantity may be won, at that part of its value.
    encoding : str
        The encoding of the text, such as "cp1250".
    decimal : {"point", "comma"}
        The decimal mark.
    sheet : str
        The name of the worksheet that holds the bids.
    separator : str
        The characters that join the items of a bundle. With "", each cell names one item.
    case : {"keep", "merge"}
        What to do with names that differ only by case.
    columns : mapping
        The heading for a role, as in `{"value": "Final offer"}`. The roles are bidder, bundle,
        value, id, quantity, time, title, supply, reserve, capacity, budget, from, to and fixed. A
        list of headings names an item or a bidder by several columns, and "" means that no column
        has the role.
    exclude : mapping
        Rows to leave out first, as in `{"Status": ["withdrawn"]}`, in any case of letters.
    ignore : str or list of str
        Columns to leave unread.
    keep : {"best", "latest", "latest-per-bidder", "sum"}
        With "latest", a bid replaces its bidder's earlier one on the same items. With
        "latest-per-bidder", it replaces all its earlier ones. With "best", every bid stands. With
        "sum", a bidder's rows for one item add up to one bid.
    tiers : {"all-units", "incremental", "separate"}
        Whether a tier's price holds for all the units, or only for those in it. With "separate",
        rows with ranges are no tiers, and can be won together.
    capacity_per, fixed_per : {"row", "bidder"}
        Whether a capacity, or a fixed charge, holds for each row or once for all of a bidder's.
    one_lot : bool
        Whether every row bids on the same item.
    fill_down : bool
        Whether a row with a price and no bidder, or no item, has that of the row above.
    bidder_per : {"sheet", "file"}
        Whether each worksheet, or each file, is one bidder. With "file", `path` may be a folder.
    zero : {"no-bid", "free"}
        What a quote of 0 means in a tender.
    free : str or list of str
        Words in place of a price that mean 0, such as "Included", in any case of letters.
    packages : bool
        Whether a name such as "All lots" or "Lots 1 and 2" stands for those lots together.
    currency : str
        The currency of every price, whatever its cell shows. Nothing is converted.

    Returns
    -------
    Auction
        The auction. Its `file_format` says what the file was, and its `warnings` what was assumed.

    Raises
    ------
    InputError
        If anything is ambiguous or wrong. The message gives the place and the cause.
    """
    if reading is not None or not infer:
        given = (under if infer else planned)(reading, {"format": format, **options})
        return read(path, **given)
    if hasattr(path, "columns"):
        from auction.formats.sheets.frames import from_frames

        return from_frames(options.pop("items", None), path, format=format, **options)
    if isinstance(path, bytes):
        path = os.fsdecode(path)
    if (
        isinstance(path, list | tuple)
        and path
        and all(isinstance(p, str | os.PathLike) for p in path)
    ):
        return _read_each(list(map(os.fspath, path)), format, options)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path or a data frame, but got a {type(path).__name__}")
    with attributed(name := os.fspath(path)):
        if os.path.isdir(name) and options.get("bidder_per") == "file":
            from auction.formats.several_files import files_in

            return _read_each(files_in(name), format, options)
        if os.path.isdir(name):
            each = Answer("each file in it holds one bidder's bids", {"bidder_per": "file"})
            raise refusal("bidder_per", "Is a folder, not a file", each)
        return loads(file_bytes(path), name, format=format, **options)


def _read_each(paths: list[str], format: str | None, options: ReadOptions) -> Auction:
    files = []
    for path in paths:
        with attributed(path):
            files.append((path, file_bytes(path)))
    return loads_each(files, format=format, **options)


def loads_each(
    files: Sequence[tuple[str, bytes | str]],
    *,
    format: str | None = None,
    **options: Unpack[ReadOptions],
) -> Auction:
    """The auction in the names and contents of several sheets, each of them one bidder's."""
    from auction.formats.several_files import read_files

    options, format = checked_options(options), _known_format(format)
    if "plan" in options:
        raise InputError("is for a single sheet, and not for several files", "infer=False")
    if options.get("bidder_per") == "sheet":
        raise InputError("of several files, each is one bidder's", "--bidder-per")
    extra = extra_terms(options)
    layout = format if format in LAYOUTS else None
    return assemble(read_files(files, layout, extra, options), extra, options)


def _known_format(format: str | None) -> str | None:
    if format is not None and (format := format.lower()) not in READ_FORMATS:
        hint = suggestion(format, READ_FORMATS) or f"; choose from {', '.join(READ_FORMATS)}"
        raise InputError(f"unknown format {quoted(format)}{hint}")
    return format


def loads(
    data: bytes | str,
    name: str = "",
    *,
    format: str | None = None,
    reading: "Reading | str | os.PathLike[str] | None" = None,
    infer: bool = True,
    **options: Unpack[ReadOptions],
) -> Auction:
    r"""`read` for content that is already in memory.

    Parameters
    ----------
    data : bytes or str
        The content of a file.
    name : str, optional
        What messages call the content.
    format : str, optional
        The format, as for `read`.
    reading : Reading or path, optional
        Answers that were given before, as for `read`.
    infer : bool, optional
        Whether to infer, or only to follow the reading's plan, as for `read`.
    **options
        The keywords of `auction.read`.

    Returns
    -------
    Auction
        The auction.

    Examples
    --------
    >>> loads("goods 2\nbids 1\n0 9.5 0 1 #").bids("bidder0")
    (Bid(bundle={'0': 1, '1': 1}, value=9.5),)
    """
    if reading is not None or not infer:
        given = (under if infer else planned)(reading, {"format": format, **options})
        return loads(data, name, **given)
    if options.get("bidder_per") == "file":
        return loads_each([(name, data)], format=format, **options)
    options, format = checked_options(options), _known_format(format)
    extra = extra_terms(options)
    with attributed(name):
        draft = _draft(data, name, format, extra, options)
        if "plan" in options:
            if not draft.preview:
                raise InputError(f"is {draft.file_format}, and a reading's plan is for a sheet")
        elif draft.preview:
            from auction.formats.sheets.inference.side import warn_of_file_name

            warn_of_file_name(name, draft, extra, options)
        elif misplaced := [name for name in _OF_SHEETS if options.get(name)]:
            raise InputError(
                f"is {draft.file_format}, and --{misplaced[0].replace('_', '-')} is for sheets"
            )
        elif options.get("exclude") or options.get("keep") not in (None, "best"):
            raise InputError(f"is {draft.file_format}, and only a sheet's rows can be left out")
        return assemble(draft, extra, options)


def extra_terms(options: ReadOptions) -> SellerTerms:
    """What the `items` and `constraints` options state."""
    terms = SellerTerms()
    if options.get("items") is not None:
        from auction.formats.items_file import read_terms

        terms = read_terms(options["items"], options)
    if "constraints" in options:
        from auction.formats.constraints_file import add_constraints

        add_constraints(terms, options)
    return terms


def _draft(
    data: bytes | str, name: str, format: str | None, extra: SellerTerms, options: ReadOptions
) -> Draft:
    layout = format if format in LAYOUTS else None
    if format in ("xlsx", "xls", "ods") or (is_workbook(data) and format in (None, layout)):
        from auction.formats.sheets.workbook import read_workbook

        return read_workbook(data, name, layout, extra, options)
    if options.get("bidder_per"):
        raise InputError("is no workbook, so it has no worksheets", "--bidder-per")
    text, warnings = as_utf8(data, options.get("encoding"))
    match format or text_format(text, extension_of(name)):
        case "json":
            draft = read_scenario(text)
        case "sats":
            from auction.formats.sats import read_sats

            draft = read_sats(text)
        case "cats":
            from auction.formats.cats import read_cats

            draft = read_cats(text)
        case "rel":
            from auction.formats.rel import read_rel

            draft = read_rel(text)
        case _:
            from auction.formats.sheets.delimited import read_delimited

            draft = read_delimited(text, layout, extra, options)
    draft.warnings[:0] = warnings
    return draft


def read_constraints(
    source: "str | os.PathLike[str] | bytes | DataFrame", market: Auction | None = None
) -> list[dict[str, Any]]:
    r"""The constraints in a file, as `Rules` and `Auction.with_rules` take them.

    Parameters
    ----------
    source : str, path-like, bytes or DataFrame
        A file or its content. JSON holds a list of constraints, or an object with one under
        `constraints` or `rules`. A sheet (CSV, TSV or xlsx) has a row for each constraint, and a
        column for each field. Of a whole scenario or workbook, only the constraints are read.
    market : Auction, optional
        The auction that they are meant for. With it, an unknown bidder or item, or a floor in a
        sale, is an error that names its place in the file.

    Returns
    -------
    list of dict
        The JSON data of each constraint.

    Raises
    ------
    InputError
        If a constraint is wrong. The message gives the file, the cell or path, and the cause.

    Examples
    --------
    >>> read_constraints(b"kind,per,max share\nunits,supplier,40%")
    [{'kind': 'units', 'per': 'bidder', 'max_share': 0.4}]
    """
    from auction.formats.constraints_file import stated_constraints

    stated, _ = stated_constraints(source, {})
    if market is None:
        return stated.checked()
    return [each.to_dict() for each in stated.imposed_on(market).rules.constraints]


def read_outcome(path: str | os.PathLike[str]) -> Outcome:
    """The outcome in a JSON file.

    Parameters
    ----------
    path : str or path-like
        The file to read.

    Returns
    -------
    Outcome
        The outcome as it was saved. `mechanisms.verify` checks it against the bids.
    """
    with attributed(os.fspath(path)):
        return loads_outcome(file_bytes(path))


def loads_outcome(data: bytes | str, name: str = "") -> Outcome:
    """`read_outcome` for content that is already in memory.

    Parameters
    ----------
    data : bytes or str
        The content of a file.
    name : str, optional
        What messages call the content.

    Returns
    -------
    Outcome
        The outcome as it was saved.
    """
    with attributed(name):
        text = b"" if is_workbook(data) else as_utf8(data)[0]
        if not text.lstrip().startswith((b"{", b"[")):
            raise InputError("is not JSON, the only format that holds a whole outcome")
        document = parse(text)
        if isinstance(document, dict) and "bidders" in document and "lottery" not in document:
            raise InputError("holds an auction's bids, where an outcome was expected")
        return Outcome.from_dict(document)
