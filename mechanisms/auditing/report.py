"""The report of an audit: its evidence as sentences, data and a chart."""

from dataclasses import dataclass
from typing import Any

from auction.base.text import money
from mechanisms.auditing.evidence import Evidence, bidder_noun
from mechanisms.auditing.findings import extent, findings


@dataclass(frozen=True, repr=False)
class AuditReport(Evidence):
    """What `audit` found, and what it tried. Finding nothing is evidence, and no proof.

    Start from `summary`, which names every kind of thing found, or from `failed`.

    Attributes
    ----------
    mechanism : str
        The name of the mechanism.
    rules : Rules
        The rules that the market announced.
    seeds : tuple[int, ...]
        The seeds under which lies were tried. There are several only if the seed matters.
    bidders : Mapping[str, BidderAudit]
        For each audited bidder, its best `lie` and its utility `curve`.
    tried : Mapping[str, int]
        The number of lies of each kind that single bidders tried.
    overcharges : tuple[Overcharge, ...]
        The winners who pay above their bids, or are paid below their offers.
    counterexamples : tuple[Lie, ...]
        Lies that would pay at other true values than the market's.
    shills : tuple[JointLie, ...] | None
        Each bidder's best gain under two names, or None if that was not searched.
    collusions : tuple[JointLie, ...] | None
        The rings that gain, or None if that was not searched. A ring of three or more is listed
        only if it gains more than every smaller ring within it.
    notes : tuple[str, ...]
        Sentences on what was assumed or left out.
    complete : bool
        Whether the search ended before its time limit.
    rule_lies : tuple[RuleLie, ...]
        The best lie that gains by moving each unannounced rule.
    invalid_outcomes : tuple[InvalidOutcome, ...]
        Lies on which the mechanism returned an impossible outcome.
    ring_sizes : tuple[int, ...]
        The numbers of members in the rings that were tried.
    failed_runs : int
        The number of runs on one bidder's lies in which the mechanism raised an error.
    """

    @property
    def findings(self) -> tuple[str, ...]:
        """A sentence for each kind of thing that was found, whether or not it fails the audit."""
        return tuple(findings(self))

    @property
    def summary(self) -> str:
        """The `findings`, followed by what was searched."""
        return " ".join([*self.findings, *extent(self)])

    def to_dict(self) -> dict[str, Any]:
        """The report as JSON data.

        Returns
        -------
        dict
            The summary and the findings, and then what was tried.
        """
        joint = {"shills": self.shills, "collusions": self.collusions}
        return {
            "mechanism": self.mechanism,
            "summary": self.summary,
            "findings": list(self.findings),
            "failed": self.failed,
            "manipulable": self.manipulable,
            "max_gain": self.max_gain,
            "complete": self.complete,
            "rules": self.rules.to_dict(),
            "seeds": list(self.seeds),
            "tried": dict(self.tried),
            "best": self.best and self.best.to_dict(),
            "bidders": {name: each.to_dict() for name, each in self.bidders.items()},
            "rule_lies": [lie.to_dict() for lie in self.rule_lies],
            "overcharges": [o._asdict() | {"bundle": dict(o.bundle)} for o in self.overcharges],
            "counterexamples": [lie.to_dict() for lie in self.counterexamples],
            **{k: None if v is None else [lie.to_dict() for lie in v] for k, v in joint.items()},
            "ring_sizes": list(self.ring_sizes),
            "invalid_outcomes": [each.to_dict() for each in self.invalid_outcomes],
            "failed_runs": self.failed_runs,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return f"<AuditReport: {self.summary}>"

    def chart(self) -> Any:
        """A chart of what the leading bidders gain as they scale their bids.

        Returns
        -------
        altair.Chart
            The utility curves of those bidders.
        """
        from auction.charts.utility import audit_chart

        return audit_chart(self)

    def _repr_html_(self) -> str:
        from auction.base.html import first_rows, page

        rows = (
            [
                name,
                each.lie.description if each.lie else "none found",
                money(each.honest_utility),
                money(each.lie.gain if each.lie else 0),
            ]
            for name, each in sorted(self.bidders.items(), key=lambda pair: not pair[1].lie)
        )
        head = (bidder_noun(self.rules).capitalize(), "Best lie", "Honest utility", "Gain")
        notes = [*(lie.summary for lie in self.rule_lies), *self.notes]
        return page(self.summary, head, first_rows(rows, len(self.bidders)), notes, 2)
