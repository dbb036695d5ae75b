"""Exact VCG."""

from mechanisms.common.features import ALL_CONSTRAINTS, BOTH_SIDES
from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism
from mechanisms.common.methods import BEST, CHEAPEST
from mechanisms.common.tie_option import TIES

MECHANISM = Mechanism(
    name="vcg",
    function="mechanisms.vcg.rule:vcg",
    summary="The best allocation at truthful prices. NP-hard, so for small markets.",
    check="mechanisms.vcg.check:check_vcg",
    needs_draw=False,
    time_limit=EXACT_SECONDS,
    exact=True,
    explain="mechanisms.vcg.words:vcg",
    sides=BOTH_SIDES,
    constraints=ALL_CONSTRAINTS,
    untruthful_with=("spend",),
    fields=(TIES,),
    truthful="dominant-strategy",
    ratio=1,
    how_it_sells=(
        BEST,
        "A winner pays what the others lose because it takes part, plus any reserve price. "
        "That is never more than its bid.",
    ),
    how_it_buys=(
        CHEAPEST,
        "A winner is paid what it asked, plus what the buyer saves because it takes part.",
    ),
    advice="mechanisms.vcg.advice:advice",
    array_prices="mechanisms.vcg.array_prices:PRICES",
)
