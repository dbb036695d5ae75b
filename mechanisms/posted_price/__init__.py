"""Posted prices, learnt from earlier bidders."""

from auction import Guarantee
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="posted-price",
    function="mechanisms.posted_price.rule:posted_price",
    summary="Bidders shop in random order at learnt prices. Truthful for every seed.",
    check="mechanisms.posted_price.check:check_posted_price",
    _words="mechanisms.posted_price.words:posted_price",
    _promise=Guarantee("dominant-strategy"),
)
