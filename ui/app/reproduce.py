"""The Python and the command that give an outcome again."""

import json
from collections.abc import Mapping
from typing import Any

import mechanisms
from ui.app.session import NamedAuction
from ui.app.shells import command_lines

AUCTION_FILE = "auction.json"


def python_code(
    selected: NamedAuction, name: str, seed: int | None, options: Mapping[str, Any]
) -> str:
    """A script. A visitor's own auction is read from `AUCTION_FILE`, which holds every edit."""
    if selected.scenario:
        imports, market = "import mechanisms, scenarios", f"scenarios.load({selected.scenario!r})"
    else:
        imports, market = "import auction, mechanisms", f"auction.read({AUCTION_FILE!r})"
    mechanism = repr(name)
    if (own := _own_function(name)) is not None:
        imports, mechanism = f"{imports}, {own[0]}", ".".join(own)
    extra = "".join(f", {option}={value!r}" for option, value in _given(seed, options).items())
    return (
        f"{imports}\n\nmarket = {market}\n"
        f"outcome = mechanisms.run(market, {mechanism}{extra})\nprint(outcome)"
    )


def commands(
    selected: NamedAuction, name: str, seed: int | None, options: Mapping[str, Any]
) -> dict[str, str]:
    """The same as a command, by the name of the shell."""
    mechanism = ":".join(_own_function(name) or [name])
    words = ["auction", "run", selected.scenario or AUCTION_FILE, "--mechanism", mechanism]
    flags = [field.name for field in mechanisms.get(name).fields if mechanisms.get(name).built_in]
    for option, value in _given(seed, options).items():
        if option == "seed" or option in flags:
            words += [f"--{option.replace('_', '-')}", str(value)]
        else:
            words += ["--option", f"{option}={json.dumps(value)}"]
    return command_lines(words)


def _given(seed: int | None, options: Mapping[str, Any]) -> Mapping[str, Any]:
    return options if seed is None else {"seed": seed, **options}


def _own_function(name: str) -> tuple[str, str] | None:
    """The module and name of a user's mechanism, which another process would have to import."""
    function = mechanisms.get(name).function
    module, title = getattr(function, "__module__", ""), getattr(function, "__qualname__", "")
    return (module, title) if title.isidentifier() and module != "__main__" else None
