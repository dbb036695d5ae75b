"""Every public docstring lists its parameters and what it returns, in numpydoc's sections."""

import inspect
import re
from importlib import import_module

import pytest

PACKAGES = ["auction", "auction.packing", "mechanisms", "scenarios", "scenarios.packing"]
SECTION = re.compile(r"^([A-Z][\w ]+)\n-{3,}\n", re.M)
ENTRY = re.compile(r"^(\S.*)\n +\S", re.M)


def public_callables(package):
    """The functions and classes in `__all__`, and the public methods that we wrote for those."""
    module = import_module(package)
    for name in module.__all__:
        thing = getattr(module, name)
        if callable(thing):
            yield name, thing
        if inspect.isclass(thing):
            for member, method in inspect.getmembers(thing, inspect.isroutine):
                home = getattr(method, "__module__", None) or ""
                if not member.startswith("_") and home.split(".")[0] in PACKAGES:
                    yield f"{name}.{member}", method


def faults(thing):
    """What the docstring lacks. A class may list its constructor's parameters as attributes."""
    summary, *rest = SECTION.split(inspect.cleandoc(thing.__doc__ or ""))
    entries = dict(zip(rest[::2], map(ENTRY.findall, rest[1::2]), strict=True))
    if not summary.strip():
        yield "has no summary"
    try:
        signature = inspect.signature(thing)
    except ValueError:  # an error class that keeps the constructor of Exception
        return

    def names(section):
        lines = entries.get(section, [])
        return {name.strip(" *") for line in lines for name in line.split(" : ")[0].split(",")}

    taken = {name for name in signature.parameters if name != "self" and name[0] != "_"}
    listed = names("Parameters") | (names("Attributes") if inspect.isclass(thing) else set())
    yield from (f"does not describe {name}" for name in sorted(taken - listed))
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        yield from (f"does not take {name}" for name in sorted(names("Parameters") - taken))
    returns = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    if returns and not (entries.get("Returns") or entries.get("Yields")):
        yield "does not say what it returns"


@pytest.mark.parametrize("package", PACKAGES)
def test_public_docstrings_list_parameters_and_returns(package):
    found = dict(public_callables(package))
    assert found
    assert [f"{name} {fault}" for name in found for fault in faults(found[name])] == []


def test_a_missing_or_outdated_entry_is_found():
    def bid(bundle, value) -> float:
        """Make a bid.

        Parameters
        ----------
        bundle, price : float
            What is bid.
        """

    assert list(faults(bid)) == [
        "does not describe value",
        "does not take price",
        "does not say what it returns",
    ]
