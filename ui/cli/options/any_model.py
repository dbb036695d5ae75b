"""An argument that names a textbook game, a generator, a bundled scenario or a file."""

import inspect
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any

import typer

import scenarios
from auction import Auction, InputError
from auction.base.text import suggestion
from scenarios.generators.registry import Model
from ui.cli.options.market import load_market, takes_market
from ui.cli.options.model import flag, naming_options, takes_parameters

Command = Callable[..., None]

_SMALL = {"items": "8", "bidders": "5"}
"""For generators whose own default is a market of a thousand bids."""
_SIZES = {
    "items": "A generator's items [default: 8], or for a file, its sheet of items.",
    "bidders": "The bidders in single-item [default: 2] or from a generator [default: 5].",
    "bids": "A generator's bids, in place of --bidders.",
}


def takes_model(games: Collection[str], help: str) -> Callable[[Command], Command]:
    """Give a command a MODEL and the options of files and generators, for its first two parameters.

    It gets an auction or the name of one of `games`, and the `--bidders` that a game was given.
    Its own `seed` draws a generator's market.
    """

    def decorate(command: Command) -> Command:
        _, *reading = inspect.signature(load_market).parameters.values()
        reading = [p for p in reading if p.name != "items"]

        def chosen(model: str, parameters: dict[str, str], **own: Any) -> None:
            options = {p.name: own.pop(p.name) for p in reading}
            given = {name: value for name, value in options.items() if value not in (None, [])}
            generators = {name.casefold(): each for name, each in scenarios.models().items()}
            name = "" if os.path.isfile(model) else model.casefold()
            if name in games:
                bidders = parameters.pop("bidders", None)
                _refuse([*parameters, *given], f"does not apply to {name}")
                command(name, int(bidders) if bidders and bidders.isdecimal() else bidders, **own)
            elif name in generators:
                command(_drawn(generators[name], own["seed"], parameters, given), None, **own)
            else:
                _check_name(model, [*games, *scenarios.models()])
                items = parameters.pop("items", None)
                _refuse(parameters, "applies only to a generator")
                on_file = takes_market(lambda market: command(market, None, **own))
                on_file(file=[model], items=items and Path(items), **options)

        keyword = inspect.Parameter.KEYWORD_ONLY
        argument = Annotated[str, typer.Argument(metavar="MODEL", help=help)]
        own = list(inspect.signature(command).parameters.values())[2:]
        every = [inspect.Parameter("model", keyword, annotation=argument), *own, *reading]
        chosen.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [p.replace(kind=keyword) for p in every]
        )
        chosen.__doc__ = command.__doc__
        return takes_parameters(chosen, _SIZES)

    return decorate


def _refuse(names: Collection[str], cause: str) -> None:
    for name in names:
        raise InputError(cause, flag(name.removeprefix("file_")))


def _check_name(model: str, known: list[str]) -> None:
    unknown = not os.path.lexists(model) and model not in scenarios.names()
    if unknown and (hint := suggestion(model, known)):
        raise InputError(f"no such model, scenario or file{hint}", source=model)


def _drawn(model: Model, seed: int, parameters: dict[str, Any], given: dict[str, Any]) -> Auction:
    if any(p.name == "bids" for p in model.parameters):
        small = {"items": _SMALL["items"]} if "bids" in parameters else _SMALL
        parameters = small | parameters
    if "supply" in given:
        parameters["supply"] = given.pop("supply")[-1]
    cap = given.pop("max_bundle_size", None)
    _refuse(given, "applies to a file or a scenario; save the market with 'auction generate' first")
    try:
        return model(seed, max_bundle_size=cap, **parameters)
    except InputError as error:
        raise naming_options(error) from None
