"""Posted prices, learnt from earlier bidders."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.option import Option

MECHANISM = Mechanism(
    name="posted-price",
    function="mechanisms.posted_price.rule:posted_price",
    summary="Bidders shop in random order at learnt prices. Truthful for every seed.",
    check="mechanisms.posted_price.check:check_posted_price",
    explain="mechanisms.posted_price.words:posted_price",
    refusals=ONLY_PLAIN_SALES,
    fields=(Option("history", "Past bids", "Past bids from which prices are learnt.", "bids"),),
    truthful="dominant-strategy",
    conditions=("announced_items",),
    barred="mechanisms.posted_price.advice:barred",
    how_it_sells=(
        "Bidders are served in a random order, and each gets the bid that leaves it most at the "
        "prices of its turn. The first few may only inform the prices, and cannot buy.",
        "A winner pays the posted prices, which come from earlier bidders and never from its "
        "own bid.",
    ),
    advice="mechanisms.posted_price.advice:advice",
)
