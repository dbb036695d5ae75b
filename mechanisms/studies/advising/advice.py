"""The answer of `advise`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from markupsafe import Markup

from auction import Rules
from auction.base.text import printable
from mechanisms.common.facts import Facts
from mechanisms.studies.advising.announcing import ITEMS_FILE, needs_items
from mechanisms.studies.advising.measuring import Measured
from mechanisms.studies.advising.reserves import Reserves
from mechanisms.studies.advising.wording import Section, measured_section, reserves_section

LIVE_BIDS = (
    "Announce all this before bidding opens. Advice drawn from the live bids voids truthfulness, "
    "since bidders could then steer the mechanism and the reserve prices."
)


@dataclass(frozen=True, repr=False)
class Advice:
    """The `mechanism` and `rules` to announce, the reasons `why`, and the `command` to run.

    `announce` says in words what bidders must be told, and `caution` what voids the guarantee.
    From past bids it also has their items' `supplies`, a row `measured` for each mechanism on
    markets of `market_size` bidders, `notes` on those, and suggested `reserves`. These last are
    among the `rules` only where their gain is shown.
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
    """Whether the time limit cut the measuring short."""
    conditions: tuple[str, ...] = ()
    """What the mechanism's truthfulness needs."""

    def to_dict(self) -> dict[str, Any]:
        """The advice as JSON data."""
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
        }

    def sections(self, saving: str = "") -> Iterator[Section]:
        """All of the advice but its caution. `saving` says how to get the sheet of past items."""
        buying = self.facts.side == "buy"
        yield Section(f"Use {self.mechanism} for {self.facts}", points=self.why)
        if self.measured:
            yield measured_section(
                self.measured, self.notes, self.market_size or 0, self.seed, buying
            )
            yield reserves_section(self.reserves, buying)
        yield Section("It is truthful only if", points=self.conditions)
        yield Section("Announce", points=self.announce)
        sheet = f"{ITEMS_FILE} is a sheet with the columns item, supply and reserve."
        sheet += f" {saving}" * bool(saving and self.supplies)
        needed = needs_items(self.mechanism, self.facts, self.rules)
        yield Section("Then run", code=self.command, prose=[sheet] * needed)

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
