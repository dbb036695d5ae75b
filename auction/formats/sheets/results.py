"""An outcome as tables of cells, each with its header first."""

from collections.abc import Iterable, Iterator, Sequence

from auction.formats.sheets.cells.bundles import bundle_cell, item_cells
from auction.formats.sheets.cells.grid import Number, name_cell
from auction.formats.sheets.export import Rows, bid_headings, side_rows, text_rows
from auction.model.by_item import Record, fate, ids_by_entry, ids_text, labels_of
from auction.model.outcome import TOTALS, Outcome


def winner_rows(outcome: Outcome) -> Rows:
    """Who wins what at which price, on the tick that was drawn."""
    lottery = outcome.lottery
    return entry_rows(outcome, lottery.timeline.at(lottery.draw).tolist(), lottery.length > 1)


def lottery_rows(outcome: Outcome) -> Rows:
    """Every entry of the lottery, with its odds."""
    return entry_rows(outcome, range(len(outcome.lottery.bidders)), odds=True)


def entry_rows(outcome: Outcome, numbers: Sequence[int], odds: bool) -> Rows:
    """Some entries of the lottery. The column of ids is there only if a bid has one."""
    ids, entries = ids_by_entry(outcome), list(map(outcome.lottery.entry, numbers))
    yield [*bid_headings(outcome.buying), "payment", *["odds"] * odds, *["ids"] * bool(ids)]
    items = list({item: None for entry in entries for item in entry.bundle})
    cells = dict(zip(items, item_cells(items), strict=True))
    for number, entry in zip(numbers, entries, strict=True):
        bundle = bundle_cell(map(cells.__getitem__, entry.bundle), entry.bundle.values())
        amounts = map(Number.of, [entry.value, entry.payment, *[entry.odds] * odds])
        named = [ids_text(ids.get(number, ()))] * bool(ids)
        yield [name_cell(entry.bidder), bundle, *amounts, *named]


def by_item_rows(outcome: Outcome, rows: Iterable[Record] | None = None) -> Iterator[list[str]]:
    """The table by item. A package's bid has a column of its own, lest it be summed twice."""
    who, _, bid = bid_headings(outcome.buying)
    bid = bid.replace("value", "bid")
    titles = labels_of(outcome).items
    headings = ["item", who, "units", "ids", bid, f"package {bid}", "price", "note"]
    yield [*headings, *["title"] * bool(titles)]
    for row in outcome.by_item() if rows is None else rows:
        amounts = [None, row["bid"]] if row["package"] else [row["bid"], None]
        yield [
            name_cell(row["item"]),
            "" if row["bidder"] is None else name_cell(row["bidder"]),
            Number(row["units"]),
            ids_text(row["ids"]),
            *("" if each is None else Number.of(each) for each in (*amounts, row["price"])),
            fate(row, outcome.buying) or "in the winner's total" * (row["price"] is None),
            *[titles.get(row["item"], "")] * bool(titles),
        ]


def summary_rows(outcome: Outcome) -> Rows:
    """The mechanism, the totals, the guarantee and the warnings."""
    yield ["figure", "value"]
    # The seed is text, since a spreadsheet keeps only 15 digits of a number.
    seed = "" if outcome.seed is None else str(outcome.seed)
    yield from text_rows([("mechanism", outcome.mechanism), ("seed", seed)])
    said = labels_of(outcome)
    yield from text_rows(
        row for row in [("title", said.title), ("currency", said.currency)] if row[1]
    )
    yield from side_rows(outcome.rules)
    labels = {total: total.replace("_", " ") for total in TOTALS}
    if outcome.buying:
        labels = {"welfare": "winning suppliers' costs", "revenue": "paid to suppliers"}
    for total, label in labels.items():
        yield [label, Number.of(getattr(outcome, total))]
    yield from text_rows([("guarantee", str(outcome.guarantee))])
    yield from text_rows(("warning", warning) for warning in outcome.warnings)
