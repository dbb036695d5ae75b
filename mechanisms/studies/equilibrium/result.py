"""What a search for an equilibrium found."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from auction.base.text import counted, estimate, percent
from auction.model.reasons import thawed


@dataclass(frozen=True, repr=False)
class Equilibrium:
    """How bidders bid under a mechanism. It is an equilibrium only if it `settled`.

    `strategies` maps each kind of bidder to `(value, bid)` points. In a market, each bidder is a
    kind, and bids `factors[bidder]` times its values; the points are those of its highest bid.
    `gains` is the most that each kind could still gain, and `epsilon` the most of those.
    `revenue` and `welfare` are expected, in true values, and `efficiency` is welfare over the
    expected optimum. When buying, they are the total paid, the total true cost, and the least
    cost over that.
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
        """The result as JSON data."""
        data = {each.name: thawed(getattr(self, each.name)) for each in fields(self)}
        options = {name: _plain(value) for name, value in self.options.items()}
        return data | {"options": options, "summary": self.summary}

    def chart(self) -> Any:
        """An Altair chart of bid against value, beside the line of honest bids."""
        from auction.charts.equilibrium import chart

        among = "" if self.factors is None else " among factors"
        verdict = f"In equilibrium{among}" if self.settled else "Not an equilibrium"
        lead = f"{verdict}: epsilon is {self._epsilon}."
        return chart(self.strategies, self._title, lead, self.side == "buy")

    @property
    def _title(self) -> str:
        plain = (pair for pair in self.options.items() if isinstance(pair[1], str | int | float))
        options = ", ".join(f"{name} {value}" for name, value in plain)
        return f"{self.mechanism}{options and f' ({options})'} on {self.model}"

    @property
    def _epsilon(self) -> str:
        return estimate(self.epsilon, 2)

    def _table(self) -> list[list[str]]:
        """The figures with these bids and with honest ones, under their headings."""
        names = ["Total paid", "Total cost"] if self.side == "buy" else ["Revenue", "Welfare"]
        found = "Strategic" if self.settled else "Not settled"
        honest = self.honest_revenue, self.honest_welfare, self.honest_efficiency
        rows = {found: (self.revenue, self.welfare, self.efficiency), "Honest": honest}
        return [
            ["Bids", *names, "Efficiency"],
            *(
                [name, estimate(paid), estimate(worth), f"{share:.1%}"]
                for name, (paid, worth, share) in rows.items()
            ),
        ]

    def _bids(self) -> list[list[str]]:
        """Each bidder's factor, or else each kind's bids at a few values, under their headings."""
        if self.factors is not None:
            who = "Supplier" if self.side == "buy" else "Bidder"
            pairs = self.factors.items()
            rows = [
                [name, f"{factor:.3f}", estimate(self.gains[name], 2)] for name, factor in pairs
            ]
            return [[who, "Factor", "Could still gain"], *rows]
        shown = [points[:: (len(points) - 1) // 8] for points in self.strategies.values()]
        return [
            [word for kind in self.strategies for word in (f"Value ({kind})", "Bid")],
            *([f"{x:.3f}" for point in row for x in point] for row in zip(*shown, strict=True)),
        ]

    def __repr__(self) -> str:
        paid = "paid" if self.side == "buy" else "revenue"
        figures = f"{paid} {estimate(self.revenue)}, efficiency {percent(self.efficiency)}"
        state = figures if self.settled else "not settled"
        return f"<Equilibrium of {self.mechanism} on {self.model}: {state}>"


def _plain(option: Any) -> Any:
    return option if isinstance(option, str | int | float | None) else repr(option)
