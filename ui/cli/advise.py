"""`auction advise`."""

import inspect
import shutil
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

import auction
import mechanisms
from auction.base.files import atomic_write
from auction.base.text import printable, quoted
from mechanisms.studies.advising.announcing import items_sheet
from ui.cli.options.market import takes_market
from ui.cli.options.work import AsJson, Scheduler, Workers, executor_at
from ui.cli.terminal import say, show_json, show_table, warn, working

_WIDTH, _NAME_WIDTH = 80, 50
_FILE = typer.Argument(metavar="FILE", help="Past bids, or a bundled scenario's name.")
_ITEMS = typer.Option(
    metavar="N|FILE", help="How many items. With past bids, a sheet of item,supply,reserve."
)


@takes_market
def _from_bids(
    past: auction.Auction,
    bidders: Annotated[
        int | None,
        typer.Option(metavar="N", help="About how many will bid. [default: as in the past bids]"),
    ] = None,
    alternatives: Annotated[
        bool | None,
        typer.Option(
            "--alternatives/--no-alternatives",
            help="Whether a bidder may want any of several bundles. [default: it may]",
        ),
    ] = None,
    lots: Annotated[
        bool | None, typer.Option("--lots", help="Each bid is for one lot, and stands alone.")
    ] = None,
    unit_prices: Annotated[
        bool | None,
        typer.Option("--unit-prices", help="Bids are per unit, and may be part filled."),
    ] = None,
    no_money: Annotated[
        bool, typer.Option("--no-money", help="No one can be made to pay, as with course seats.")
    ] = False,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Save the items and reserves to announce, as CSV.",
        ),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Markets to draw. [default: 30 to 200]")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat the draws. [default: a fresh one]")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Report what is measured by then. [default: 60]"),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    with working() as progress, executor_at(scheduler) as executor:
        advice = _advice(
            past,
            bidders=bidders,
            alternatives=alternatives,
            money=not no_money,
            samples=samples,
            seed=seed,
            time_limit=time_limit,
            progress=progress,
            executor=executor,
            workers=workers,
        )
    _show(advice, as_json)
    if output is not None:
        with atomic_write(output) as file:
            file.write(items_sheet(advice.supplies, advice.rules))
    warn(past.warnings)


def advise(**given: Any) -> None:
    """Recommend a truthful mechanism, the rules to announce, and the command to run.

    Give what you know before bidding: --items and --bidders, and if they apply --side, --supply,
    --no-alternatives, --lots, --unit-prices, --max-winners, --max-bundle-size and --no-money. Or
    give past bids, and it measures welfare, revenue and time on markets resampled from them, and
    suggests reserve prices.

    Never give it the live bids: bidders could then steer the advice, and lying would pay.

    \b
    Examples:
      auction advise --items 200 --bidders 1500
      auction advise --items 12 --bidders 30 --side buy
      auction advise last-year.csv --bidders 40 --output items.csv
    """
    if not given["file"]:
        _from_facts({name: value for name, value in given.items() if value not in (None, [], ())})
        return
    if (items := given["items"]) and items.isdecimal() and not Path(items).exists():
        raise auction.InputError("past bids name their items, so leave the number out", "--items")
    if given["lots"]:
        given["language"] = given["language"] or "or"
    if given["unit_prices"]:
        given |= {"price_per": given["price_per"] or "unit", "partial_fills": True}
    _from_bids(**given | {"items": items and Path(items)})


def _from_facts(given: dict[str, Any]) -> None:
    as_json, money = given.pop("as_json"), not given.pop("no_money")
    if given.pop("partial_fills", False):
        given["unit_prices"] = True
    if given.get("price_per") == "unit":
        given["unit_prices"] = bool(given.pop("price_per"))
    facts = (
        "items",
        "bidders",
        "supply",
        "alternatives",
        "side",
        "lots",
        "unit_prices",
        "max_winners",
        "max_bundle_size",
    )
    for name in (name for name in given if name not in facts):
        raise auction.InputError("applies only to a file of past bids", _flag(name))
    if not {"items", "bidders"} <= given.keys():
        raise auction.InputError(
            "give --items N and --bidders N, or a file of past bids; see 'auction advise --help'"
        )
    given["items"] = _count(given["items"], "--items")
    if "supply" in given:
        supplies = [_count(text.rpartition("=")[2], "--supply") for text in given["supply"]]
        # A proven share rests on the scarcest item, and the reach of a search on the largest.
        given["supply"] = min(supplies) if "max_bundle_size" in given else max(supplies)
    _show(_advice(None, money=money, **given), as_json)


def _advice(past: auction.Auction | None, **given: Any) -> "mechanisms.Advice":
    """The advice, with a bad argument refused under the name that it has on the command line."""
    try:
        return mechanisms.advise(past, **given)
    except auction.InputError as error:
        place, cause = error.problems[0]
        if place.replace(" ", "_") in given:
            raise auction.InputError(cause, _flag(place)) from None
        raise


def _flag(name: str) -> str:
    return "--" + name.removeprefix("file_").replace("_", "-").replace(" ", "-")


def _count(text: str, flag: str) -> int:
    if not text.isdecimal() or len(text) > 18:
        raise auction.InputError(f"expected a whole number, but found {quoted(text)}", flag)
    return int(text)


def _show(advice: "mechanisms.Advice", as_json: bool) -> None:
    if as_json:
        show_json(advice.to_dict())
        return
    for section in advice.sections("--output saves it."):
        say(section.title, "bold")
        if section.table:
            headings, *rows = section.table
            show_table(headings, [[_cut(name), *rest] for name, *rest in rows], len(headings) - 1)
        for point in section.points:
            _paragraph(point, "- ")
        if section.code:
            say(f"  {section.code}", wrap=False)
        for text in section.prose:
            _paragraph(text)
        say()
    _paragraph(advice.caution, style="yellow")


def _cut(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _NAME_WIDTH else f"{name[: _NAME_WIDTH - 3]}..."


def _paragraph(text: str, lead: str = "", style: str | None = None) -> None:
    """Like `say`, it stays one line in a pipe. On a terminal it hangs from its lead."""
    if not sys.stdout.isatty():
        say(lead + text)
        return
    width, indent = min(_WIDTH, shutil.get_terminal_size().columns), " " * len(lead)
    for line in textwrap.wrap(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=indent,
        break_on_hyphens=False,
    ):
        say(line, style, wrap=False)


def _signature() -> inspect.Signature:
    """That of a command that reads bids, but the file is optional and the items may be a count."""
    changed = {"file": Annotated[list[str] | None, _FILE], "items": Annotated[str | None, _ITEMS]}
    return inspect.Signature(
        [
            each.replace(annotation=changed[name], default=None) if name in changed else each
            for name, each in inspect.signature(_from_bids).parameters.items()
        ]
    )


advise.__signature__ = _signature()  # type: ignore[attr-defined]
advise.__annotations__ = {name: p.annotation for name, p in _signature().parameters.items()}
