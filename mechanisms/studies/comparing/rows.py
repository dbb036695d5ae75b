"""One mechanism's part of a comparison."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from auction import Guarantee, Outcome
from auction.base.text import estimate, money
from mechanisms.studies.comparing.seeds import OverSeeds
from mechanisms.studies.costs import Costs

_TRUTHFUL = {"dominant-strategy": "yes", "in-expectation": "in expectation", "no": "no"}
_ONE_RUN = ("winners", "seconds")


class Strategic(NamedTuple):
    """Revenue and welfare with strategic and with honest bids, on the same draws of values.

    Under a `truthful` mechanism the two are the same. Only an `equilibrium` has `factors`, and
    a search that did not settle has no strategic figures. A tender's are total pay and total cost.
    """

    status: Literal["truthful", "equilibrium", "not settled", "out of time", "failed"]
    honest_revenue: float | None = None
    honest_welfare: float | None = None
    revenue: float | None = None
    welfare: float | None = None
    epsilon: float | None = None
    factors: Mapping[str, float] | None = None
    error: str | None = None

    def cells(self) -> list[str]:
        """How bidders bid; then revenue and welfare, each honest and strategic; then epsilon."""
        bids: str = "honest" if self.status == "truthful" else self.status
        if self.factors:
            ends = min(self.factors.values()), max(self.factors.values())
            bids = "-".join(dict.fromkeys(f"{100 * end:.0f}" for end in ends)) + "%"
        amounts = self.honest_revenue, self.revenue, self.honest_welfare, self.welfare
        shown = ["-" if each is None else estimate(each) for each in amounts]
        return [bids, *shown, "-" if self.epsilon is None else estimate(self.epsilon, 2)]


@dataclass(frozen=True)
class Row:
    """One mechanism's `outcome`, or else its `error`. Without an outcome, the figures are None.

    One that `refused` cannot run this market, and `error` says why. A tender has `costs`, and its
    `share` is the least cost over this one's. All these are for honest bids under one seed. Where
    the seed matters, `over_seeds` has their means, which tables and charts show instead.
    """

    mechanism: str
    seconds: float
    outcome: Outcome | None = None
    share: float | None = None
    error: str | None = None
    timed_out: bool = False
    refused: bool = False
    costs: Costs | None = None
    cautionary: bool = False
    over_seeds: OverSeeds | None = None
    strategic: Strategic | None = None
    utilities: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    """What each winner keeps, on average."""

    @property
    def expected_welfare(self) -> float | None:
        """Welfare in bid values, averaged over the lottery."""
        return None if self.outcome is None else self.outcome.expected_welfare

    @property
    def expected_revenue(self) -> float | None:
        """Revenue, averaged over the lottery."""
        return None if self.outcome is None else self.outcome.expected_revenue

    @property
    def winners(self) -> int | None:
        """The number of winners in the draw."""
        return None if self.outcome is None else len(self.outcome.winners)

    @property
    def guarantee(self) -> Guarantee | None:
        """What the mechanism promises on these bids."""
        return None if self.outcome is None else self.outcome.guarantee

    @property
    def sampled(self) -> bool:
        """Whether the mechanism saw only a sample of the bundles that the optimum is over."""
        return self.outcome is not None and self.outcome.reasons.get("sampled") is True

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON data, without the whole outcome."""
        return {
            "mechanism": self.mechanism,
            "expected_welfare": self.expected_welfare,
            "share": self.share,
            "expected_revenue": self.expected_revenue,
            "winners": self.winners,
            "seconds": self.seconds,
            "guarantee": self.guarantee and self.guarantee.to_dict(),
            "error": self.error,
            "timed_out": self.timed_out,
            "refused": self.refused,
            "sampled": self.sampled,
            "cautionary": self.cautionary,
            "over_seeds": self.over_seeds and self.over_seeds.to_dict(),
            "strategic": self.strategic and self.strategic._asdict(),
            **(self.costs._asdict() if self.costs else {}),
        }

    @property
    def status(self) -> str:
        """Whether lying can pay, or else why there is no outcome."""
        if self.outcome is None:
            return "out of time" if self.timed_out else "refuses" if self.refused else "failed"
        return _TRUTHFUL[self.outcome.guarantee.truthful]

    def figure(self, name: str) -> float | None:
        """A figure, as its mean over seeds where the seed matters."""
        if self.over_seeds and name not in _ONE_RUN:
            return self.over_seeds.figures[name].mean if name in self.over_seeds.figures else None
        return getattr(self.costs if name in Costs._fields else self, name)

    def cell(self, name: str, part: Callable[[float], str] = "{:.1%}".format) -> tuple[str, str]:
        """A figure as text, and the margin of its interval if it has one."""
        if name == "ratio":
            ratio = self.guarantee and self.guarantee.ratio
            return part(1 / ratio) if ratio else "none" if self.outcome else "-", ""
        if (figure := self.figure(name)) is None:
            return "-", ""
        if name in _ONE_RUN:
            return f"{figure:,}" if name == "winners" else f"{figure:.2f}", ""
        shown: Any = part if name == "share" else estimate if self.over_seeds else money
        margin = self.over_seeds and f"±{shown(self.over_seeds.figures[name].high - figure)}"
        return shown(figure), margin or ""
