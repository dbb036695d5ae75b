"""The parameters of the value models, as options of a command."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import scenarios
from auction import InputError
from auction.base.errors import Problem

_SHOWN = {
    "items": "Items on sale. [default: 256, or 18 for gsvm]",
    "bids": "Add whole bidders until there are this many bids. [default: 1000]",
    "bidders": "Draw this many bidders, in place of --bids.",
}


def takes_parameters(
    command: Callable[..., None], shown: dict[str, str] = _SHOWN
) -> Callable[..., None]:
    """Give a command an option for each parameter of any model, in place of `parameters`.

    The command gets those that were given, as text. Only the sizes appear in its help.
    """
    types = {p.name: p.type for model in scenarios.models().values() for p in model.parameters}
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "parameters"]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        texts = {name: str(value) for name in types if (value := given.pop(name)) is not None}
        command(parameters=texts, **given)

    options = [_option(name, kind, shown.get(name)) for name, kind in types.items()]
    every = [p.replace(kind=p.KEYWORD_ONLY) for p in (*options, *own)]
    wrapper.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in every}
    return wrapper


def flag(name: str) -> str:
    """The option that sets a parameter."""
    return "--" + name.replace("_", "-")


def naming_options(error: InputError) -> InputError:
    """The same error, with each parameter spelt as its option."""
    problems = [Problem(place and flag(place), cause) for place, cause in error.problems]
    return InputError(problems, source=error.source)


def _option(name: str, kind: type, help: str | None) -> inspect.Parameter:
    flags = [flag(name), "--goods"] if name == "items" else [flag(name)]
    option = typer.Option(*flags, metavar="N", help=help, hidden=help is None)
    annotation = Annotated[bool | None, option] if kind is bool else Annotated[str | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
