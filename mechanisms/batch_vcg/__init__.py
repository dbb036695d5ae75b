"""Exact VCG within random batches, at item prices learnt from earlier bidders."""

from collections.abc import Mapping
from typing import Any

from auction import Rules
from auction.base.limits import MAX_UNITS
from mechanisms.common.features import BOTH_SIDES
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.common.option import Option
from mechanisms.vcg import MECHANISM as VCG


def _one_batch(rules: Rules, chosen: Mapping[str, Any]) -> str | None:
    whole = rules.side == "buy" or rules.max_winners
    return (
        "A tender, or a limit on winners, is run as one batch: the same as vcg." if whole else None
    )


BATCHES = Option(
    "batches",
    "Number of batches",
    "The announced number of batches. Up to 100 bidders are otherwise one batch.",
    "whole",
    least=1,
    most=MAX_UNITS,
    unset="as few as are within reach",
    obstacle=_one_batch,
)

MECHANISM = Mechanism(
    name="batch-vcg",
    function="mechanisms.batch_vcg.rule:batch_vcg",
    summary="VCG in random batches at learnt prices. Truthful for every seed, at any size.",
    check="mechanisms.batch_vcg.check:check_batch_vcg",
    time_limit=10 * EXACT_SECONDS,
    explain="mechanisms.batch_vcg.words:batch_vcg",
    promise="mechanisms.batch_vcg.check:promise",
    sides=BOTH_SIDES,
    constraints=("max_winners",),
    fields=(BATCHES,),
    truthful="dominant-strategy",
    conditions=("announced_items",),
    barred="mechanisms.batch_vcg.advice:barred",
    how_it_sells=(
        "Bidders are put in a random order and served in batches, each from the stock that is "
        "left. The first few may only inform the prices, and cannot buy.",
        "A winner pays the item prices of its batch, which come from earlier bidders, plus what "
        "the others in its batch lose because it takes part.",
    ),
    how_it_buys=VCG.how_it_buys,
    advice="mechanisms.batch_vcg.advice:advice",
)
