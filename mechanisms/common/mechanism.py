"""What a mechanism is to the rest of the package: its function, and its public tags."""

import inspect
import numbers
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, get_args

from auction import Auction, Guarantee, InputError, Outcome
from auction.base.text import quoted, suggestion
from auction.model.guarantee import Truthful
from mechanisms.common.conditions import CONDITIONS
from mechanisms.common.features import FEATURES, USUAL_RULES
from mechanisms.common.option import Option

Function = Callable[..., Outcome]
Hook = Callable[..., Any] | str | None
EXACT_SECONDS = 60.0
"""The default time limit of a mechanism that is NP-hard."""
_HOOKS = ("obstacle", "promise", "barred", "explain", "explain_odds", "advice", "shortcut")


@dataclass(frozen=True)
class Mechanism:
    """A named mechanism, with tags that say what it supports and what it promises.

    Every tool reads these tags, and a market that needs something unlisted is refused. With no
    tags, a mechanism takes sales with no constraint, and promises nothing. Each function may be
    given as `module:function`, to load on first use.

    Parameters
    ----------
    name : str
        What it is called, which its outcomes should repeat.
    function : callable
        `(market, seed, **options) -> Outcome`. Its keyword-only parameters are its options.
    summary : str
        One line for lists of mechanisms.
    check : callable, optional
        `(market, outcome)`, yielding a line for each wrong odds or price, for `verify`.
    cautionary : bool
        Whether it shows a mistake, and so is left out of default lists.
    time_limit : float, optional
        The seconds that a run may take, unless the caller says otherwise.
    sides : collection of str
        "sell", "buy" or both.
    rules : collection of str
        Any of "max_bundle_size", "reserve_prices" and "several_units". By default, all three.
    constraints : collection of str
        The auctioneer's constraints that it keeps to: "max_winners", and the kinds "units",
        "winners", "preference" and "spend".
    refusals : mapping of str to str
        For a name that those three tags leave out, a clause on why.
    obstacle : callable, optional
        `(market)`, giving a clause on why it cannot run these items and rules, or else None.
    expands : bool
        Whether it lists every bundle that a bidder's bids make, which can be too many.
    fields : sequence of Option
        The options that the command line and the pages should offer.
    truthful : {"dominant-strategy", "in-expectation", "no"}, optional
        The most that its outcomes claim. Each outcome's own guarantee says what holds there.
    conditions : collection of str
        What that needs, besides what `all_conditions` adds: "announced_items", "announced_cap",
        "single_minded", or a sentence of your own.
    untruthful_with : collection of str
        The sides, rules and constraints that it supports, but under which a lie can pay.
    ratio : float or str, optional
        The proven worst case of the optimum over its welfare, or words for one that varies.
    promise : callable, optional
        `(record, outcome) -> Guarantee`, where the most that it may claim depends on
        `record.market`.
    exact : bool
        Whether it needs the best allocation, and cannot finish where that is out of reach.
    uses_money : bool
        Whether winners pay.
    within_bids : bool
        Whether each payment lies between the reserve and the bid.
    needs_draw : bool
        Whether the seed can change who wins or what anyone pays.
    fixes_lottery : bool
        Whether it holds a lottery, of which the seed only picks the tick.
    barred : callable, optional
        `(bidders, supplies, **options)`, giving the least and the most bidders that its random
        order bars from winning.
    by_proxy : bool
        Whether it takes bids as values to bid from, with any whole value functions.
    ignores_cap : bool
        Whether it lets bids above the announced cap win, as a cautionary one may.
    how_it_sells, how_it_buys : tuple of two str, optional
        Two sentences for bidders or suppliers: how winners are chosen, and what a winner pays.
    explain : callable, optional
        `(facts)`, yielding the reasons for one bidder's result. `facts` has the `market`, the
        `outcome`, the `bidder`, and what it `won` or None.
    explain_odds : callable, optional
        `(outcome)`, giving a heading and then paragraphs on why its lottery has these odds.
    advice : callable, optional
        `(facts)`, giving the share of the best welfare to expect on a market with these
        `Advice.facts`, and a list of reasons. It gives None where it has nothing to offer.
    shortcut : callable, optional
        A faster way to one bidder's own result, which the audit checks against `function`.
    array_prices : optional
        Prices many profiles of bids at once. The search for an equilibrium checks it likewise.
    """

    name: str
    function: Function | str
    summary: str = ""
    check: Hook = None
    cautionary: bool = False
    time_limit: float | None = None
    _: KW_ONLY
    sides: Collection[str] = ("sell",)
    rules: Collection[str] = USUAL_RULES
    constraints: Collection[str] = ()
    refusals: Mapping[str, str] = field(default_factory=dict, hash=False)
    obstacle: Hook = None
    expands: bool = False
    fields: Sequence[Option] = ()
    truthful: Truthful | None = None
    conditions: Collection[str] = ()
    untruthful_with: Collection[str] = ()
    ratio: float | str | None = None
    promise: Hook = None
    exact: bool = False
    uses_money: bool = True
    within_bids: bool = True
    needs_draw: bool = True
    fixes_lottery: bool = False
    barred: Hook = None
    by_proxy: bool = False
    ignores_cap: bool = False
    how_it_sells: tuple[str, str] | None = None
    how_it_buys: tuple[str, str] | None = None
    explain: Hook = None
    explain_odds: Hook = None
    advice: Hook = None
    shortcut: Hook = None
    array_prices: Hook = None

    def __post_init__(self) -> None:
        for tag in ("sides", "rules", "constraints"):
            known = [name for name, feature in FEATURES.items() if feature.tag == tag]
            for name in self._as_tuple(tag):
                _check_choice(name, known, tag)
        for name in self._as_tuple("untruthful_with"):
            _check_choice(name, list(FEATURES), "untruthful_with")
        for condition in self._as_tuple("conditions"):
            if " " not in str(condition):
                _check_choice(condition, list(CONDITIONS), "conditions")
        if self.truthful is not None:
            _check_choice(self.truthful, get_args(Truthful), "truthful")
        if not isinstance(ratio := self.ratio, str | None) and not (
            isinstance(ratio, numbers.Real) and ratio >= 1
        ):
            raise InputError(f"must be 1 or more, or words, but is {quoted(ratio)}", "ratio")
        for tag in ("how_it_sells", "how_it_buys"):
            if getattr(self, tag) is not None and len(self._as_tuple(tag)) != 2:
                raise InputError("must be two sentences: who wins, and what a winner pays", tag)
        if not all(isinstance(each, Option) for each in self._as_tuple("fields")):
            raise InputError("each must be a mechanisms.Option", "fields")
        for tag in _HOOKS:
            if not (isinstance(hook := getattr(self, tag), str | None) or callable(hook)):
                raise InputError(f"must be a function, but is {quoted(hook)}", tag)
        for each in self.fields if callable(self.function) else ():
            if each.name not in self.options:
                cause = f"the function has no keyword-only parameter {quoted(each.name)}"
                raise InputError(cause, "fields")

    def _as_tuple(self, tag: str) -> tuple[Any, ...]:
        """Store a tag as a tuple, so that the mechanism can be hashed."""
        given = getattr(self, tag)
        if not isinstance(given, Collection):
            raise InputError(f"must be a list, but is {quoted(given)}", tag)
        stored = (given,) if isinstance(given, str) else tuple(given)
        object.__setattr__(self, tag, stored)
        return stored

    @cached_property
    def _parameters(self) -> dict[str, inspect.Parameter]:
        try:
            return dict(inspect.signature(loaded(self.function)).parameters)
        except ValueError:
            return {}

    @property
    def options(self) -> dict[str, Any]:
        """The options that it takes, with their defaults."""
        given = self._parameters.items()
        return {name: p.default for name, p in given if p.kind is p.KEYWORD_ONLY and name != "work"}

    @property
    def built_in(self) -> bool:
        """Whether it comes with this package. The outcomes of any other are checked."""
        return isinstance(self.function, str) and self.function.startswith("mechanisms.")

    @property
    def keeps_time(self) -> bool:
        """Whether its function takes `work`, and so stops by itself at the time limit."""
        return "work" in self._parameters

    @property
    def is_truthful(self) -> bool:
        """Whether it claims to be truthful, if only in expectation or under conditions."""
        return self.truthful not in (None, "no")

    @property
    def all_conditions(self) -> tuple[str, ...]:
        """A sentence for each thing that its truthfulness needs. Empty if it claims none."""
        if not self.is_truthful:
            return ()
        names = [
            *["real_money"] * self.uses_money,
            "chosen_first",
            *self.conditions,
            *["risk_neutral"] * (self.truthful == "in-expectation"),
            *["secret_seed"] * self.needs_draw,
            "no_collusion",
        ]
        return tuple(CONDITIONS.get(name, name) for name in dict.fromkeys(names))

    def guarantee(self, market: Auction) -> Guarantee | None:
        """The most that its tags let an outcome claim under a market's rules.

        Parameters
        ----------
        market : Auction
            Its items and rules count, and its bids do not.

        Returns
        -------
        Guarantee or None
            None if the mechanism has no `truthful` tag.
        """
        if self.truthful is None:
            return None
        lies_pay = any(FEATURES[name].is_in(market) for name in self.untruthful_with)
        ratio = 1 if isinstance(self.ratio, str) else self.ratio  # one that varies may be any
        return Guarantee("no" if lies_pay else self.truthful, ratio)

    def refusal(self, market: Auction) -> str | None:
        """Why it is not given a market.

        Parameters
        ----------
        market : Auction
            Its items and rules count, and its bids do not.

        Returns
        -------
        str or None
            A clause such as "cannot buy: ...", or None if it supports all that the market needs.
        """
        for name, feature in FEATURES.items():
            if name not in getattr(self, feature.tag) and feature.is_in(market):
                unlisted = f"it is not registered with {quoted(name)} among its {feature.tag}"
                return f"cannot {feature.ability}: {self.refusals.get(name, unlisted)}"
        why = self.obstacle and loaded(self.obstacle)(market)
        return f"cannot run this market: {why}" if why else None


def loaded(target: Any) -> Any:
    """The callable itself, or the one that `module:function` names."""
    return resolve_name(target) if isinstance(target, str) else target


def _check_choice(given: object, known: Sequence[str], tag: str) -> None:
    if given not in known:
        hint = suggestion(str(given), known) or "."
        raise InputError(f"{quoted(given)} is unknown{hint} Choose from {', '.join(known)}.", tag)
