"""The one result type of every mechanism."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.text import counted, money
from auction.base.validation import check_version, json_schema, validated
from auction.model.bids import Bid, plain_quantities
from auction.model.by_item import by_item, ids_by_entry
from auction.model.guarantee import Guarantee
from auction.model.lottery import Entry, Lottery, draw_tick
from auction.model.outcome_schema import OutcomeDocument, lottery_from
from auction.model.reasons import frozen, thawed
from auction.model.rules import Rules

if TYPE_CHECKING:
    from pandas import DataFrame

TOTALS = ("welfare", "revenue", "expected_welfare", "expected_revenue")
_SALE_WORDS = ("winner", "welfare", "revenue")


class Outcome(Frozen):
    """An immutable lottery over allocations with payments, and its draw.

    Winners and totals derive from the lottery. When buying, an entry's `value` is its cost and
    its `payment` is what it is paid.

    Parameters
    ----------
    mechanism
        The name of the mechanism that ran.
    lottery
        Who wins what, at what price, on which ticks.
    seed
        The seed that fixed the draw and any random order.
    guarantee
        What the mechanism promises on this input. By default it promises nothing.
    reasons
        JSON data that explains the result.
    warnings
        Sentences for the user about the bids or the rules.
    options, rules
        What the mechanism ran with.
    fingerprint
        A digest that identifies the bids.

    Examples
    --------
    >>> outcome = Outcome.from_winners("mine", {"ann": (Bid({"north": 1}, 9), 4)})
    >>> outcome.winners["ann"].payment, outcome.welfare
    (4.0, 9.0)
    """

    mechanism: str
    lottery: Lottery
    seed: int | None
    guarantee: Guarantee
    reasons: Mapping[str, Any]
    warnings: tuple[str, ...]
    options: Mapping[str, Any]
    rules: Rules | None
    fingerprint: str | None
    stated: Mapping[str, Any]
    """The winners and totals that a file gave, which only the verifier looks at."""
    explainer: Callable[["Outcome", str | None], Mapping[str, list[str]]] | None = None
    """Set by `mechanisms.run`, which has the bids. It is neither saved nor pickled."""

    def __init__(
        self,
        mechanism: str,
        lottery: Lottery,
        *,
        seed: int | None = None,
        guarantee: Guarantee | None = None,
        reasons: Mapping[str, Any] | None = None,
        warnings: Iterable[str] = (),
        options: Mapping[str, Any] | None = None,
        rules: Rules | None = None,
        fingerprint: str | None = None,
    ) -> None:
        self._set(mechanism=mechanism, lottery=lottery, seed=seed, warnings=tuple(warnings))
        guarantee = guarantee or Guarantee()
        if rules and rules.side != guarantee.side:
            guarantee = replace(guarantee, side=rules.side)
        self._set(guarantee=guarantee, rules=rules, fingerprint=fingerprint)
        self._set(reasons=frozen(reasons or {}), options=frozen(options or {}), stated={})

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Outcome":
        """An outcome from JSON data. Only `mechanism` and `lottery` are needed.

        Parameters
        ----------
        data
            An outcome of any released format version.

        Returns
        -------
        Outcome
            The outcome. Only `mechanisms.verify` checks it against the bids.
        """
        check_version(data)
        document = validated(OutcomeDocument, data)
        promise = document.get("guarantee") or {"truthful": "no"}
        rules = document.get("rules")
        outcome = cls(
            document["mechanism"],
            lottery_from(document["lottery"], document.get("seed")),
            seed=document.get("seed"),
            guarantee=Guarantee(**promise | {"notes": tuple(promise.get("notes", ()))}),
            reasons=document.get("reasons"),
            warnings=document.get("warnings", ()),
            options=document.get("options"),
            rules=None if rules is None else Rules.from_checked(rules),
            fingerprint=document.get("fingerprint"),
        )
        outcome._set(stated={key: document[key] for key in ("winners", *TOTALS) if key in document})
        return outcome

    @classmethod
    def from_winners(
        cls,
        mechanism: str,
        winners: Mapping[str, tuple[Bid, float]],
        guarantee: Guarantee | None = None,
    ) -> "Outcome":
        """A deterministic outcome from each winner's bid and payment.

        Parameters
        ----------
        mechanism
            The name of the mechanism.
        winners
            For each winner's name, its winning bid and its payment.
        guarantee
            What the mechanism promises. By default it promises nothing.

        Returns
        -------
        Outcome
            An outcome whose lottery has one tick.
        """
        entries = [
            {
                "bidder": bidder,
                "bundle": plain_quantities(bundle),
                "value": value,
                "payment": payment,
                "intervals": [(0, 1)],
            }
            for bidder, ((bundle, value), payment) in winners.items()
        ]
        data = {"mechanism": mechanism, "lottery": {"length": 1, "entries": entries}}
        return cls.from_dict(data | {"guarantee": (guarantee or Guarantee()).to_dict()})

    def to_dict(self) -> dict[str, Any]:
        """The outcome as JSON data, in the current format.

        Returns
        -------
        dict
            All that `from_dict` needs, with the winners and the totals.
        """
        return {
            "version": self.rules.version if self.rules else 1,
            "mechanism": self.mechanism,
            "seed": self.seed,
            "options": thawed(self.options),
            "fingerprint": self.fingerprint,
            "rules": None if self.rules is None else self.rules.to_dict(),
            "guarantee": self.guarantee.to_dict(),
            "winners": {
                name: {"bundle": dict(won.bundle), "value": won.value, "payment": won.payment}
                for name, won in self.winners.items()
            },
            **{total: getattr(self, total) for total in TOTALS},
            "lottery": self.lottery.to_dict(),
            "reasons": thawed(self.reasons),
            "warnings": list(self.warnings),
        }

    @staticmethod
    def json_schema() -> dict[str, Any]:
        """The JSON Schema of an outcome.

        Returns
        -------
        dict
            A schema that every format version meets.
        """
        return json_schema(OutcomeDocument)

    @cached_property
    def winners(self) -> Mapping[str, Entry]:
        """What each winner gets and pays on the drawn tick."""
        return FrozenDict({won.bidder: won for won in self.lottery.at(self.lottery.draw)})

    @property
    def payments(self) -> dict[str, float]:
        """What each winner pays on the drawn tick, or is paid when buying. Losers pay nothing."""
        return {name: won.payment for name, won in self.winners.items()}

    @property
    def welfare(self) -> float:
        """The sum of the winning bids, which are costs when buying."""
        return math.fsum(self.lottery.values[self.lottery.timeline.at(self.lottery.draw)])

    @property
    def revenue(self) -> float:
        """The sum of the winners' payments, which they receive when buying."""
        return math.fsum(self.lottery.payments[self.lottery.timeline.at(self.lottery.draw)])

    @property
    def expected_welfare(self) -> float:
        """Welfare, averaged over all ticks."""
        return math.fsum(self.lottery.values * self.lottery.timeline.odds)

    @property
    def expected_revenue(self) -> float:
        """Revenue, averaged over all ticks."""
        return math.fsum(self.lottery.payments * self.lottery.timeline.odds)

    @property
    def buying(self) -> bool:
        """Whether this is the outcome of a tender."""
        return self.rules is not None and self.rules.side == "buy"

    @property
    def randomized(self) -> bool:
        """Whether another draw could give other winners."""
        return self.lottery.length > 1 and bool((self.lottery.timeline.odds < 1).any())

    def explain(self, bidder: str | None = None) -> Mapping[str, list[str]]:
        """Why each bidder, or one, wins or loses and pays what it does. Print it, or index it.

        Parameters
        ----------
        bidder
            The one bidder to explain. By default, all are.

        Returns
        -------
        mapping of str to list of str
            The sentences about each bidder.
        """
        if self.explainer is None:
            raise InputError(
                "an outcome that was saved does not hold the losing bids; "
                "call mechanisms.explain(market, outcome)"
            )
        return self.explainer(self, bidder)

    def by_item(self) -> list[dict[str, Any]]:
        """The drawn allocation, with a row for each item and winner.

        Units that are unsold, or bought elsewhere, have a row whose `bidder` is None. An outcome
        that does not record its supplies cannot list what is unsold.

        Returns
        -------
        list of dict
            Each has an `item`, a `bidder`, the `units`, and the `ids` of the winning bids that
            hold the item. `bid` is what those bids come to, and `package` says whether that sum is
            for other items too. `price` is what is paid for all these units, or None where one
            payment covers several items and does not split. `pandas.DataFrame` takes the list.

        Examples
        --------
        >>> outcome = Outcome.from_winners("mine", {"ann": (Bid({"north": 2}, 9), 4)})
        >>> [(row["item"], row["bidder"], row["units"], row["price"]) for row in outcome.by_item()]
        [('north', 'ann', 2, 4.0)]
        """
        return by_item(self)

    def to_frame(self, *, lottery: bool = False) -> "DataFrame":
        """A table with a row for each winner, or for each bid in the lottery.

        Parameters
        ----------
        lottery
            Whether to list every bid that could be drawn, with the column `won` marking those
            that were.

        Returns
        -------
        pandas.DataFrame
            The columns are `bidder`, `bundle`, `value`, `payment` and `odds`. When buying,
            `supplier` and `cost` stand for `bidder` and `value`. Winning bids with ids add `ids`.
        """
        from auction.model.notebook import entries_frame

        entries = self.lottery.entries if lottery else list(self.winners.values())
        frame = entries_frame(entries, self.buying)
        if ids := ids_by_entry(self):
            drawn = self.lottery.timeline.at(self.lottery.draw).tolist()
            frame["ids"] = [ids.get(n, []) for n in (range(len(entries)) if lottery else drawn)]
        won = [self.winners.get(entry.bidder) == entry for entry in entries]
        return frame.assign(won=won).astype({"won": bool}) if lottery else frame

    def chart(self) -> Any:
        """An Altair chart of the lottery or the clock, or else of the bids and payments.

        Returns
        -------
        altair.Chart
            A chart that shows in a notebook, and can be saved.
        """
        from auction.charts.outcome import outcome_chart

        return outcome_chart(self, self.randomized, self.buying)

    def redrawn(self, seed: int) -> "Outcome":
        """The same lottery, drawn with another seed. One with a single tick is returned as is.

        Parameters
        ----------
        seed
            The new seed.

        Returns
        -------
        Outcome
            An outcome with the winners of that seed's tick.
        """
        if self.lottery.length == 1:
            return self
        lottery = self.lottery.with_draw(draw_tick(seed, self.lottery.length))
        return self.with_fields(lottery=lottery, seed=seed, stated={})

    def with_fields(self, **changes: Any) -> "Outcome":
        """A copy with other attributes, which are trusted.

        Parameters
        ----------
        **changes
            Attributes such as `warnings` or `guarantee`. They are not validated.

        Returns
        -------
        Outcome
            The copy. This outcome is unchanged.
        """
        outcome = object.__new__(type(self))
        outcome._set(**{k: v for k, v in self.__dict__.items() if k != "winners"} | changes)
        return outcome

    def __getstate__(self) -> dict[str, Any]:
        return {name: field for name, field in vars(self).items() if name != "explainer"}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outcome) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.mechanism, self.seed, self.fingerprint, self.lottery.bidders))

    def __repr__(self) -> str:
        noun, bid, paid = ("supplier", "cost", "paid") if self.buying else _SALE_WORDS
        winners = counted(len(self.lottery.timeline.at(self.lottery.draw)), noun)
        totals = f"{bid} {money(self.welfare)}, {paid} {money(self.revenue)}"
        return f"<Outcome of {self.mechanism}: {winners}, {totals}>"

    def _repr_html_(self) -> str:
        from auction.model.notebook import outcome_html

        return outcome_html(self)
