"""What a `posted-price` outcome records, read for the checks."""

import math
from itertools import pairwise

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from auction import Auction, InputError, Outcome
from auction.base.validation import validated
from auction.model.reasons import thawed
from mechanisms.posted_price.pricing.learn import VERSION
from mechanisms.verifying.general import apart


class BidRow(TypedDict):
    bidder: str
    bid: int
    offered_price: float | None
    available: bool
    won: bool


class _BidderRow(TypedDict):
    bidder: str
    turn: int
    informs_only: bool
    round: int | None


class _Round(TypedDict):
    first_turn: int
    prices: list[float | None]


@with_config(ConfigDict(strict=True, allow_inf_nan=False))
class PostedPriceRecord(TypedDict):
    pricing_version: int
    bids: list[BidRow]
    bidders: list[_BidderRow]
    items: list[str]
    rounds: list[_Round]


def read_record(market: Auction, outcome: Outcome) -> PostedPriceRecord:
    """The reasons, if they have the shape that the checks rely on."""
    if outcome.seed is None:
        raise InputError("is missing, so the order cannot be checked", "seed")
    if outcome.lottery.length != 1:
        raise InputError("must have one tick, since posted-price draws only an order", "lottery")
    record: PostedPriceRecord = validated(PostedPriceRecord, thawed(outcome.reasons), ["reasons"])
    if (version := record["pricing_version"]) != VERSION:
        cause = f"is {version}, and this release can check only version {VERSION}"
        raise InputError(cause, "reasons.pricing_version")
    if sorted(record["items"]) != sorted(market.items):
        raise InputError("are not the items of this auction", "reasons.items")
    if sorted(row["bidder"] for row in record["bidders"]) != sorted(market.bidders):
        raise InputError("must list each bidder of this auction once", "reasons.bidders")
    if any(len(row["prices"]) != len(market.items) for row in record["rounds"]):
        raise InputError("must each hold one price for each item", "reasons.rounds")
    turns = [-1, *(row["first_turn"] for row in record["rounds"]), len(market.bidders)]
    if any(earlier >= later for earlier, later in pairwise(turns)):
        raise InputError("must start at rising turns that bidders have", "reasons.rounds")
    return record


def rounds_by_turn(record: PostedPriceRecord) -> list[int | None]:
    """The recorded round of each turn, or None for a bidder who only informs."""
    rounds: list[int | None] = [None] * len(record["bidders"])
    starts = [row["first_turn"] for row in record["rounds"]]
    for number, (first, last) in enumerate(pairwise([*starts, len(rounds)])):
        rounds[first:last] = [number] * (last - first)
    return rounds


def close(stated: float | None, due: float | None, tolerance: float) -> bool:
    """Whether two prices agree, to a relative tolerance, or are both absent."""
    if stated is None or due is None:
        return stated is due
    return math.isclose(stated, due, rel_tol=tolerance, abs_tol=1e-305)


def amount(price: float | None) -> str:
    """A price in words, with enough digits to show a fault."""
    return "no price" if price is None else f"{price:.10g}"


def both(stated: float | None, due: float | None) -> tuple[str, str]:
    """Two prices in words, with the digits that tell them apart."""
    return (amount(stated), amount(due)) if stated is None or due is None else apart(stated, due)
