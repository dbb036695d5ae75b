"""`auction generate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import auction
import scenarios
from auction import InputError
from auction.base.text import counted, number, printable
from auction.formats.constraints_file import stated_constraints
from auction.formats.writing import format_for, losses, sampling_warnings
from scenarios.generators.parameters import Parameter
from scenarios.generators.registry import Model, model_named
from ui.cli.options.model import flag, naming_options, takes_parameters
from ui.cli.terminal import say, show_table, warn, working


@takes_parameters
def generate(
    context: typer.Context,
    parameters: dict[str, str],
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="One of the models listed below.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same market.")] = 0,
    max_bundle_size: Annotated[
        int | None, typer.Option(metavar="T", help="Announce this bundle cap, and keep to it.")
    ] = None,
    supply: Annotated[int, typer.Option(metavar="N", help="Units of each item.")] = 1,
    constraints: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Announce these constraints, from a sheet or JSON."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="Save as .json, .csv, .xlsx or CATS .txt."
        ),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="json, csv, tsv, xlsx or cats, whatever the extension."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, as it does when there is no --output.")
    ] = False,
    help: Annotated[
        bool, typer.Option("--help", "-h", help="Show this, and a model's own options.")
    ] = False,
) -> None:
    """Draw a market from one of the field's value models.

    \b
    Examples:
      auction generate gsvm --seed 1 --output gsvm.json
      auction generate regions --items 64 --bids 500 --max-bundle-size 4 -o regions.json
      auction generate L3 --items 30 --bids 150 --format cats > L3.txt
      auction generate paths --help
    """
    if help or model is None:
        _show_help(context, None if model is None else model_named(model))
        return
    with working() as progress:
        progress("Generating", 0, 0)
        try:
            market = model_named(model)(
                seed, max_bundle_size=max_bundle_size, supply=supply, **parameters
            )
        except InputError as error:
            raise naming_options(error) from None
        if constraints is not None:
            stated, warnings = stated_constraints(constraints, {})
            market = stated.imposed_on(market)
            warn(warnings)
        if output is not None:
            progress("Writing", 0, 0)
            format = _fit(market, format or format_for(market, output))
            auction.write(market, output, format, lossy=True)
            sizes = counted(len(market.items), "item"), counted(len(market.bidders), "bidder")
            contents = f"{', '.join(sizes)} and {counted(len(market.values), 'bid')}"
            print(f"Wrote {contents} to {printable(str(output))}.", file=sys.stderr)
    if output is None or as_json:
        format = _fit(market, "json" if as_json else format or "json")
        sys.stdout.buffer.write(auction.dumps(market, format, lossy=True))


def _fit(market: auction.Auction, format: str) -> str:
    """Refuse a format that would lose a supply or a constraint. A lost cap only warns."""
    format = format.lower().removeprefix(".")
    if format in auction.formats.WRITE_FORMATS and losses(market, format):
        if (market.supplies > 1).any():
            raise InputError(f"{format.upper()} cannot hold a supply above one; write JSON or xlsx")
        if market.rules.constraints:
            raise InputError(f"{format.upper()} cannot hold constraints; write JSON or xlsx")
        if cap := market.rules.max_bundle_size:
            warn([f"{format.upper()} cannot hold the cap: run it with --max-bundle-size {cap}."])
    if format in auction.formats.WRITE_FORMATS:
        warn(sampling_warnings(market, format))
    return format


def _show_help(context: typer.Context, model: Model | None) -> None:
    print(context.get_help(), end="\n\n", flush=True)
    if model is None:
        show_table(["Model", "Market"], [[m.name, m.summary] for m in scenarios.models().values()])
        return
    say(f"{model.name}: {model.summary}", "bold")
    say()
    rows = [[flag(p.name), _default(p), _meaning(p)] for p in model.parameters]
    show_table(["Option", "Default", "Meaning"], rows)


def _default(parameter: Parameter) -> str:
    if parameter.default is None or parameter.type is bool:
        return ""
    if parameter.is_list:
        return " ".join(parameter.default.split()[:2]) + " ..."
    return parameter.default if parameter.choices else number(parameter.default)


def _meaning(parameter: Parameter) -> str:
    return parameter.help if parameter.type is bool else f"{parameter.help} ({parameter.allowed})"
