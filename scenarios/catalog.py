"""The bundled example auctions."""

from pathlib import Path

import auction
from auction.base.text import quoted, suggestion

_FOLDER = Path(__file__).parent / "data"
_FIRST = "market-stalls"


def names() -> list[str]:
    """The names of the bundled scenarios, with the best one to start from first.

    Returns
    -------
    list of str
        The names that `load` takes.
    """
    return sorted((path.stem for path in _FOLDER.glob("*.json")), key=lambda n: (n != _FIRST, n))


def load(name: str) -> auction.Auction:
    """A bundled scenario. Its `title` and `description` say what to notice.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    Auction
        The scenario's items, rules and bids.

    Examples
    --------
    >>> load("spectrum").rules.max_bundle_size
    3
    """
    if name not in names():
        hint = suggestion(name, names()) or f"; choose from {', '.join(names())}"
        raise auction.InputError(f"unknown scenario {quoted(name)}{hint}")
    return auction.read(_FOLDER / f"{name}.json")
