"""What a packing algorithm returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Floats, Ints
from auction.base.text import number
from auction.packing.mixture import Mixture
from auction.packing.problem.instance import Instance


class Certificate(NamedTuple):
    """A feasible solution of the dual LP, so no packing weighs more than its `value`.

    Each usable edge e has `surpluses[e]` + Σ units × `prices[v]` >= its weight.

    Attributes
    ----------
    prices : ndarray
        The dual price of each vertex.
    surpluses : ndarray
        The dual value of each edge's upper bound.
    value : float
        The dual objective.
    """

    prices: Floats
    surpluses: Floats
    value: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Packing:
    """A feasible choice of edges, and what is proven about it. Arrays have a row for each edge.

    `ratio` holds on this instance at its own k: `lp` / `ratio` is at most the weight, or the mean
    weight if `in_expectation`. It is None where nothing is proven. A factor that holds only as k
    grows is named in `asymptotic`, and never used as `ratio`.

    Attributes
    ----------
    algorithm : str
        The name of the algorithm that made it.
    instance : Instance
        The problem that was solved.
    copies : ndarray
        How many times each edge is chosen.
    ratio : float or None
        The approximation ratio that is proven on this instance.
    relax : callable
        Finds `lp`, which some algorithms have no need of.
    in_expectation : bool
        Whether the ratio holds only on average.
    asymptotic : str
        The paper's factor, where it holds only as k grows.
    notes : tuple of str
        Further conditions on the guarantee.
    x : ndarray or None
        The fractional packing that was rounded.
    promised, odds : ndarray or None
        Each edge's least odds, and its exact odds where they are known.
    seed : int or None
        The seed of the draws.
    samples : int
        The number of draws behind `frequencies` and `mean_weight`.
    frequencies : ndarray or None
        The mean number of copies of each edge in those draws.
    mean_weight : float or None
        The mean weight of those draws.
    lottery : Mixture or None
        The whole lottery, where the algorithm builds one.
    certificate : Certificate or None
        A dual solution that bounds the best packing.
    paths : dict or None
        The nodes that each chosen request passes.
    loads : ndarray or None
        What the chosen edges of random size turned out to take of each vertex.
    """

    algorithm: str
    instance: Instance
    copies: Ints
    ratio: float | None
    relax: Callable[[], float | None]
    in_expectation: bool = False
    asymptotic: str = ""
    notes: tuple[str, ...] = ()
    x: Floats | None = None
    promised: Floats | None = None
    odds: Floats | None = None
    seed: int | None = None
    samples: int = 0
    frequencies: Floats | None = None
    mean_weight: float | None = None
    lottery: Mixture | None = None
    certificate: Certificate | None = None
    paths: dict[int, list[Hashable]] | None = None
    loads: Ints | None = None

    @property
    def edges(self) -> list[int]:
        """The chosen edges, or requests, in rising order."""
        return np.flatnonzero(self.copies).tolist()

    @cached_property
    def weight(self) -> float:
        """The total weight of the chosen edges, or the value of the submodular objective."""
        return self.instance.value(self.copies)

    @cached_property
    def lp(self) -> float | None:
        """The LP's upper bound on the best packing. It is solved on first use."""
        return self.relax()

    @property
    def bound(self) -> float | None:
        """The weight that is promised, on average if `in_expectation`."""
        if self.in_expectation and self.promised is not None and self.instance.objective is None:
            return float(self.instance.graph.weights @ self.promised)
        return None if self.ratio is None or self.lp is None else self.lp / self.ratio

    @property
    def achieved(self) -> float:
        """What to hold against `bound`: the weight, or the samples' mean if `in_expectation`."""
        sampled = self.mean_weight if self.in_expectation else None
        return self.weight if sampled is None else sampled

    @property
    def share(self) -> float | None:
        """`achieved` as a share of the LP bound, if that is known and is not 0."""
        return self.achieved / self.lp if self.lp else None

    @property
    def guarantee(self) -> str:
        """The guarantee, in words."""
        weight = "expected weight" if self.in_expectation else "weight"
        proven = "No ratio is proven here."
        if self.ratio is not None:
            proven = f"The {weight} is at least the LP bound divided by {number(self.ratio)}."
        limit = f"The paper's ratio of {self.asymptotic} is only asymptotic in k."
        return " ".join([proven, *[limit] * bool(self.asymptotic), *self.notes])

    def to_dict(self, lp: bool = True) -> dict[str, Any]:
        """The result as JSON data.

        Parameters
        ----------
        lp : bool, default True
            With False, whatever needs a further LP is None.

        Returns
        -------
        dict
            What `auction pack --json` prints.
        """
        repeats = self.instance.multiplicities.max(initial=0) > 1
        optional = {
            "asymptotic": self.asymptotic or None,
            "copies": self.copies[self.edges] if repeats else None,
            "paths": None if self.paths is None else [self.paths[edge] for edge in self.edges],
            "seed": self.seed,
            "samples": self.samples or None,
            "lottery": self.lottery and self.lottery.to_dict(),
            "certificate": self.certificate and _plain(self.certificate._asdict()),
        }
        for name in ("mean_weight", "frequencies", "x", "promised", "odds", "loads"):
            optional[name] = getattr(self, name)
        return {
            "algorithm": self.algorithm,
            "edges": self.edges,
            "weight": self.weight,
            "lp": self.lp if lp else None,
            "ratio": self.ratio,
            "bound": self.bound if lp else None,
            "in_expectation": self.in_expectation,
            "guarantee": self.guarantee,
            **_plain(optional),
            "warnings": list(self.instance.warnings),
        }

    def __repr__(self) -> str:
        chosen = f"{len(self.edges):,} of {len(self.copies):,} edges"
        return f"<Packing: {self.algorithm}, {chosen}, weight {number(self.weight)}>"


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in fields.items()
        if value is not None
    }
