"""`auction template`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import auction
from auction.base.files import atomic_write
from auction.formats.items_file import read_terms
from auction.formats.sheets.template import write_form, write_template
from ui.cli.terminal import say, warn


def template(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The new workbook, ending in .xlsx.")],
    side: Annotated[
        str | None,
        typer.Option(metavar="sell|buy", help="Whether the highest bids win, or the lowest costs."),
    ] = None,
    items: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from these items and rules: a sheet, or JSON."),
    ] = None,
    for_bidders: Annotated[
        bool,
        typer.Option(
            "--for-bidders", help="Write a form that each bidder fills in and sends back."
        ),
    ] = False,
) -> None:
    """Write a blank workbook to fill in by hand.

    It has sheets for the bids, for each bidder's capacity, fixed charge and discounts, for the
    items and for the constraints, and one that explains every column.

    With --for-bidders it is a form to send out, with a row to price for each item and no reserve
    prices. Give all the filled copies to 'auction run', which then has no questions.

    \b
    Examples:
      auction template tender.xlsx --side buy
      auction template sale.xlsx --items lots.csv
      auction template form.xlsx --items needs.csv --side buy --for-bidders
    """
    if out.suffix.lower() != ".xlsx":
        raise auction.InputError("a template is a workbook, so end it in .xlsx", source=str(out))
    if out.exists():
        cause = "exists already, and may be filled in; choose another name"
        raise auction.InputError(cause, source=str(out))
    if side not in (None, "sell", "buy"):
        raise auction.InputError("must be sell or buy", "--side")
    if for_bidders and not items:
        raise auction.InputError("needs the list of items, in --items", "--for-bidders")
    terms = read_terms(items or [], {})
    rules = terms.rules | ({"side": side} if side else {})
    stated: Any = rules.pop("constraints", None)
    named: dict[str, list[Any]] = {
        name: [] for each in stated or () for name in each.get("bidders", ())
    }
    market = auction.Auction(terms.supplies or {}, named, rules, title=terms.title)
    if for_bidders:
        _write_form(out, market, terms.warnings, "side" in rules)
        return
    with atomic_write(out) as file:
        write_template(file, stated.imposed_on(market) if stated else market)
    warn(terms.warnings)
    say(f"Wrote {out}. Fill it in, and then give it to 'auction run'.")
    if items:
        say("For a form to send to each bidder, with no reserve prices in it, add --for-bidders.")


def _write_form(out: Path, market: auction.Auction, warnings: list[str], sided: bool) -> None:
    if not sided:
        raise auction.InputError("a form must say who pays; give --side buy or --side sell")
    with atomic_write(out) as file:
        write_form(file, market)
    warn(warnings)
    say(f"Wrote {out}. Send it to each bidder, and give all the filled copies to 'auction run'.")
    say("Reserve prices and constraints are not in it, so give --items there too.")
