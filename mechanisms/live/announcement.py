"""What is fixed before anyone bids, and the bids that it allows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from auction import Auction, Bid, InputError, Outcome, Rules
from auction.base.errors import Problem
from auction.base.text import listed, quoted, suggestion
from auction.base.validation import validated
from auction.model.bids import plain_bids, repeated_name
from auction.model.reasons import thawed
from auction.model.schema import BidDocument
from mechanisms.common.mechanism import Mechanism
from mechanisms.explaining.never_wins import never_wins
from mechanisms.live.limits import MAX_BIDS, checked_count, checked_data, checked_text
from mechanisms.live.protocol import bid_data
from mechanisms.live.public_value import checked_form
from mechanisms.registry import checked_market, get, run

DICE = "ten dice, rolled in front of the bidders"
FIXED_OPTIONS = {"ties": ("always",), "gap": (None, 0)}
"""Of an exact mechanism, with the values that leave a host no choice between awards."""


class MissingRuleError(InputError):
    """The mechanism would have to read a rule off the bids."""


@dataclass(frozen=True)
class Announcement:
    """An announcement's JSON data, ready to check bids against and to run."""

    data: Mapping[str, Any]

    @cached_property
    def supplies(self) -> dict[str, int]:
        """Each item's units, in the order announced."""
        return {item["name"]: item["supply"] for item in self.data["items"]}

    @cached_property
    def rules(self) -> Rules:
        """The announced rules."""
        return Rules.from_dict(self.data["rules"])

    @property
    def takes_schedules(self) -> bool:
        """Whether a bid may be in any language, or must be a list of alternatives."""
        return self.data.get("languages") == "any"

    @cached_property
    def named_bidders(self) -> list[str]:
        """Those whom a constraint names."""
        named = (each.fields.get("bidders") or () for each in self.rules.constraints)
        return list(dict.fromkeys(name for names in named for name in names))

    def market(self, bidders: Mapping[str, Any]) -> Auction:
        """The auction with these bids."""
        about = {name: self.data[name] for name in ("title", "description")}
        terms = {"version": 3, "items": self.supplies, "rules": self.rules.to_dict(), **about}
        return Auction.from_dict(
            terms
            | {
                "bidders": {
                    n: plain_bids(b) if isinstance(b, list | tuple) else b
                    for n, b in bidders.items()
                }
            }
        )

    def run(self, market: Auction, seed: int, **work: Any) -> Outcome:
        """The outcome of the announced mechanism, with the announced options.

        Ties are settled by the rule however long that takes, since the record must show it.
        """
        name = self.data["mechanism"]
        ties = {"ties": "always"} if settles_ties(get(name)) else {}
        return run(market, name, seed, **work, **self.data["options"] | ties)

    def checked(self, bids: Any) -> list[dict[str, Any]]:
        """One bidder's alternatives as they are stored. Each that could never win is reported."""
        given = plain_bids(bids)
        if not isinstance(given, list):
            raise InputError("must be a list of alternatives, each a bundle and a price", "bids")
        if len(given) > (most := self.data["max_bids"]):
            raise InputError(f"{len(given):,} are more than the limit of {most}", "bids")
        found: list[Bid] = []
        problems = []
        for place, each in enumerate(given, 1):
            try:
                found.append(self._checked(each, found))
            except InputError as error:
                problems += [
                    Problem(f"bid {place}", " ".join(filter(None, p))) for p in error.problems
                ]
        if problems:
            raise InputError(problems)
        ids = [
            {"id": each["id"]} if "id" in each and "protocol" in self.data else {} for each in given
        ]
        if any(ids):  # the model has rules for ids
            replace(self, data={**self.data, "rules": {}}).market({"bids": given})
        return [own | data for own, data in zip(ids, bid_data(found), strict=True)]

    def _checked(self, given: Any, earlier: Sequence[Bid]) -> Bid:
        document = validated(BidDocument, given)
        named = document["bundle"]
        bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
        if len(bundle) < len(named):
            raise InputError(repeated_name(named))
        for item in bundle:
            if item not in self.supplies:
                raise InputError(f"unknown item {quoted(item)}{suggestion(item, self.supplies)}")
        bid = Bid(bundle, document["value"] + 0.0)
        if cause := never_wins(bid, self.supplies, self.rules):
            raise InputError(f"could never win, since {cause}")
        if any(other.bundle == bundle for other in earlier):
            raise InputError("names the same items as an earlier bid; keep one of the two prices")
        return bid


def drafted(
    market: Auction,
    mechanism: str,
    options: Mapping[str, Any] | None,
    max_bids: int,
    public_source: str,
    public_form: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """The part of an announcement that says what is sold, and how. The market's bids play no part.

    A trial run on made-up bids refuses wrong options and missing rules before the sale opens.
    """
    if not isinstance(mechanism, str):
        raise InputError("must be a name; register your own function first", "mechanism")
    name, rules = get(mechanism).name, checked_market(market).rules
    if not market.items:
        raise InputError("there is nothing to bid on", "items")
    unpriced = [item for item in market.items if item not in rules.reserve_prices]
    if rules.side == "buy" and unpriced:
        raise InputError(
            f"say what a unit of {listed(map(quoted, unpriced))} costs elsewhere. Without that, "
            "a need that no one or only one supplier offers has no price, and rules cannot be "
            "added once bidding opens",
            "reserve_prices",
        )
    if rules.constraints and (cause := get(name).refusal(market)):
        raise InputError(f"{name} {cause}")
    plain_options = checked_data(options, "options")
    if settles_ties(get(name)):
        for cause in loose_options(plain_options):
            raise InputError(cause, "options")
        plain_options |= {"ties": "always"}
    supplies = zip(market.items, market.supplies.tolist(), strict=True)
    data = {
        "title": market.title,
        "description": market.description,
        "items": [{"name": item, "supply": supply} for item, supply in supplies],
        "rules": {"reserve_prices": {}} | rules.to_dict(),
        "mechanism": name,
        "options": plain_options,
        "max_bids": checked_count(max_bids, "max_bids", MAX_BIDS),
        "draw": draw_of(get(name)),
        "public_source": checked_text(public_source, "public_source"),
    }
    if form := checked_form(public_form):
        data["public_form"] = form
    for option in plain_options.keys() - get(name).options.keys():
        raise InputError(f"{name} has no option {quoted(option)}", "options")
    # One made-up bidder cannot meet a floor, and is not among those whom a constraint names.
    trial = _trial(Announcement(data | {"rules": replace(rules, constraints=()).to_dict()}))
    if missing := [warning for warning in trial.warnings if "guarantee needs" in warning]:
        raise MissingRuleError(Problem(name, _needed(warning)) for warning in missing)
    spoilt = any(each.untruthful for each in rules.constraints)
    truthful = "no" if spoilt else trial.guarantee.truthful
    return data | {"truthful": truthful, "settings": thawed(trial.options)}


def settles_ties(mechanism: Mechanism) -> bool:
    """Whether its outcomes say how their ties were settled."""
    return mechanism.built_in and "ties" in mechanism.options


def loose_options(options: Mapping[str, Any]) -> Iterator[str]:
    """The options of an exact mechanism under which more than one award would pass."""
    for name, allowed in FIXED_OPTIONS.items():
        if name in options and options[name] not in allowed:
            yield (
                f"{name} cannot be {quoted(options[name])}, since the hall proves the best award "
                "and always settles its ties by the rule"
            )


def draw_of(mechanism: Mechanism) -> str:
    """What it uses its seed for: `none`, to draw from a `lottery`, or as a `seed` for anything."""
    if not mechanism.needs_draw:
        return "none"
    return "lottery" if mechanism.fixes_lottery else "seed"


def _trial(announced: Announcement) -> Outcome:
    item = next(iter(announced.supplies))
    price = announced.rules.reserve_prices.get(item) or 1.0
    bids = [([item], price)] * min(announced.data["max_bids"], 2)
    return announced.run(announced.market({"trial": bids}), 0)


def _needed(warning: str) -> str:
    for rule, question in [
        ("max_bundle_size", "the most units that one bid may hold"),
        ("multi_unit_bids", "whether a bid may hold several units of one item"),
    ]:
        if rule in warning:
            return f"its guarantee needs you to announce {question} ({rule})"
    return warning
