"""A small sweep over generated markets, with its chart."""

from typing import Any

import pandas as pd
import streamlit as st

import mechanisms
import scenarios
from auction.base.text import counted, estimate, percent
from auction.charts.sweep import SHARES
from auction.workers.work import Work
from mechanisms.registry import DEFAULT_SWEEP
from ui.app import charting, choices, tables
from ui.app.editing import generating
from ui.app.parts import note, notice, write
from ui.app.results import remembered, working

_CAPS = (1, 2, 3, 4, 6, 8, 12, 16)
_OPTIMUM_SECONDS = 4.0


def show() -> None:
    """A form for the sweep, and the results of the last one asked for."""
    model = generating.choose_model("sweep-model")
    known = mechanisms.names(cautionary=choices.cautionary_toggle("sweep-broken"))
    kept: dict[str, Any] = {"persist_state": "session"}
    with st.form(f"sweep-{model.name}", border=False):
        with st.container(horizontal=True):
            sizes = {
                parameter.name: generating.field(parameter, f"sweep-{model.name}-{parameter.name}")
                for parameter in generating.sizes(model)
            }
            seeds = st.number_input("Markets for each cap", 2, 30, 4, key="sweep-seeds", **kept)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            caps = st.multiselect(
                "Bundle caps", _CAPS, [2, 4, 8], width=330, key="sweep-caps", **kept
            )
            names = st.multiselect(
                "Mechanisms", known, DEFAULT_SWEEP, key=f"sweep-names-{len(known)}", **kept
            )
            pressed = st.form_submit_button("Run the sweep", type="primary")
    if pressed:
        grid = (*generating.given(sizes).items(), ("max_bundle_size", tuple(sorted(caps))))
        st.session_state["sweep"] = (
            (model.name, grid, tuple(names), seeds) if caps and names else None
        )
    if (asked := st.session_state.get("sweep")) is None or asked[0] != model.name:
        write(note("Choose at least one cap and one mechanism, and run the sweep."))
        return
    name, grid, chosen, seeds = asked
    arguments = name, grid, tuple(map(mechanisms.get, chosen)), seeds
    result = _swept(*arguments)
    if len(failed := result.failed):
        write(notice("warn", f"{counted(len(failed), 'run')} failed: {failed['error'].iloc[0]}"))
    if len(failed) < len(result.table):
        measures = {title: measure for measure, title in result.measures.items()}
        measure = measures[choices.part("sweep-measure", list(measures))]
        named = mechanisms.Sweep(result.table.rename(columns={"max_bundle_size": "cap"}), ("cap",))
        charting.show(named.chart(measure))
        _means(result, measure)
        table = result.table.to_csv(index=False)
        st.download_button("Every run, as CSV", table, "sweep.csv", on_click="ignore")


def _means(result: mechanisms.Sweep, measure: str) -> None:
    """The figures behind the chart."""
    shown = _share if measure in SHARES else estimate
    columns = measure, f"{measure}_low", f"{measure}_high"
    rows = (
        [
            row["mechanism"],
            str(row["max_bundle_size"]),
            str(row["cells"] - row["failed"]),
            *("-" if pd.isna(row[name]) else shown(row[name]) for name in columns),
        ]
        for row in result.summary().to_dict("records")
    )
    mean = f"{result.measures[measure]}, mean"
    headers = ["Mechanism", "Bundle cap", "Markets", mean, "95% interval from", "To"]
    tables.show("means", headers, rows, numeric=5)


def _share(share: float) -> str:
    """An interval may reach past what a share can be."""
    return percent(min(max(share, 0), 1))


@remembered
def _swept(
    model: str,
    grid: tuple[tuple[str, Any], ...],
    chosen: tuple[mechanisms.Mechanism, ...],
    seeds: int,
) -> mechanisms.Sweep:
    with working("Sweep") as limits:
        # The sweep's own limit is for each run. This one is for all of them.
        whole = Work(limits["progress"], limits["time_limit"])
        return mechanisms.sweep(
            {model: scenarios.models()[model]},
            chosen,
            seeds,
            grid=dict(grid),
            progress=whole.step,
            time_limit=limits["time_limit"],
            optimum_limit=_OPTIMUM_SECONDS,
            workers=1,
        )
