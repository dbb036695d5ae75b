"""The argument and options with which every command reads an auction."""

import functools
import inspect
import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import auction
import scenarios
from auction.base.text import printable, quoted, suggestion
from auction.formats import READ_FORMATS
from auction.formats.common.account import account_of
from auction.formats.common.options import checked_options
from auction.formats.common.questions import FLAGS, arguments
from auction.formats.common.source import attributed, file_bytes, similar_file
from auction.formats.owners_reading import OTHER_FILES, under
from auction.formats.survey import reading_of
from ui.cli.asking import settled, someone_is_there
from ui.cli.terminal import tell, warn, working

_WORDS_SHOWN = 20


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


ConstraintsFile = Annotated[
    Path | None,
    _option("FILE", "The announced constraints, as a sheet or JSON. They replace the bids' own."),
]


def load_market(
    file: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="A file of bids, a bundled scenario's name, or a sheet from each bidder.",
        ),
    ],
    side: Annotated[
        str | None, _option("sell|buy", "Whether the highest bids win, or the lowest costs.")
    ] = None,
    max_winners: Annotated[int | None, _option("N", "The announced limit on winners.")] = None,
    constraints: ConstraintsFile = None,
    price_per: Annotated[
        str | None, _option("bundle|unit", "What each price is for. [default: bundle]")
    ] = None,
    partial_fills: Annotated[
        bool | None,
        typer.Option(
            "--partial-fills/--no-partial-fills", help="Whether part of a quantity may be won."
        ),
    ] = None,
    max_bundle_size: Annotated[
        int | None, _option("T", "The announced cap on the units in one bundle.")
    ] = None,
    multi_unit_bids: Annotated[
        bool | None,
        typer.Option(
            "--multi-unit-bids/--no-multi-unit-bids",
            help="Announce whether a bundle may hold several units of one item.",
        ),
    ] = None,
    supply: Annotated[
        list[str] | None,
        _option("[ITEM=]UNITS", "The supply of every item, or of one. Repeatable."),
    ] = None,
    reserve: Annotated[
        list[str] | None,
        _option(
            "[ITEM=]PRICE",
            "The reserve per unit of every item, or of one. 0 announces none. Repeatable.",
        ),
    ] = None,
    items: Annotated[
        Path | None, _option("FILE", "A sheet of item,supply,reserve, or JSON of items and rules.")
    ] = None,
    language: Annotated[
        str | None, _option("xor|or", "Whether a bidder may win one of its bids, or several.")
    ] = None,
    file_format: Annotated[
        str | None,
        _option(
            "NAME", f"Read FILE as {', '.join(READ_FORMATS)}. [default: by content]", "--format"
        ),
    ] = None,
    encoding: Annotated[str | None, _option("NAME", "FILE's encoding, such as cp1250.")] = None,
    decimal: Annotated[
        str | None, _option("point|comma", "A sheet's decimal mark, to settle 1,200.")
    ] = None,
    separator: Annotated[
        str | None,
        _option(
            "CHARS",
            'What joins the items of a bundle. With "", each cell names one lot. '
            "[default: any of +;|&,]",
        ),
    ] = None,
    case: Annotated[
        str | None, _option("keep|merge", "What to do with names that differ only by case.")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The worksheet that holds the bids.")] = None,
    column: Annotated[
        list[str] | None,
        _option(
            "ROLE=HEADING",
            "The column of the bidder, bundle, value, id, quantity, time, title, supply, reserve, "
            "capacity, budget, from, to or fixed. "
            "Repeat bundle= for an item that several columns name.",
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        _option("HEADING=VALUE", "Leave out the rows with this value in a column. Repeatable."),
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("HEADING", "Leave a column unread. Repeatable.")
    ] = None,
    keep: Annotated[
        str | None,
        _option(
            "WHICH",
            "best: every bid stands. latest: a bid replaces its bidder's earlier one on the same "
            "items. latest-per-bidder: it replaces them all. sum: a bidder's rows for one item "
            "add up.",
        ),
    ] = None,
    tiers: Annotated[
        str | None,
        _option(
            "KIND",
            "all-units: a tier's price holds for all units. incremental: only for those in it. "
            "separate: the rows are no tiers.",
        ),
    ] = None,
    capacity_per: Annotated[
        str | None, _option("row|bidder", "What a column of capacities limits.")
    ] = None,
    fixed_per: Annotated[
        str | None, _option("row|bidder", "What a fixed charge is added to, once.")
    ] = None,
    one_lot: Annotated[
        bool | None, typer.Option("--one-lot", help="Every row bids on the same item.")
    ] = None,
    fill_down: Annotated[
        bool | None,
        typer.Option("--fill-down", help="An empty bidder or item is that of the row above."),
    ] = None,
    bidder_per: Annotated[
        str | None,
        _option("sheet|file", "Each worksheet, or each file in a folder, is one bidder."),
    ] = None,
    zero: Annotated[str | None, _option("no-bid|free", "What a quote of 0 means.")] = None,
    free: Annotated[
        list[str] | None, _option("WORDS", "Read a price such as 'Included' as 0. Repeatable.")
    ] = None,
    packages: Annotated[
        bool | None,
        typer.Option(
            "--packages/--no-packages", help="Whether 'All lots' or 'Lots 1 and 2' is a package."
        ),
    ] = None,
    currency: Annotated[
        str | None, _option("SIGN", "The currency of every price. Nothing is converted.")
    ] = None,
    reading: Annotated[
        Path | None, _option("FILE", "Saved answers. Other options overrule them.")
    ] = None,
    save_reading: Annotated[
        Path | None, _option("FILE", "Save the layout, the columns' roles and your answers.")
    ] = None,
    no_input: Annotated[
        bool | None, typer.Option("--no-input", help="Ask nothing, even at a terminal.")
    ] = None,
) -> auction.Auction:
    """The auction that the command line names. Its parameters are the shared options."""
    supplies, reserves = _amounts(supply, "--supply"), _amounts(reserve, "--reserve")
    options: dict[str, Any] = {
        "max_bundle_size": max_bundle_size,
        "multi_unit_bids": multi_unit_bids,
        "supply": supplies.pop("", None),
        "supplies": supplies or None,
        "reserve_price": reserves.pop("", None),
        "reserve_prices": reserves or None,
        "items": items,
        "language": language,
        "encoding": encoding,
        "decimal": decimal,
        "separator": separator,
        "case": case,
        "sheet": sheet,
        "columns": _columns(column or []) or None,
        "exclude": _excluded(exclude or []) or None,
        "ignore": ignore or None,
        "keep": keep,
        "side": side,
        "max_winners": max_winners,
        "constraints": constraints,
        "price_per": price_per,
        "partial_fills": partial_fills,
        "tiers": tiers,
        "capacity_per": capacity_per,
        "fixed_per": fixed_per,
        "one_lot": one_lot,
        "fill_down": fill_down,
        "bidder_per": bidder_per,
        "zero": zero,
        "free": free or None,
        "packages": packages,
        "currency": currency,
    }
    _check(options)
    options = under(reading, options | {"format": file_format})
    read = _reader(file)
    if no_input or not someone_is_there():
        market = read(options)
    else:
        market, options = settled(read, options)
    if reading is not None and (numbers := _numbers_in(reading)):
        tell(f"The reading also holds {numbers}, which other options can overrule.", wrap=False)
    if save_reading is not None:
        _save(market, options, save_reading, file)
    return market


def _reader(files: list[str]) -> Callable[[dict[str, Any]], auction.Auction]:
    """A function from options to the auction. A pipe can be read only once, so it is kept."""
    piped = len(files) == 1 and os.path.exists(files[0]) and not os.path.isfile(files[0])
    content = functools.cache(file_bytes)

    def read(options: dict[str, Any]) -> auction.Auction:
        with working() as progress:
            progress("Reading", 0, 0)
            if piped and not os.path.isdir(files[0]):
                with attributed(files[0]):
                    return auction.loads(content(files[0]), files[0], **options)
            return auction.read(files, **options) if files[1:] else _read_one(files[0], options)

    return read


def _numbers_in(reading: Path) -> str:
    """A supply or a reserve may have changed since it was saved, so it is never used unseen."""
    saved = auction.Reading.load(reading).options.items() if reading.is_file() else ()
    numbers = {
        name: value for name, value in saved if FLAGS.get(name, name) in ("supply", "reserve")
    }
    return shlex.join(list(arguments(numbers))[:_WORDS_SHOWN])


def _save(market: auction.Auction, options: dict[str, Any], path: Path, files: list[str]) -> None:
    others = [*files, *(options[name] for name in OTHER_FILES if name in options)]
    if path.exists() and any(os.path.exists(each) and path.samefile(each) for each in others):
        raise auction.InputError("would overwrite a file that was read", "--save-reading")
    reading_of(market, options).save(path)
    left_out = " and ".join(f"--{name}" for name in OTHER_FILES if name in options)
    tell(f"Saved the reading in {path}." + f" Give {left_out} beside it." * bool(left_out))


def _read_one(file: str, options: dict[str, Any]) -> auction.Auction:
    if file in scenarios.names() and not os.path.isfile(file):
        market = scenarios.load(file)
        given = {name: value for name, value in options.items() if name != "format"}
        return auction.loads(auction.dumps(market), file, **given) if given else _unread(market)
    if not os.path.lexists(file) and (hint := _similar_scenario(file)):
        raise auction.InputError(f"no such file or bundled scenario{hint}", source=file)
    return auction.read(file, **options)


def _unread(market: auction.Auction) -> auction.Auction:
    """A bundled scenario is no file of the user's, so there is no reading to account for."""
    return market.with_fields(_account=None)


def _amounts(given: list[str] | None, flag: str) -> dict[str, float]:
    """Each amount by its item's name, which is empty for the amount that applies to all."""
    amounts: dict[str, float] = {}
    for text in given or ():
        item, _, amount = text.rpartition("=")
        if item in amounts:
            raise auction.InputError(f"is given twice for {quoted(item or 'every item')}", flag)
        try:
            amounts[item] = int(amount) if amount.isdecimal() else float(amount)
        except ValueError:
            cause = f"expected a number such as 2, or ITEM=2, but found {quoted(text)}"
            raise auction.InputError(cause, flag) from None
    return amounts


def _columns(given: list[str]) -> dict[str, str | list[str]]:
    """The heading for each role. Those of a bundle or a bidder add up; of others the last holds."""
    headings: dict[str, list[str]] = {}
    for text in given:
        role, heading = _pair(text, "ROLE=HEADING, as in value=Offer", "--column")
        role = role.strip().lower()
        before = headings.get(role, []) if heading and role in ("bundle", "bidder") else []
        headings[role] = list(dict.fromkeys([*filter(None, before), heading]))
    return {role: some if len(some) > 1 else some[0] for role, some in headings.items()}


def _excluded(given: list[str]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for text in given:
        heading, value = _pair(text, "HEADING=VALUE, as in Status=withdrawn", "--exclude")
        values.setdefault(heading, []).append(value)
    return values


def _pair(text: str, form: str, flag: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise auction.InputError(f"expected {form}, but found {quoted(text)}", flag)
    return left, right


def _check(options: dict[str, Any]) -> None:
    """Refuse a bad option under the name that it has on the command line."""
    for name, value in options.items():
        try:
            checked_options({name: value})
        except auction.InputError as error:
            flag = FLAGS.get(name, name.replace("_", "-"))
            raise auction.InputError(error.problems[0].cause, f"--{flag}") from None


def _similar_scenario(file: str) -> str:
    """A hint for a name with no folder, unless a file here is the likelier meaning."""
    stem, extension = os.path.splitext(file)
    if os.path.dirname(file) or (extension and stem not in scenarios.names()):
        return ""
    return suggestion(stem, scenarios.names()) or similar_file(file) or "; see 'auction scenarios'"


def takes_market(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command `load_market`'s parameters in place of its first one, the auction."""
    shared = inspect.signature(load_market).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        market = load_market(**{name: given.pop(name) for name in shared})
        understood, preview, *_ = account_of(market)
        if preview and market.side_assumed:
            understood += " If the lowest price should win, give --side buy."
        if understood:
            print(printable(understood), file=sys.stderr, flush=True)
        try:
            command(market, **given)
        except auction.AuctionError:
            warn(market.warnings)  # a misreading is often the cause
            raise

    file, *options = shared.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (file, *own, *options)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
