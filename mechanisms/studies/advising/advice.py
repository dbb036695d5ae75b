"""The answer of `advise`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from markupsafe import Markup

from auction import Rules
from auction.base.text import printable
from mechanisms.common.facts import Facts
from mechanisms.studies.advising.announcing import (
    CONSTRAINTS_FILE,
    ITEMS_FILE,
    WORKBOOK,
    needs_items,
)
from mechanisms.studies.advising.measuring import Measured
from mechanisms.studies.advising.pay_as_bid import BreakEven, against_pay_as_bid
from mechanisms.studies.advising.reserves import Reserves
from mechanisms.studies.advising.wording import Section, measured_section, reserves_section

LIVE_BIDS = (
    "Announce all this before bidding opens. Advice drawn from the live bids voids truthfulness, "
    "since bidders could then steer the mechanism and the reserve prices."
)


@dataclass(frozen=True, repr=False)
class Advice:
    """The mechanism and rules to announce, with the reasons and the command to run.

    Attributes
    ----------
    facts : Facts
        What is known of the market: `items`, `bidders`, `supply`, `alternatives`, `side`, `lots`,
        `unit_prices`, `max_winners`, `max_bundle_size`, `money` and `least_supply`.
    mechanism : str
        The name of the mechanism to announce.
    rules : Rules
        The rules to announce. They hold suggested reserves only where a gain is shown.
    why : tuple of str
        The reasons for the choice, and how many bidders it bars from winning.
    announce : tuple of str
        What bidders must be told.
    command : str
        The command that runs the auction.
    caution : str
        What voids the guarantee.
    supplies : mapping of str to int
        The supply of each item of the past bids.
    measured : tuple of Measured
        A row for each mechanism that was measured on past bids.
    market_size : int or None
        The number of bidders in each resampled market.
    notes : tuple of str
        How to read the measurements.
    reserves : Reserves or None
        The reserve prices that past bids suggest.
    seed : int or None
        The seed of the resampling.
    timed_out : bool
        Whether the time limit cut the measuring short.
    conditions : tuple of str
        What the mechanism's truthfulness needs.
    break_even : BreakEven or None
        For past offers in a tender: what the winners `asked`, what VCG would have `paid`, and the
        `markup` at which paying as bid costs the same.
    """

    facts: Facts
    mechanism: str
    rules: Rules
    why: tuple[str, ...]
    announce: tuple[str, ...]
    command: str
    caution: str = LIVE_BIDS
    supplies: Mapping[str, int] = field(default_factory=dict)
    measured: tuple[Measured, ...] = ()
    market_size: int | None = None
    notes: tuple[str, ...] = ()
    reserves: Reserves | None = None
    seed: int | None = None
    timed_out: bool = False
    conditions: tuple[str, ...] = ()
    break_even: BreakEven | None = None

    def to_dict(self) -> dict[str, Any]:
        """The advice as JSON data.

        Returns
        -------
        dict
            What `--json` prints for `auction advise`.
        """
        lines = {
            name: list(getattr(self, name)) for name in ("why", "announce", "notes", "conditions")
        }
        return {
            **vars(self),
            **lines,
            "facts": asdict(self.facts),
            "rules": self.rules.to_dict(),
            "supplies": dict(self.supplies),
            "measured": [row.to_dict() for row in self.measured],
            "reserves": self.reserves and self.reserves.to_dict(),
            "break_even": self.break_even and self.break_even._asdict(),
        }

    def sections(self, saving: str = "") -> Iterator[Section]:
        """All of the advice but its caution, for a page or a terminal to lay out.

        Parameters
        ----------
        saving : str
            A sentence on how to get the sheet of past items.

        Yields
        ------
        Section
            A title, with a table, points, code or prose.
        """
        buying = self.facts.side == "buy"
        yield Section(f"Use {self.mechanism} for {self.facts}", points=self.why)
        if buying:
            points = list(against_pay_as_bid(self.break_even, bool(self.measured)))
            yield Section("Against paying as bid", points=points)
        if self.measured:
            yield measured_section(
                self.measured, self.notes, self.market_size or 0, self.seed, buying
            )
        if self.measured and self.facts.money:
            yield reserves_section(self.reserves, buying)
        yield Section("It is truthful only if", points=self.conditions)
        yield Section("Announce", points=self.announce)
        columns = "item, supply and reserve" if self.facts.money else "item and supply"
        sheet = f"{ITEMS_FILE} is a sheet with the columns {columns}."
        sheet += f" {saving}" * bool(saving and self.supplies)
        needed = needs_items(self.mechanism, self.facts, self.rules)
        listed = [f"{CONSTRAINTS_FILE} lists the constraints."] * bool(self.rules.constraints)
        if WORKBOOK in self.command:
            listed.append(
                "A plain list of bids cannot hold the past bidders' terms. To see the layout that "
                f"{WORKBOOK} needs, save the past bids as Excel. Their own format works too."
            )
        yield Section("Then run", code=self.command, prose=[sheet] * needed + listed)

    def __repr__(self) -> str:
        return f"<Advice: {self.mechanism} for {self.facts}>"

    def _repr_html_(self) -> str:
        body = Markup().join(map(_html, self.sections()))
        # The two classes stop MathJax from reading text between dollar signs as a formula.
        page = Markup('<div class="tex2jax_ignore mathjax_ignore">{}<p><b>{}</b></p></div>')
        return str(page.format(body, self.caution))


def _html(section: Section) -> Markup:
    def each(tag: str, *texts: str) -> Markup:
        safe = (text if isinstance(text, Markup) else printable(text) for text in texts)
        return Markup().join(Markup("<{0}>{1}</{0}>").format(tag, text) for text in safe)

    rows = [each("td" if place else "th", *row) for place, row in enumerate(section.table)]
    parts = [
        each("h4", section.title),
        each("table", each("tr", *rows)) if rows else "",
        each("ul", each("li", *section.points)) if section.points else "",
        each("pre", section.code) if section.code else "",
        each("p", *section.prose),
    ]
    return Markup().join(parts)
