"""The answer of `what_if`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from auction import Rules
from auction.base.decimals import exact
from auction.base.html import page
from auction.base.text import listed, money, printable
from mechanisms.studies.rule_costs.case import Case

AFTER_THE_BIDS = (
    "Choosing rules after seeing the bids voids truthfulness, since bidders could then steer the "
    "choice. Try rules on past or made-up bids, and announce them before bidding opens."
)


@dataclass(frozen=True, repr=False)
class WhatIf:
    """The best award as the market stands, without each constraint in turn, and with none.

    Attributes
    ----------
    cases : tuple of Case
        The awards in that order. Each has a `name`, its `winners`, their units in `award`, and
        its `total_cost` or in a sale its `welfare`. Where no award fits, or none was found in
        time, that figure is None and `error` says why. `gap` is the share by which another award
        may be better.
    rules : Rules
        The rules as they stand.
    caution : str
        What voids the guarantee.
    """

    cases: tuple[Case, ...]
    rules: Rules
    caution: str = AFTER_THE_BIDS

    @property
    def costs(self) -> list[float | None]:
        """For each case, the cost that it saves or the welfare that it gains against the first.

        That is what the rules which it leaves out cost. It is None where either has no award.
        """
        first, sign = self.cases[0].total, 1 if self.rules.side == "buy" else -1
        return [
            None if first is None or total is None else float(sign * (exact(first) - exact(total)))
            for total in (case.total for case in self.cases)
        ]

    @property
    def timed_out(self) -> bool:
        """Whether the time limit cut any search short."""
        return any(case.timed_out for case in self.cases)

    @property
    def notes(self) -> list[str]:
        """How to read the figures."""
        return list(self._notes())

    def _notes(self) -> Iterator[str]:
        rules, first = self.rules, self.cases[0]
        if first.error:
            yield f"As it stands, {first.error}."
        if not rules.all_constraints:
            yield "This market has no constraints, so there is none to leave out."
        if rules.side == "buy":
            yield (
                "A total is the winning offers as they were made, and what is bought elsewhere. "
                "What suppliers are paid depends on the mechanism."
            )
        else:
            yield "Welfare is the sum of the winning bids. Payments depend on the mechanism."
        if len(rules.all_constraints) > 1:
            yield "Rules overlap, so their costs need not add up to the cost of them all."
        if any((cost or 0) < 0 for cost in self.costs):
            yield (
                "A cost can be below 0 where the search stopped at a gap, or where a preference "
                "or a sale's reserve prices also decide which award is best."
            )
        if any(case.gap for case in self.cases):
            yield "Where a total has a gap, the best may be better by that share of it."

    def table(self) -> list[list[str]]:
        """The cases as text.

        Returns
        -------
        list of list of str
            The headings, and then a row for each case.
        """
        total = "Total cost" if self.rules.side == "buy" else "Welfare"
        costs = ["", *("-" if cost is None else money(cost) for cost in self.costs[1:])]
        rows = (
            [case.name, listed(case.winners) or "-", case.total_text, cost]
            for case, cost in zip(self.cases, costs, strict=True)
        )
        return [["Case", "Winners", total, "Cost of the rule"], *rows]

    def to_dict(self) -> dict[str, Any]:
        """The report as JSON data.

        Returns
        -------
        dict
            What `--json` prints for `auction what-if`. Each case also has its `rule_cost`.
        """
        pairs = zip(self.cases, self.costs, strict=True)
        return {
            "side": self.rules.side,
            "cases": [case.to_dict() | {"rule_cost": cost} for case, cost in pairs],
            "notes": self.notes,
            "caution": self.caution,
        }

    def __str__(self) -> str:
        lines = [f"{name}: {total} ({winners})" for name, winners, total, _ in self.table()[1:]]
        return "\n".join(map(printable, [*lines, *self.notes, self.caution]))

    def __repr__(self) -> str:
        first, last = self.cases[0].total_text, self.cases[-1].total_text
        return f"<WhatIf: {first} as it stands, {last} with no constraints>"

    def _repr_html_(self) -> str:
        headings, *rows = self.table()
        return page("What if", headings, rows, [*self.notes, self.caution])
