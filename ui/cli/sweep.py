"""`auction sweep`."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import mechanisms
from auction import InputError
from auction.base.files import atomic_write
from auction.charts.files import chart_format
from mechanisms.registry import DEFAULT_SWEEP
from mechanisms.studies.sweeping.grid import checked_grid
from mechanisms.studies.sweeping.means import checked_baseline
from mechanisms.studies.sweeping.storage import is_parquet, write_table
from mechanisms.studies.sweeping.table import mechanism_labels
from ui.cli.charting import then_chart
from ui.cli.options.mechanism import mechanism_named
from ui.cli.options.model import takes_parameters
from ui.cli.options.work import AsJson, Scheduler, Workers, executor_at
from ui.cli.sweep_grid import axes_of, markets_named, options_of, seeds_of, split
from ui.cli.sweep_report import as_data, show_sweep, warnings_of
from ui.cli.terminal import show_json, warn, working


@takes_parameters
def sweep(
    parameters: dict[str, str],
    markets: Annotated[
        list[str],
        typer.Argument(metavar="MARKET...", help="Value models, files or bundled scenarios."),
    ],
    size: Annotated[
        list[str] | None,
        typer.Option(metavar="ITEMSxBIDS", help="Items and bids in pairs: 30x150,256x2000."),
    ] = None,
    max_bundle_size: Annotated[
        str | None, typer.Option(metavar="T", help="The announced bundle cap.")
    ] = None,
    supply: Annotated[
        str | None, typer.Option(metavar="N", help="Units of each item, in generated markets.")
    ] = None,
    mechanism: Annotated[
        list[str] | None,
        typer.Option(
            "--mechanism",
            "--mechanisms",
            "-m",
            metavar="NAME",
            help=f"Names, or your own as module:function. [default: {','.join(DEFAULT_SWEEP)}]",
        ),
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES", help="Values of a mechanism's option: increment=0.05,0.1."
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What differences are from. [default: the first]"),
    ] = None,
    seeds: Annotated[
        str, typer.Option(metavar="N", help="How many seeds, from 0; or which, as in 1-5,9.")
    ] = "5",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Save each cell to .csv or .parquet."),
    ] = None,
    summary: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Save the means and intervals as .csv or .parquet."),
    ] = None,
    differences: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Save the paired differences as .csv or .parquet."),
    ] = None,
    latex: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Save the means and differences as a table in .tex."),
    ] = None,
    chart: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Chart the first table as .svg, .png, .pdf or .html."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="On resuming, run the failed cells again.")
    ] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Give up on a cell after this long.")
    ] = None,
    optimum_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Look this long for each optimum, or with 0 never."),
    ] = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare mechanisms over many markets, sizes and seeds.

    Each cell runs one mechanism on one market with one seed. A cell that fails is recorded, and
    the rest go on. With --output, the same command takes up a stopped sweep where it left off.

    Every option of 'auction generate MODEL --help' works here too. Join several values with
    commas, and each combination is run on the models that take it.

    \b
    Examples:
      auction sweep L3 regions --size 30x150 --seeds 10
      auction sweep paths --items 64 --bids 250,500,1000 -o paths.csv --chart paths.svg
      auction sweep srvm -m vcg,clock --option increment=0.05,0.2 --latex table.tex
      auction sweep bids/*.txt -m greedy,vcg --seeds 1 --time-limit 30 -o files.parquet
    """
    sources = markets_named(markets)
    shared = {"max_bundle_size": max_bundle_size, "supply": supply}
    texts = parameters | {name: text for name, text in shared.items() if text is not None}
    grid, seed_list = axes_of(texts, split(size or []), sources), seeds_of(seeds)
    chosen = {name: mechanism_named(name) for name in split(mechanism or DEFAULT_SWEEP)}
    options = options_of(option or [])
    _check_paths(markets, [output, summary, differences], latex, chart)
    if baseline is not None:
        checked_baseline(
            baseline, mechanism_labels(checked_grid(sources, chosen, 1, grid, options))
        )
    try:
        with working() as progress, executor_at(scheduler) as executor:
            result = mechanisms.sweep(
                sources,
                chosen,
                seed_list,
                grid=grid,
                options=options,
                output=output,
                retry_failed=retry_failed,
                progress=progress,
                time_limit=time_limit,
                optimum_limit=optimum_limit,
                executor=executor,
                workers=workers,
            )
    except KeyboardInterrupt:
        advice = "The same command resumes." if output else "With --output, a sweep can resume."
        print(f"Stopped. {advice}", file=sys.stderr)
        raise
    with then_chart(result.chart, chart):
        if as_json:
            show_json(as_data(result, baseline))
        else:
            show_sweep(result, baseline, output)
        warn(warnings_of(result, resumable=output is not None))
        if summary is not None:
            write_table(result.summary(), summary)
        if differences is not None:
            write_table(result.differences(baseline), differences)
        if latex is not None:
            with atomic_write(latex) as file:
                file.write(result.to_latex(baseline).encode())


def _check_tex(path: Path) -> None:
    if path.suffix.lower() != ".tex":
        raise InputError("a LaTeX table is saved as .tex", source=str(path))


def _check_paths(
    markets: list[str], tables: list[Path | None], latex: Path | None, chart: Path | None
) -> None:
    """Refuse now what would fail after hours of work, or would overwrite an input."""
    used = {os.path.realpath(market) for market in markets}
    checks: list[tuple[Path | None, Any]] = [(table, is_parquet) for table in tables]
    for path, check_format in (*checks, (latex, _check_tex), (chart, chart_format)):
        if path is None:
            continue
        check_format(path)
        if not os.path.isdir(path.parent) or os.path.isdir(path):
            raise InputError("cannot be written: not a file in a folder that exists", "", str(path))
        if os.path.realpath(path) in used:
            raise InputError("is named twice; give each file its own name", source=str(path))
        used.add(os.path.realpath(path))
