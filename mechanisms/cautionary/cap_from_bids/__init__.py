"""Lavi-Swamy with its cap read off the bids."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="lavi-swamy-cap-from-bids",
    function="mechanisms.cautionary.cap_from_bids.rule:cap_from_bids",
    summary="Cautionary: Lavi-Swamy with its cap read off the bids, so bids move the odds.",
    check="mechanisms.cautionary.cap_from_bids.check:check_cap_from_bids",
    fixes_lottery=True,
    cautionary=True,
    explain="mechanisms.explaining.lotteries:from_the_lp",
    ignores_cap=True,
    refusals=ONLY_PLAIN_SALES,
    truthful="no",
    explain_odds="mechanisms.lavi_swamy.words:why_factor",
)
