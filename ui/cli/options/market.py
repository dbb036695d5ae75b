"""The argument and options with which every command reads an auction."""

import functools
import inspect
import os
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
from auction.formats.common.questions import FLAGS
from auction.formats.common.source import similar_file
from ui.cli.terminal import warn, working


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


ConstraintsFile = Annotated[
    Path | None,
    _option("FILE", "The announced constraints, as a sheet or JSON. They replace the bids' own."),
]


def load_market(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A file of bids, or a bundled scenario's name.")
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
        str | None, _option("CHARS", "What joins the items of a bundle. [default: any of +;|&,]")
    ] = None,
    case: Annotated[
        str | None, _option("keep|merge", "What to do with names that differ only by case.")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The worksheet that holds the bids.")] = None,
    column: Annotated[
        list[str] | None,
        _option(
            "ROLE=HEADING",
            "The column of the bidder, bundle, value, id, quantity or time. "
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
            "items. latest-per-bidder: it replaces them all.",
        ),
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
    }
    _check(options)
    if file in scenarios.names() and not os.path.isfile(file):
        market = scenarios.load(file)
        changed = any(option is not None for option in options.values())
        return auction.loads(auction.dumps(market), file, **options) if changed else _unread(market)
    if not os.path.lexists(file) and (hint := _similar_scenario(file)):
        raise auction.InputError(f"no such file or bundled scenario{hint}", source=file)
    return auction.read(file, format=file_format, **options)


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
        with working() as progress:
            progress("Reading", 0, 0)
            market = load_market(**{name: given.pop(name) for name in shared})
        if understood := account_of(market).words:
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
