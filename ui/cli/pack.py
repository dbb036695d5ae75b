"""`auction pack`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scenarios
from auction import InputError, packing
from auction.base.errors import Problem
from auction.base.text import counted, number, suggestion
from ui.cli.options.work import AsJson
from ui.cli.terminal import say, show_json, show_table, warn, working

if TYPE_CHECKING:
    from auction.packing.problem.instance import Instance
    from auction.packing.result import Packing

_EDGES_SHOWN = 100


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def pack(
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A packing file, a file of bids, or a bundled name."),
    ] = None,
    algorithm: Annotated[
        str | None, _option("NAME", "Leave out to list those that apply.", "--algorithm", "-a")
    ] = None,
    seed: Annotated[
        int | None, _option("N", "Repeat a draw. [default: a new one, recorded]")
    ] = None,
    samples: Annotated[int, _option("N", "Draw N times, and show each edge's frequency.")] = 0,
    as_json: AsJson = False,
    no_lp: Annotated[
        bool, typer.Option("--no-lp", help="Skip the LP bound where the algorithm needs no LP.")
    ] = False,
    alpha: Annotated[float | None, _option("A", "The sampling rate, for those with an α.")] = None,
    epsilon: Annotated[float | None, _option("E", "The ε of coloring-negative.")] = None,
    chances: Annotated[int | None, _option("T", "The chances of sksp-t.")] = None,
    simulations: Annotated[int | None, _option("N", "Runs behind each simulated estimate.")] = None,
    steps: Annotated[int | None, _option("N", "The steps of continuous greedy.")] = None,
) -> None:
    """Run a packing algorithm, and compare it with the LP.

    These algorithms allocate. They set no prices, and none is a truthful mechanism. With no FILE,
    this lists the algorithms and the bundled examples. A packing file looks like this:

    \b
      {"capacities": {"a": 1, "b": 2},
       "edges": [{"vertices": ["a", "b"], "weight": 3, "demand": 1}]}

    \b
    Examples:
      auction pack
      auction pack fano --algorithm iterated-packing
      auction pack fano --algorithm exponential-clocks --seed 7 --samples 10000
      auction pack bids.csv --algorithm greedy-3 --json
    """
    if file is None and algorithm is not None:
        raise InputError("give a FILE or a bundled name to run on; 'auction pack' lists the names")
    given = {"alpha": alpha, "epsilon": epsilon, "chances": chances}
    given |= {"simulations": simulations, "steps": steps}
    options = {name: value for name, value in given.items() if value is not None}
    with working() as progress:
        progress("Reading", 0, 0)
        instance = None if file is None else _load(file)
        if algorithm is not None:
            progress("Packing", 0, 0)
            result = packing.pack(instance, algorithm, seed=seed, samples=samples, **options)
            data = result.to_dict(lp=not no_lp)
    if algorithm is None:
        _list(instance, as_json)
    elif as_json:
        show_json(data)
    else:
        _show(result, data)
    warn(instance.warnings if instance else ())


def _load(file: str) -> "Instance":
    from scenarios import packing as examples

    if not Path(file).is_file():
        if file in examples.names():
            return examples.load(file)
        if file in scenarios.names():
            return packing.Instance.from_auction(scenarios.load(file))
        hint = suggestion(file, [*examples.names(), *scenarios.names()])
        if hint and not Path(file).exists() and not Path(file).suffix:
            raise InputError(f"no such file or bundled name{hint}", source=file)
    try:
        return packing.read(file)
    except InputError as error:
        if not any(" --" in problem.cause for problem in error.problems):
            raise
        advice = "give such options to 'auction convert FILE bids.json', and pack bids.json"
        raise InputError([*error.problems, Problem("", advice)]).within(file) from None


def _list(instance: "Instance | None", as_json: bool) -> None:
    from scenarios import packing as examples

    found = [
        {"name": a.name, "problem": a.problem, "ratio": a.ratio}
        for a in packing.algorithms(instance)
    ]
    names = [] if instance else examples.names()
    bundled = [{"name": name, "description": examples.load(name).description} for name in names]
    if as_json:
        show_json({"algorithms": found} | ({"examples": bundled} if bundled else {}))
        return
    show_table(["Algorithm", "Problem", "Ratio"], ([*row.values()] for row in found))
    if bundled:
        say()
        show_table(["Example", "What it shows"], ([*row.values()] for row in bundled))
    say()
    say("Run one with 'auction pack FILE --algorithm NAME'.")


def _show(result: "Packing", data: dict[str, Any]) -> None:
    instance = result.instance
    say(f"{result.algorithm} on {instance.title or counted(len(result.copies), 'edge')}", "bold")
    say()
    _show_edges(result)
    say()
    totals = f"Weight {number(result.weight)}"
    if result.in_expectation:
        totals += f" in this draw (seed {result.seed})"
    if data["lp"] is not None:
        totals += f", against an LP bound of {number(data['lp'])}"
    say(f"{totals}.")
    if result.mean_weight is not None:
        say(f"Mean weight {number(result.mean_weight)} over {counted(result.samples, 'sample')}.")
    if data["bound"] is not None:
        say(f"Promised: {number(data['bound'])}{' on average' * result.in_expectation}.")
    if "edgewise" in data:
        say(f"The edge-wise sum is {number(data['edgewise'])}, which is at least the LP bound.")
    if result.certificate:
        say(
            f"The dual certificate proves that no packing beats {number(result.certificate.value)}."
        )
    say(result.guarantee)


def _show_edges(result: "Packing") -> None:
    instance, edges = result.instance, result.edges
    columns: dict[str, Any] = {} if instance.objective else {"Weight": instance.graph.weights}
    if result.frequencies is not None:
        seen = result.frequencies if result.x is None else result.x
        edges = seen.nonzero()[0].tolist()
        columns |= {"Chosen": result.copies, "Frequency": result.frequencies}
        columns |= {"Promised": result.promised, "Exact": result.odds}
    elif instance.multiplicities.max(initial=0) > 1:
        columns["Copies"] = result.copies
    columns = {header: values for header, values in columns.items() if values is not None}
    paths = {edge: " > ".join(map(str, path)) for edge, path in (result.paths or {}).items()}
    rows = [
        [
            str(e),
            paths.get(e) or instance.label(e),
            *(number(values[e]) for values in columns.values()),
        ]
        for e in edges[:_EDGES_SHOWN]
    ]
    if not rows:
        say("No edge is chosen.")
        return
    headers = ["Request", "Route"] if instance.network else ["Edge", "Vertices"]
    show_table([*headers, *columns], rows, len(columns))
    if (more := len(edges) - len(rows)) > 0:
        say(f"... and {counted(more, 'more edge')}: --json lists them all.")
