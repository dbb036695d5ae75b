"""Packing lab: run the algorithms that fit an instance, and hold each to its promise."""

from functools import cache, partial

import streamlit as st

from auction import Auction, InputError, packing
from auction.base.text import counted, listed, number, percent
from auction.charts import packing as chart
from auction.packing.problem.instance import Instance
from auction.packing.result import Packing
from scenarios import packing as examples
from ui.app import charting, choices, session, tables
from ui.app.markup import tag
from ui.app.parts import heading, note, notice, paged, write
from ui.app.results import cut_short, remembered, reporting

_IN_HAND, _UPLOAD = "The auction in hand", "A file of your own"
_SAMPLES = (1_000, 10_000, 100_000)
_MOST_EDGES, _MOST_NONZEROS = 3_000, 60_000
_EDGES_SHOWN = 16


def show() -> None:
    parts = {"Results and bounds": _results, "Odds, edge by edge": _odds}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        source = st.selectbox(
            "Instance",
            [*_bundled(), _IN_HAND, _UPLOAD],
            key="lab-instance",
            persist_state="session",
        )
        samples = st.selectbox(
            "Draws",
            _SAMPLES,
            1,
            "{:,}".format,
            key="lab-samples",
            persist_state="session",
            width=130,
        )
        seed = st.number_input(
            "Seed", 0, 10**9, 1, key="lab-seed", persist_state="session", width=150
        )
        part = choices.part("lab-part", list(parts))
    if (instance := _instance(source)) is None:
        return
    allocates = "These algorithms allocate. They set no prices, and none is a truthful mechanism."
    write(note(f"{instance.description} {allocates}"), notice("warn", *instance.warnings))
    if not (names := [algorithm.name for algorithm in packing.algorithms(instance)]):
        write(notice("info", "No algorithm fits this instance."))
    else:
        parts[part](instance, names, seed, samples)
    _others(instance)


def _instance(source: str) -> Instance | None:
    if source == _IN_HAND:
        return _within_reach(_converted(session.current().selected.market))
    if source != _UPLOAD:
        return _bundled()[source]
    file = st.file_uploader("A packing file, or a file of bids", key="lab-upload", width=400)
    if file is None:
        shape = '{"capacities": {"a": 1, "b": 2}, "edges": [{"vertices": ["a", "b"], "weight": 3}]}'
        write(note("A packing file looks like this: ", tag("code", "", shape)))
        return None
    return _within_reach(_uploaded(file.getvalue(), file.name))


def _within_reach(instance: Instance) -> Instance:
    """A solver cannot be stopped in mid-solve, so the page takes only what it will finish soon."""
    if instance.graph.edge_count > _MOST_EDGES or len(instance.graph.vertices) > _MOST_NONZEROS:
        raise InputError(
            f"This page is for up to {_MOST_EDGES:,} edges, with {_MOST_NONZEROS:,} vertices among "
            "them in all. Run a larger instance with 'auction pack'."
        )
    return instance


def _results(instance: Instance, names: list[str], seed: int, samples: int) -> None:
    results = []
    for name in names:
        with reporting(f"lab-{name}"):
            results.append(_packed(instance, name, seed, samples))
    lead = (
        f"For a random algorithm, the weight is the mean of {counted(samples, 'draw')}, "
        "so it can fall just short of a promise that is tight."
    )
    write(heading(f"{counted(len(names), 'algorithm')} for this instance", lead))
    if results:
        headers = [
            "Algorithm",
            "Promise",
            "Weight",
            "Promised",
            "LP",
            "Share of LP",
            "Proven ratio",
        ]
        charting.show(chart.weights(results), titled=False)
        tables.show("algorithms", headers, map(_row, results), numeric=5)


def _row(result: Packing) -> list[str]:
    promise = "on average" if result.in_expectation else "always"
    if result.in_expectation and result.notes:
        promise += ", up to sampling error"
    limit = f"; {result.asymptotic} is only asymptotic" if result.asymptotic else ""
    amounts = [result.achieved, result.bound, result.lp]
    return [
        tag("b", "", result.algorithm),
        tag("span", "quiet", promise + limit, title=result.guarantee),
        *map(_figure, amounts),
        "–" if result.share is None else percent(result.share),
        _figure(result.ratio),
    ]


def _figure(amount: float | None) -> str:
    return "–" if amount is None else f"{amount:.2f}" if 0.1 <= amount < 1000 else number(amount)


def _odds(instance: Instance, names: list[str], seed: int, samples: int) -> None:
    name = st.pills("Algorithm", names, default=names[0], required=True, key=f"lab-{names}")
    result = _packed(instance, name, seed, samples)
    if result.x is None:
        chosen = listed(map(instance.label, result.edges[:12]), len(result.edges), 12) or "nothing"
        text = f"{name} draws no lots, so it promises no odds. It always chooses: {chosen}."
        write(notice("info", text, result.guarantee))
        return
    lead = f"Observed over {counted(samples, 'draw')}, so a bar can fall just short of its mark."
    write(heading("Observed odds against promised odds", f"{lead} {result.guarantee}"))
    support = result.x.nonzero()[0].tolist()
    texts = [instance.label(edge) for edge in support]
    edges = [support[row] for row in paged(texts, f"lab-edges-{id(result)}", _EDGES_SHOWN)]
    if edges:
        charting.show(chart.odds(result, edges), titled=False)
        _odds_table(result, edges, support)
    if never := len(result.x) - len(support):
        write(note(f"Left out: {counted(never, 'edge')} with no LP share, and so no odds."))


def _odds_table(result: Packing, edges: list[int], support: list[int]) -> None:
    columns = {"LP share": result.x, "Observed": result.frequencies}
    columns |= {"Promised": result.promised, "Exact": result.odds}
    known = {header: values for header, values in columns.items() if values is not None}

    def line(edge: int) -> list[str]:
        odds = (f"{values[edge]:.4f}" for values in known.values())
        return [f"{edge}: {result.instance.label(edge)}", *odds]

    tables.show("odds", ["Edge", *known], map(line, edges), len(known), lambda: map(line, support))


def _others(instance: Instance) -> None:
    objections = {
        algorithm.name: algorithm.objection(instance) for algorithm in packing.algorithms()
    }
    with st.expander("Why the other algorithms do not fit"):
        rows = (row for row in objections.items() if row[1])
        tables.show("conditions", ["Algorithm", "Condition"], rows)


@cache
def _bundled() -> dict[str, Instance]:
    return {instance.title: instance for instance in map(examples.load, examples.names())}


@remembered
def _converted(market: Auction) -> Instance:
    return Instance.from_auction(market)


@remembered
def _uploaded(data: bytes, name: str) -> Instance:
    return packing.loads(data, name)


@remembered
def _packed(instance: Instance, name: str, seed: int, samples: int) -> Packing:
    return cut_short(name, partial(_with_lp, instance, name, seed, samples))


def _with_lp(instance: Instance, name: str, seed: int, samples: int) -> Packing:
    """The LP is solved on first use, which must fall within the time limit."""
    result = packing.pack(instance, name, seed=seed, samples=samples)
    _ = result.lp
    return result
