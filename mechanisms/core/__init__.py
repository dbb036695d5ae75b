"""Core-selecting prices."""

from mechanisms.common.features import BOTH_SIDES
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.common.methods import BEST, CHEAPEST
from mechanisms.common.option import Option
from mechanisms.common.tie_option import TIES
from mechanisms.core.nearest import NEAREST

NEAREST_TO = Option(
    "nearest",
    "Of the core prices, take those nearest to",
    "What the core prices come nearest to.",
    "word",
    NEAREST,
    unset="vcg",
)

MECHANISM = Mechanism(
    name="core",
    function="mechanisms.core.rule:core",
    summary="The best allocation at prices that no coalition can beat. Not truthful.",
    check="mechanisms.core.check:check_core",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    exact=True,
    explain="mechanisms.core.words:core",
    sides=BOTH_SIDES,
    constraints=("max_winners", "units", "winners", "spend"),
    refusals={"preference": "the core compares real offers, and a preference adjusts them"},
    fields=(NEAREST_TO, TIES),
    truthful="no",
    ratio=1,
    how_it_sells=(
        BEST,
        "The winners pay the least total that no group of bidders has offered to beat, and none "
        "pays more than its bid.",
    ),
    how_it_buys=(
        CHEAPEST,
        "The winners are paid the highest total that no group of suppliers has offered to "
        "undercut, and none is paid less than it asked.",
    ),
    array_prices="mechanisms.core.array_prices:PRICES",
)
