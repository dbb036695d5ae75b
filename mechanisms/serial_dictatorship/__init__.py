"""Random serial dictatorship, for markets with no money."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="serial-dictatorship",
    function="mechanisms.serial_dictatorship.rule:serial_dictatorship",
    summary="Bidders choose in random order, and pay nothing. Truthful for every seed.",
    check="mechanisms.serial_dictatorship.check:check_serial_dictatorship",
    explain="mechanisms.serial_dictatorship.words:serial_dictatorship",
    rules=("max_bundle_size", "several_units"),
    refusals={**ONLY_PLAIN_SALES, "reserve_prices": "no one pays anything"},
    truthful="dominant-strategy",
    conditions=("announced_items",),
    uses_money=False,
    how_it_sells=(
        "Bidders take turns in a random order, and each gets the bundle that it values most of "
        "those that are still free.",
        "No one pays. Your values only rank your own bundles, and are never set against another's.",
    ),
    advice="mechanisms.serial_dictatorship.advice:advice",
)
