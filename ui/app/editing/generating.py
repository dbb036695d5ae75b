"""The form that draws a market from a value model."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

import scenarios
from auction.base.text import counted
from scenarios.generators.parameters import Parameter
from scenarios.generators.registry import CAP, SEED, SUPPLY, Model
from ui.app import session
from ui.app.markup import label
from ui.app.parts import note, write
from ui.app.results import cut_short, reporting

_SMALL = {"items": 12, "bids": 24, "bids_per_bidder": 5}
"""In place of the models' own defaults, which are sized for benchmarks."""
_LARGEST = {
    "items": 2000,
    "bids": 20_000,
    "bidders": 2000,
    "bids_per_bidder": 500,
    "substitutes": 20,
    "rows": 50,
    "columns": 50,
    "seed": 2**53 - 1,
}
_SIZES = (*_SMALL, "bidders")
_ACROSS = 6


def show() -> None:
    """A model and its parameters, and a button that takes the market in hand."""
    model = choose_model("generate-model")
    main = sizes(model)
    with st.form(f"generate-{model.name}", border=False):
        values = _fields(model.name, [*main, CAP, SUPPLY, SEED])
        with st.expander("More parameters"):
            values |= _fields(model.name, [p for p in model.parameters if p not in main])
        pressed = st.form_submit_button("Generate", type="primary")
    with st.container(), reporting("generate"):
        if pressed:
            market = cut_short(
                "Generating", lambda: scenarios.generate(model.name, **given(values))
            )
            name = f"{market.title}, {counted(market.bid_count, 'bid')}"
            session.current().hold(session.NamedAuction.own(market, name))
            st.rerun()


def choose_model(key: str) -> Model:
    """A row of the value models, and what the chosen one is like."""
    models = scenarios.models()
    name = st.pills(
        "Value model",
        models,
        default=next(iter(models)),
        required=True,
        key=key,
        persist_state="session",
    )
    write(note(models[name].summary))
    return models[name]


def sizes(model: Model) -> list[Parameter]:
    """The parameters that say how large a market is."""
    return [parameter for parameter in model.parameters if parameter.name in _SIZES]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that are filled in. A number of bidders takes the place of a number of bids."""
    unused = "bids" if values.get("bidders") else None
    return {name: value for name, value in values.items() if value is not None and name != unused}


def _fields(model: str, parameters: list[Parameter]) -> dict[str, Any]:
    values = {}
    for first in range(0, len(parameters), _ACROSS):
        for cell, parameter in zip(st.columns(_ACROSS), parameters[first:], strict=False):
            with cell:
                values[parameter.name] = field(parameter, f"generate-{model}-{parameter.name}")
    return values


def field(parameter: Parameter, key: str) -> Any:
    """A widget for one parameter, held to sizes that suit a browser."""
    title = parameter.name.replace("_", " ").capitalize()
    common: dict[str, Any] = {"key": key, "help": label(parameter.help), "persist_state": "session"}
    if parameter.choices:
        return st.selectbox(title, parameter.choices, **common)
    if parameter.is_list:
        return st.text_input(title, parameter.default, **common)
    if parameter.minimum is None or parameter.maximum is None:
        return st.checkbox(title, parameter.default, **common)
    least = parameter.type(parameter.minimum)
    most = parameter.type(min(parameter.maximum, _LARGEST.get(parameter.name, parameter.maximum)))
    value = _SMALL.get(parameter.name, parameter.default)
    format = "%g" if parameter.type is float else "%d"
    if parameter.name == "bids":  # only a field with no value of its own can be emptied
        st.session_state.setdefault(key, value)
        common["help"] += " It is not used where Bidders is filled in."
        value = None
    return st.number_input(title, least, most, value, format=format, placeholder="Any", **common)
