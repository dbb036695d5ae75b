"""Lavi-Swamy with its cap read off the bids."""

from auction import Guarantee
from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="lavi-swamy-cap-from-bids",
    function="mechanisms.cautionary.cap_from_bids.rule:cap_from_bids",
    summary="Cautionary: Lavi-Swamy with its cap read off the bids, so bids move the odds.",
    check="mechanisms.cautionary.cap_from_bids.check:check_cap_from_bids",
    fixes_lottery=True,
    cautionary=True,
    _words="mechanisms.lavi_swamy.words:lavi_swamy",
    _promise=Guarantee(),
    _ignores_cap=True,
)
