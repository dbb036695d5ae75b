"""The cells of a sweep: each market, at each setting, with each seed and mechanism."""

import hashlib
import json
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np

from auction import InputError
from auction.base.limits import check_limit
from auction.base.text import quoted, suggestion
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_seed, get
from mechanisms.studies.sweeping.measure import Cell, Measures
from mechanisms.studies.sweeping.sources import Markets, Source, by_name, checked_sources, takes

MAX_CELLS = 1_000_000
_OWN_COLUMNS = ("seed", "mechanism", *Measures._fields, "cell")

Axes = Mapping[str, Any] | Sequence[Mapping[str, Any]]
_Named = str | Function | Mechanism
Mechanisms = _Named | Iterable[_Named] | Mapping[str, _Named]
Setting = dict[str, Any]


@dataclass(frozen=True)
class SweepGrid:
    """What a sweep runs. It sets the markets' parameters `axes`, and the mechanisms' `options`."""

    sources: dict[str, Source]
    mechanisms: dict[str, Mechanism]
    axes: tuple[str, ...]
    options: tuple[str, ...]
    cells: list[Cell]

    @property
    def columns(self) -> tuple[str, ...]:
        return ("market", *self.axes, *_OWN_COLUMNS[:2], *self.options, *_OWN_COLUMNS[2:])

    def row(self, cell: Cell, measures: Measures) -> tuple[Any, ...]:
        """A cell's entries under `columns`."""
        setting = map(cell.setting.get, self.axes)
        given = map(cell.options.get, self.options)
        options = (json.dumps(each) if isinstance(each, dict) else each for each in given)
        return (cell.market, *setting, cell.seed, cell.mechanism, *options, *measures, cell.key)


def checked_grid(
    markets: Markets,
    mechanisms: Mechanisms,
    seeds: int | Iterable[int],
    axes: Axes | None,
    options: Mapping[str, Any] | None,
) -> SweepGrid:
    """The grid that `sweep`'s arguments describe, in the order of its table."""
    sources, settings, seeds = checked_sources(markets), _settings(axes or {}), _seeds(seeds)
    several = isinstance(mechanisms, Iterable) and not isinstance(mechanisms, str)
    named = by_name(mechanisms if several else [mechanisms], lambda m: get(m).name, "mechanisms")
    chosen = {name: get(each) for name, each in named.items()}
    names = tuple(dict.fromkeys(name for setting in settings for name in setting))
    taken = {market: [n for n in names if takes(source, n)] for market, source in sources.items()}
    for name in names:
        if name in ("market", *_OWN_COLUMNS):
            raise InputError("is the name of one of the table's own columns", name)
        if not any(name in own for own in taken.values()):
            is_option = any(name in each.options for each in chosen.values())
            hint = "; a mechanism's option belongs in `options`" * is_option
            raise InputError(f"none of the markets takes this parameter{hint}", name)
    options = options or {}
    runs = _runs(chosen, options, ("market", *names, *_OWN_COLUMNS))
    check_limit(len(sources) * len(settings) * len(seeds) * len(runs), MAX_CELLS, "cells")
    cells = {}
    for market, full, seed, (mechanism, own) in product(sources, settings, seeds, runs):
        setting = {name: full[name] for name in taken[market] if full.get(name) is not None}
        identity = json.dumps(
            [market, setting, seed, mechanism, *[own] * bool(own)], sort_keys=True
        )
        key = "c" + hashlib.sha256(identity.encode()).hexdigest()[:15]
        cells[key] = Cell(market, setting, seed, mechanism, own, key)
    return SweepGrid(sources, chosen, names, tuple(options), [*cells.values()])


def _runs(
    mechanisms: dict[str, Mechanism], options: Mapping[str, Any], columns: tuple[str, ...]
) -> list[tuple[str, Setting]]:
    """Each mechanism, with each combination of those options that it takes."""
    if not isinstance(options, Mapping):
        raise InputError("must map options to values, as in {'increment': [0.1, 0.2]}", "options")
    if not options:
        return [(name, {}) for name in mechanisms]
    known = list(dict.fromkeys(name for each in mechanisms.values() for name in each.options))
    for name in options:
        if name not in known:
            hint = suggestion(str(name), known) or "."
            cause = f"none of the mechanisms takes {quoted(name)}{hint}"
            raise InputError(f"{cause} They take {', '.join(known) or 'none'}.", "options")
        if name in columns:
            raise InputError(f"{quoted(name)} is the name of another column too", "options")
    values = {name: _option_values(name, given) for name, given in options.items()}
    runs: list[tuple[str, Setting]] = []
    for name, mechanism in mechanisms.items():
        own = {option: each for option, each in values.items() if option in mechanism.options}
        check_limit(len(runs) + math.prod(map(len, own.values())), MAX_CELLS, "cells")
        runs += [(name, dict(zip(own, each, strict=True))) for each in product(*own.values())]
    return runs


def _option_values(name: str, given: Any) -> list[Any]:
    """The different values. A mapping, such as each item's price, is one value."""
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values: list[Any] = []
    for each in (list(given) or _values(name, [])) if several else [given]:
        if isinstance(each, Mapping):
            each = dict(zip(map(str, each), _values(name, [*each.values()]), strict=True))
        else:
            each = _values(name, [each])[0]
        values += [each] * (each not in values)
    return values


def _settings(axes: Axes) -> list[Setting]:
    settings: list[Setting] = []
    for part in [axes] if isinstance(axes, Mapping) else axes:
        if not isinstance(part, Mapping):
            raise InputError("must map parameters to values, as in {'items': [30, 60]}", "grid")
        values = [_values(name, given) for name, given in part.items()]
        check_limit(len(settings) + math.prod(map(len, values)), MAX_CELLS, "cells")
        settings += [dict(zip(part, chosen, strict=True)) for chosen in product(*values)]
    return settings


def _values(name: str, given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = [v.item() if isinstance(v, np.generic) else v for v in (given if several else [given])]
    if not values:
        raise InputError("needs at least one value", name)
    for value in values:
        if not isinstance(value, int | float | str | None):
            raise InputError(f"must be numbers or words, but one is {quoted(value)}", name)
    return values


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    every = range(seeds) if isinstance(seeds, numbers.Integral) else seeds
    given = list(islice(every, MAX_CELLS + 1)) if isinstance(every, Iterable) else []
    if not given or None in given:
        raise InputError("must be a count of 1 or more, or a list of seeds", "seeds")
    if len(given) > MAX_CELLS:
        raise InputError(f"are more than the limit of {MAX_CELLS:,}", "seeds")
    checked = [checked_seed(seed) for seed in given]
    if max(checked) >= 2**63:
        raise InputError("must be below 2^63", "seeds")
    return list(dict.fromkeys(checked))
