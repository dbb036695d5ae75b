"""The bundled packing instances."""

from functools import partial
from pathlib import Path

from auction import InputError
from auction.base.text import quoted, suggestion
from auction.packing.problem.instance import Instance
from auction.packing.problem.reading import read
from scenarios.packing.planes import projective_plane, truncated_plane

_FOLDER = Path(__file__).parent / "data"
_PLANES = {
    "fano": partial(projective_plane, 2),
    **{f"projective-{order}": partial(projective_plane, order) for order in (3, 5)},
    **{f"truncated-{order}": partial(truncated_plane, order) for order in (2, 3, 5)},
}


def names() -> list[str]:
    """The names of the bundled instances, the planes first.

    Returns
    -------
    list of str
        The names that `load` takes.
    """
    return [*_PLANES, *sorted(path.stem for path in _FOLDER.glob("*.json"))]


def load(name: str) -> Instance:
    """A bundled instance. Its `title` and `description` say what to notice.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    Instance
        The packing problem.

    Examples
    --------
    >>> load("fano").title
    'The Fano plane'
    """
    if name not in names():
        hint = suggestion(name, names()) or f"; choose from {', '.join(names())}"
        raise InputError(f"unknown packing example {quoted(name)}{hint}")
    return _PLANES[name]() if name in _PLANES else read(_FOLDER / f"{name}.json")
