"""What a search for an equilibrium found."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from auction.base.text import counted, estimate, percent
from auction.model.reasons import thawed


@dataclass(frozen=True, repr=False)
class Equilibrium:
    """How bidders bid under a mechanism. It is an equilibrium only if it `settled`.

    Attributes
    ----------
    model, mechanism : str
        The names of the game or market, and of the mechanism.
    options : mapping
        The mechanism's options.
    seed : int
        The seed of the samples.
    side : str
        "sell" or "buy".
    settled : bool
        Whether what anyone could still gain is within the tolerance.
    epsilon : float
        The largest of the `gains`.
    revenue, welfare, efficiency : float
        The expected revenue, the expected welfare in true values, and that over the expected
        optimum. When buying, they are the total paid, the total true cost, and the least cost over
        that.
    honest_revenue, honest_welfare, honest_efficiency : float
        The same figures if everyone bids its values.
    strategies : mapping
        For each kind of bidder, its `(value, bid)` points. In a market, each bidder is a kind, and
        the points are those of its highest bid.
    factors : mapping or None
        In a market, the number by which each bidder multiplies its values.
    gains : mapping
        The most that each kind of bidder could still gain.
    rounds : int
        The rounds of best response that were played.
    notes, warnings : tuple of str
        What the search assumed, and the mechanism's warnings.
    """

    model: str
    mechanism: str
    options: Mapping[str, Any]
    seed: int
    side: str
    settled: bool
    epsilon: float
    revenue: float
    welfare: float
    efficiency: float
    honest_revenue: float
    honest_welfare: float
    honest_efficiency: float
    strategies: Mapping[str, tuple[tuple[float, float], ...]]
    factors: Mapping[str, float] | None
    gains: Mapping[str, float]
    rounds: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The verdict, in words."""
        gain = self._epsilon
        if not self.settled:
            return (
                f"The search did not settle in {counted(self.rounds, 'round')}, so no equilibrium "
                f"is claimed: a bidder could still gain {gain}. The figures are where it stopped."
            )
        among = "" if self.factors is None else " among bids that are one factor times the values"
        return f"An equilibrium{among}: no bidder was found to gain more than {gain} (epsilon)."

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data.

        Returns
        -------
        dict
            What `--json` prints for `auction equilibrium`.
        """
        data = {each.name: thawed(getattr(self, each.name)) for each in fields(self)}
        options = {name: _plain(value) for name, value in self.options.items()}
        return data | {"options": options, "summary": self.summary}

    def chart(self) -> Any:
        """A chart of bid against value, beside the line of honest bids.

        Returns
        -------
        altair.Chart
            The strategies.
        """
        from auction.charts.equilibrium import chart

        among = "" if self.factors is None else " among factors"
        verdict = f"In equilibrium{among}" if self.settled else "Not an equilibrium"
        lead = f"{verdict}: epsilon is {self._epsilon}."
        return chart(self.strategies, self.title, lead, self.side == "buy")

    @property
    def title(self) -> str:
        """The mechanism, its options and the model, in words."""
        plain = (pair for pair in self.options.items() if isinstance(pair[1], str | int | float))
        options = ", ".join(f"{name} {value}" for name, value in plain)
        return f"{self.mechanism}{options and f' ({options})'} on {self.model}"

    @property
    def _epsilon(self) -> str:
        return estimate(self.epsilon, 2)

    def __repr__(self) -> str:
        paid = "paid" if self.side == "buy" else "revenue"
        figures = f"{paid} {estimate(self.revenue)}, efficiency {percent(self.efficiency)}"
        state = figures if self.settled else "not settled"
        return f"<Equilibrium of {self.mechanism} on {self.model}: {state}>"


def _plain(option: Any) -> Any:
    return option if isinstance(option, str | int | float | None) else repr(option)
