"""A lottery for items that have many units."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.methods import BY_LOTTERY

MECHANISM = Mechanism(
    name="large-supply",
    function="mechanisms.large_supply.rule:large_supply",
    summary="A lottery for items with many units, truthful in expectation. Keeps most welfare.",
    check="mechanisms.large_supply.check:check_large_supply",
    obstacle="mechanisms.large_supply.supplies:obstacle",
    fixes_lottery=True,
    explain="mechanisms.large_supply.words:large_supply",
    promise="mechanisms.large_supply.check:promise",
    refusals=ONLY_PLAIN_SALES,
    truthful="in-expectation",
    conditions=("announced_items", "announced_cap"),
    ratio="b / (b − cap + 1), for the least supply b",
    how_it_sells=(
        f"{BY_LOTTERY[0]} A few units of each item are held back, so that every draw fits.",
        BY_LOTTERY[1],
    ),
    explain_odds="mechanisms.large_supply.words:why_held_back",
    advice="mechanisms.large_supply.advice:advice",
)
