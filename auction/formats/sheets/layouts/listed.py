"""The listed layout: a row for each bid, with its bundle in one cell."""

from collections.abc import Sequence

from auction.base.text import listed, quoted
from auction.formats.common.plan import Plan
from auction.formats.common.questions import Answer, cause
from auction.formats.common.usual_answers import WHOLE_NAMES
from auction.formats.sheets.cells.bundles import BundleReader
from auction.formats.sheets.cells.grid import MergedDown
from auction.formats.sheets.layouts.column_terms import OF_LOTS
from auction.formats.sheets.layouts.fill_down import FILL_DOWN
from auction.formats.sheets.layouts.header import is_short
from auction.formats.sheets.layouts.row_reader import RowReader

_STRAY = (
    "these items have no bidder or value; if they belong to the bid above, join them to it "
    "with '+', and if nobody bids on them, move them below the last bid"
)


def read_listed(reader: RowReader, plan: Plan) -> None:
    """Fill the reader's draft. A row with only a bidder, or only items, adds them with no bid."""
    bundles = BundleReader(reader.items, reader.options.get("separator", plan.separator))
    _read_rows(reader, bundles)
    _warn_of_ambiguities(reader, bundles)


def read_listed_in_bulk(reader: RowReader, plan: Plan) -> None:
    """The same for a large and plain sheet.

    Any other raises `NeedsCarefulReader`, and spoils the reader.
    """
    from auction.formats.sheets.layouts.bulk_listed import fill_by_columns

    bundles = BundleReader(reader.items, reader.options.get("separator", plan.separator))
    fill_by_columns(reader, bundles)
    _warn_of_ambiguities(reader, bundles)


def _read_rows(reader: RowReader, bundles: BundleReader) -> None:
    header, draft = reader.header, reader.draft
    at, quantities = header.found["bundle"][0], header.column("quantity")
    quantities = None if reader.measures_work else quantities
    described = [header.found[role][0] for role in OF_LOTS if role in header.found]
    idle: list[str] = []
    stray = 0  # the first row of items alone since the last bid
    for row, cells in reader.rows():
        if not cells[reader.value_column].strip() and _adds_no_bid(reader, cells, at):
            if cells[at].strip():
                draft.lots[row] = reader.bundle(bundles, row, cells) or {}
                if not (header.added or any(cells[column].strip() for column in described)):
                    stray = stray or (row if draft.values else 0)
            elif cells[reader.bidder_column or 0].strip():
                reader.owner(row, cells)
            idle.append(header.sheet.place(row, -1, "") if len(idle) < 5 else "")
            continue
        if stray and not reader.options.get("fill_down"):
            heads = not cells[at].strip()
            words = "This row names an item, and the bid below it names none"
            reader.fault(stray, at, cause("fill_down", words, FILL_DOWN) if heads else _STRAY)
            stray = 0
        owner = reader.owner(row, cells)
        bundle = reader.bundle(bundles, row, cells)
        if bundle and quantities is not None:
            bundle = _times(reader, bundle, row, cells, quantities)
        value = reader.value(row, cells)
        if owner is not None and bundle is not None and value is not None:
            draft.add_numbered(owner, bundle, value, bundle.values())
            reader.bid_rows.append(row)
    if idle:
        draft.warnings.append(f"No bid stands in {listed(idle)}.")


def _warn_of_ambiguities(reader: RowReader, bundles: BundleReader) -> None:
    header, draft, at = reader.header, reader.draft, reader.header.found["bundle"][0]
    if reader.bidder_column is None:
        draft.warnings.append("There is no bidder column, so each bid is a bidder of its own.")
    draft.warnings += bundles.warnings()
    reader.warn_of_unread(header.others())
    if len(header.found["bundle"]) == 1 and (name := bundles.unsplit()):
        marks = [mark for mark in "/-. " if mark in name][:1]
        reader.fault(
            next((row for row, cells in header.body() if name in cells[at]), header.row),
            at,
            cause(
                "separator",
                f"{quoted(name)} could be one item or several, which are best joined with '+'",
                Answer("it is one item", {"separator": "+"}),
                *(Answer(f"{mark!r} joins items", {"separator": mark}) for mark in marks),
                WHOLE_NAMES,
            ),
        )


def _adds_no_bid(reader: RowReader, cells: Sequence[str], bundles: int) -> bool:
    if is_short(cells) or reader.bidder_column is None:
        return False
    if type(cells[reader.value_column]) is MergedDown:
        return False
    return not (cells[reader.bidder_column].strip() and cells[bundles].strip())


def _times(
    reader: RowReader, bundle: dict[int, int], row: int, cells: Sequence[str], at: int
) -> dict[int, int] | None:
    units = reader.quantity(row, cells, at)
    if units is None or units == 1:
        return bundle
    if sum(bundle.values()) == 1:
        return dict.fromkeys(bundle, units)
    reader.fault(
        row,
        at,
        "a quantity beside several items is unclear; write units in the bundle, as in "
        "'2 x north', and give --column quantity= to pass this column over",
    )
    return None
