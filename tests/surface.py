"""The public surface as lines of text. `python -m tests.surface` prints it for a release."""

import inspect
from importlib import import_module

import typer

import mechanisms
import scenarios
from auction import packing
from ui import cli
from ui.app.pages import PAGES

PACKAGES = ["auction", "auction.formats", "auction.packing", "mechanisms", "scenarios"]
PACKAGES += ["scenarios.packing", "ui.app", "ui.explain"]


def surface():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield from _described(f"{package.__name__}.{name}", getattr(package, name))
    for name in mechanisms.names(cautionary=True):
        yield f"mechanism {name}"
        yield from (f"mechanism {name} {option}" for option in mechanisms.get(name).options)
    yield from (f"scenario {name}" for name in scenarios.names())
    yield from (f"model {name}" for name in scenarios.models())
    yield from (f"algorithm {each.name}" for each in packing.algorithms())
    yield from (f"page /{name}" for name in PAGES)
    for name, command in typer.main.get_command(cli._application([])).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            flags = (*parameter.opts, *parameter.secondary_opts)
            yield from (f"command {name} {flag}" for flag in flags)


def _described(name, thing):
    """The name, each parameter with its place if it has one, and the same for a class's members."""
    yield name
    if inspect.isclass(thing):
        ours = [kind for kind in thing.__mro__ if kind.__module__.split(".")[0] in PACKAGES]
        members = {n for kind in ours for n in (*vars(kind), *inspect.get_annotations(kind))}
        for member in (member for member in members if not member.startswith("_")):
            found = getattr(thing, member, None)
            yield from _described(f"{name}.{member}", found if inspect.isroutine(found) else None)
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return
    for place, each in enumerate(p for p in parameters if p.name != "self"):
        if not each.name.startswith("_"):
            by_place = each.kind is each.POSITIONAL_OR_KEYWORD
            yield f"{name}({each.name})"
            yield from [f"{name}({place}: {each.name})"] * by_place
            yield from [f"{name}({each.name}=...)"] * (each.default is not each.empty)


if __name__ == "__main__":
    print(*sorted(set(surface())), sep="\n")
