"""The value models by name, and the one way to draw a market from them."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from auction import Auction, InputError, Rules
from auction.base.errors import Problem
from auction.base.limits import MAX_UNITS
from auction.base.text import quoted, suggestion
from scenarios.generators.arbitrary import Arbitrary
from scenarios.generators.base import ValueModel
from scenarios.generators.gsvm import GSVM
from scenarios.generators.legacy import L2, L3, L4, L6, L7
from scenarios.generators.local import Local
from scenarios.generators.lsvm import LSVM
from scenarios.generators.matching import Matching
from scenarios.generators.mrvm import MRVM
from scenarios.generators.parameters import Parameter, declared
from scenarios.generators.paths import Paths
from scenarios.generators.regions import Regions
from scenarios.generators.scheduling import Scheduling
from scenarios.generators.srvm import SRVM

SEED = Parameter("seed", int, 0, "The same seed gives the same market.", 0, 2**63 - 1)
CAP = Parameter(
    "max_bundle_size", int, None, "Announce this bundle cap, and keep to it.", 1, MAX_UNITS
)
SUPPLY = Parameter("supply", int, 1, "Units of each item.", 1, MAX_UNITS)


@dataclass(frozen=True)
class Model:
    """A value model that `generate` knows by `name`. Call it, or hand it to a sweep."""

    name: str
    value_model: type[ValueModel] = field(repr=False)

    @property
    def summary(self) -> str:
        """What its markets are like, in one line."""
        return self.value_model.__doc__ or ""

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Its own parameters. Every model also takes a seed, a bundle cap and a supply."""
        return declared(self.value_model)

    @property
    def __signature__(self) -> inspect.Signature:
        """The parameters by name, so that a sweep hands a model only those that it takes."""
        seed = inspect.Parameter("seed", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=0)
        others = (
            inspect.Parameter(p.name, inspect.Parameter.KEYWORD_ONLY, default=p.default)
            for p in (*self.parameters, CAP, SUPPLY)
        )
        return inspect.Signature([seed, *others])

    def __call__(self, seed: int = 0, **parameters: Any) -> Auction:
        """Draw a market, as `generate` does."""
        return generate(self.name, seed, **parameters)


_MODELS = {
    name.casefold(): Model(name, kind)
    for name, kind in (
        ("regions", Regions),
        ("arbitrary", Arbitrary),
        ("paths", Paths),
        ("matching", Matching),
        ("scheduling", Scheduling),
        ("L2", L2),
        ("L3", L3),
        ("L4", L4),
        ("L6", L6),
        ("L7", L7),
        ("gsvm", GSVM),
        ("lsvm", LSVM),
        ("srvm", SRVM),
        ("mrvm", MRVM),
        ("local", Local),
    )
}


def generate(
    model: str,
    seed: int = 0,
    *,
    max_bundle_size: int | None = None,
    supply: int = 1,
    **parameters: Any,
) -> Auction:
    """Draw a market from a value model. The same arguments give the same market.

    Parameters
    ----------
    model : str
        One of `models()`, in any case of letters.
    seed : int, default 0
        Fixes the draw.
    max_bundle_size : int, optional
        No bundle is larger, and the cap is announced in the rules. Without it, a cap is announced
        only where the model fixes one before the draw.
    supply : int, default 1
        The units of each item, of which a bid asks for one. SRVM and MRVM have their own lots.
    **parameters
        The model's own parameters, which `models()[model].parameters` describes.

    Returns
    -------
    Auction
        The market, whose `description` holds the call that draws it again.

    Examples
    --------
    >>> market = generate("L3", seed=1, items=30, bids=150)
    >>> market, market.rules.max_bundle_size
    (<Auction: 30 items, 150 bidders, 150 bids>, 3)
    """
    chosen = model_named(model)
    seed, cap, supply = SEED.checked(seed), CAP.checked(max_bundle_size), SUPPLY.checked(supply)
    values = configured(chosen, parameters)
    try:
        drawn = values.draw(np.random.default_rng(seed), cap or MAX_UNITS)
    except InputError as error:
        raise error.within(chosen.name) from None
    used = vars(values) | {CAP.name: cap, SUPPLY.name: supply}
    changed = [p.name for p in (*chosen.parameters, CAP, SUPPLY) if used[p.name] != p.default]
    arguments = "".join(f", {name}={used[name]!r}" for name in changed)
    columns = drawn._asdict()
    functions, supplies = columns.pop("functions"), columns.pop("supplies")
    if supplies is not None and supply != 1:
        raise InputError("does not apply: set the lots of each band", SUPPLY.name, chosen.name)
    return Auction.from_arrays(
        **columns,
        supplies=np.full(len(drawn.items), supply) if supplies is None else supplies,
        rules=Rules(cap or values.largest_bundle, multi_unit_bids=supplies is not None),
        title=f"{chosen.name}, seed {seed}",
        description=f"{chosen.summary} Drawn by generate({chosen.name!r}, {seed}{arguments}).",
    ).with_value_functions(functions)


def models() -> dict[str, Model]:
    """The value models, by name.

    Returns
    -------
    dict of str to Model
        Each model has a `summary` and `parameters`, and can be called to draw a market.

    Examples
    --------
    >>> [(p.name, p.default) for p in models()["L3"].parameters][:2]
    [('items', 256), ('bids', 1000)]
    """
    return {model.name: model for model in _MODELS.values()}


def model_named(name: str) -> Model:
    """The model of that name, in any case."""
    if (found := _MODELS.get(str(name).casefold())) is None:
        hint = suggestion(str(name), models()) or "."
        raise InputError(f"unknown model {quoted(name)}{hint} Choose from {', '.join(models())}.")
    return found


def configured(model: Model, given: Mapping[str, Any]) -> ValueModel:
    """The model with these parameters. All that are wrong are reported together."""
    known = {parameter.name: parameter for parameter in model.parameters}
    checked: dict[str, Any] = {}
    problems: list[Problem] = []
    for name, value in given.items():
        if name not in known:
            hint = suggestion(name, known) or "."
            problems.append(Problem(name, f"unknown parameter{hint} It takes {', '.join(known)}."))
            continue
        try:
            checked[name] = known[name].checked(value)
        except InputError as error:
            problems += error.problems
    try:
        if problems:
            raise InputError(problems)
        return model.value_model(**checked)
    except InputError as error:
        raise error.within(model.name) from None
