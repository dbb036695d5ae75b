"""The lies, overcharges and impossible outcomes that an audit can find."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from auction import Auction, Bid, Entry, Rules, Table
from auction.base.text import counted, money, quoted
from auction.model.languages.forms import Form
from mechanisms.auditing.differences import differences
from mechanisms.auditing.unannounced import CAP, ITEMS, NAMES, with_lies


def bidder_noun(rules: Rules) -> str:
    """What one who bids is called under these rules."""
    return "supplier" if rules.side == "buy" else "bidder"


class MeanGain(NamedTuple):
    """A gain averaged over fresh seeds, with its 99.9% interval."""

    mean: float
    low: float
    high: float
    seeds: int


@dataclass(frozen=True)
class Lie:
    """Bids that gain `gain` over the true ones, under `rules` and `seed`.

    Where the mechanism's randomness lies in the seed, `over_seeds` gives the mean gain. A lie
    that was chosen for its mean has no seed.

    A lie that is not in XOR has its `language`, such as an `Or`, and such a truth its
    `true_language`. The bids are then the XOR bids that these come to or, where those are very
    many, the bids as written.
    """

    bidder: str
    bids: tuple[Bid, ...]
    true_bids: tuple[Bid, ...]
    gain: float
    seed: int | None
    rules: Rules
    over_seeds: MeanGain | None = None
    language: Form | None = None
    true_language: Form | None = None

    def apply(self, market: Auction) -> Auction:
        """The market in which this lie is told."""
        return with_lies(
            market.with_rules(**self.rules.to_dict()), {self.bidder: self.language or self.bids}
        )

    @property
    def description(self) -> str:
        """How the lie differs from the truth, such as "bids 7.001 instead of 10 for vase"."""
        truth, lie = self.true_language or self.true_bids, self.language or self.bids
        return differences(truth, lie, self.rules.side == "buy")

    def to_dict(self) -> dict[str, Any]:
        languages = {"language": self.language, "true_language": self.true_language}
        return {
            "bidder": self.bidder,
            "bids": [bid.to_dict() for bid in self.bids],
            "true_bids": [bid.to_dict() for bid in self.true_bids],
            **{key: form.to_dict() for key, form in languages.items() if form},
            "gain": self.gain,
            "seed": self.seed,
            "over_seeds": self.over_seeds and self.over_seeds._asdict(),
            "description": self.description,
        }


@dataclass(frozen=True, kw_only=True)
class RuleLie(Lie):
    """A lie that gains only because it moves an unannounced rule from `before` to `after`.

    `rule` is "max_bundle_size", "multi_unit_bids" or "items".
    """

    rule: str
    before: int | bool | tuple[str, ...]
    after: int | bool | tuple[str, ...]
    honest_utility: float

    @property
    def summary(self) -> str:
        """The finding in words, with what stops it."""
        return (
            f"The {NAMES[self.rule]} is not announced. If {quoted(self.bidder)} "
            f"{self.description}, that moves it from {self._shown(self.before)} to "
            f"{self._shown(self.after)}, and the bidder's utility from "
            f"{money(self.honest_utility)} to {money(self.honest_utility + self.gain)}: a gain "
            f"of {money(self.gain)}. Announce it before bidding "
            f"({'--items' if self.rule == ITEMS else self.rule})."
        )

    def _shown(self, value: Any) -> str:
        if self.rule == ITEMS:
            return counted(len(value), "item")
        return f"{value:,}" if self.rule == CAP else "allowed" if value else "not allowed"

    def to_dict(self) -> dict[str, Any]:
        ends = {"before": self.before, "after": self.after}
        return {
            "rule": self.rule,
            **{end: list(v) if isinstance(v, tuple) else v for end, v in ends.items()},
            **super().to_dict(),
            "honest_utility": self.honest_utility,
            "summary": self.summary,
        }


@dataclass(frozen=True)
class JointLie:
    """The bids of a bidder and its shill, or of a ring's members, and what they gain together.

    A bidder comes before its shill. `languages` has those that are not in XOR, as in `Lie`.
    """

    bids: Mapping[str, tuple[Bid, ...]]
    gain: float
    seed: int
    rules: Rules
    languages: Mapping[str, Form] = field(default_factory=dict)

    def apply(self, market: Auction) -> Auction:
        """The market in which this lie is told."""
        return with_lies(market.with_rules(**self.rules.to_dict()), {**self.bids, **self.languages})

    def to_dict(self) -> dict[str, Any]:
        bids = {name: [bid.to_dict() for bid in made] for name, made in self.bids.items()}
        data = {"bids": bids, "gain": self.gain, "seed": self.seed}
        languages = {name: form.to_dict() for name, form in self.languages.items()}
        return data | ({"languages": languages} if languages else {})


class InvalidOutcome(NamedTuple):
    """A lie on which the mechanism returned an outcome that the `market` does not allow.

    The `market` holds the lie, so running it with `seed` raises an error that gives the `cause`.
    `lies` says in words what each liar did.
    """

    market: Auction
    seed: int
    lies: Mapping[str, str]
    cause: str

    @property
    def summary(self) -> str:
        """The finding in words."""
        lies = ", and ".join(f"{quoted(name)} {lie}" for name, lie in self.lies.items())
        return f"If {lies}, the outcome is invalid: {self.cause}."

    def to_dict(self) -> dict[str, Any]:
        bids = self.market.to_dict()["bidders"]
        told = {name: bids[name] for name in self.lies}
        return {"bids": told, "seed": self.seed, "cause": self.cause, "summary": self.summary}


class Overcharge(NamedTuple):
    """A winner that pays above its bid, or a supplier that is paid below its offer.

    That is on the `honest` bids, or on some that the audit tried.
    """

    bidder: str
    bundle: Mapping[str, int]
    value: float
    payment: float
    seed: int
    honest: bool

    @classmethod
    def of(cls, entry: Entry, seed: int, honest: bool) -> "Overcharge":
        return cls(entry.bidder, entry.bundle, entry.value, entry.payment, seed, honest)


@dataclass(frozen=True)
class BidderAudit:
    """One bidder's best `lie`, or None, and its true utility as it scales all its bids.

    `curve` has the columns `factor`, `bid` and `utility`; it and `honest_utility` are for the
    first seed. `gain_by_seed` is the best gain under each fixed seed, and `seed_lie` the best lie
    for a bidder who knows the seed, where that matters.
    """

    honest_utility: float
    lie: Lie | None
    curve: Table
    gain_by_seed: Mapping[int, float]
    seed_lie: Lie | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "honest_utility": self.honest_utility,
            "lie": self.lie and self.lie.to_dict(),
            "curve": list(self.curve),
            "gain_by_seed": {str(seed): gain for seed, gain in self.gain_by_seed.items()},
            "seed_lie": self.seed_lie and self.seed_lie.to_dict(),
        }


@dataclass(frozen=True, repr=False)
class Evidence:
    """All that an audit found and tried. `AuditReport` describes each field."""

    mechanism: str
    rules: Rules
    seeds: tuple[int, ...]
    bidders: Mapping[str, BidderAudit]
    tried: Mapping[str, int]
    overcharges: tuple[Overcharge, ...]
    counterexamples: tuple[Lie, ...]
    shills: tuple[JointLie, ...] | None
    collusions: tuple[JointLie, ...] | None
    notes: tuple[str, ...]
    complete: bool
    rule_lies: tuple[RuleLie, ...] = ()
    invalid_outcomes: tuple[InvalidOutcome, ...] = ()
    ring_sizes: tuple[int, ...] = ()
    failed_runs: int = 0

    @property
    def lies(self) -> tuple[Lie, ...]:
        """Each bidder's best lie, with the largest gain first."""
        found = [each.lie for each in self.bidders.values() if each.lie]
        return tuple(sorted(found, key=lambda lie: -lie.gain))

    @property
    def best(self) -> Lie | None:
        """The lie that gains most."""
        return next(iter(self.lies), None)

    @property
    def manipulable(self) -> bool:
        """Whether one bidder, acting alone, gains by a lie that announced rules would not stop."""
        return self.best is not None

    @property
    def max_gain(self) -> float:
        """The best lie's gain, or 0."""
        return self.best.gain if self.best else 0.0

    @property
    def failed(self) -> bool:
        """Whether a lie pays, an honest winner is overcharged, or an outcome is impossible."""
        overcharged = any(found.honest for found in self.overcharges)
        return self.manipulable or overcharged or bool(self.invalid_outcomes)
