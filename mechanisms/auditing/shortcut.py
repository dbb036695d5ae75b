"""A mechanism's own faster way to one bidder's share, and the checks that keep it honest."""

from mechanisms.auditing.bid_lists import BidList, Share, top_value
from mechanisms.auditing.lies.extreme import EXTREME_VALUE
from mechanisms.auditing.setting import Setting
from mechanisms.auditing.trials import Probe, Trial, Trials
from mechanisms.common.mechanism import loaded

_FEWEST_BIDDERS = 12
"""On a smaller market, whole runs are quick enough, and test all of the mechanism."""
_SAMPLES = 2


def probe_for(setting: Setting, bidder: str) -> Probe | None:
    """The mechanism's probe for this bidder, if it has one that applies."""
    if not _applies(setting):
        return None
    probe: Probe | None = loaded(setting.mechanism.shortcut)(setting.market, bidder)
    if probe is None or setting.plain:
        return probe

    def expanding(bid_list: BidList) -> Share | None:
        bids = setting.agent(bidder).in_xor(bid_list)
        return None if bids is None else probe(bids)

    return expanding


def speed_up(setting: Setting) -> float:
    """Roughly how many times faster than by whole runs the search will be."""
    return 30 if _applies(setting) else 1


def _applies(setting: Setting) -> bool:
    plain = setting.options or len(setting.seeds) > 1 or not setting.mechanism.shortcut
    market = setting.market
    return not plain and len(market.bidders) >= _FEWEST_BIDDERS and market.expands_cheaply


def probe_agrees(trials: Trials) -> bool:
    """Whether the probe found no gain, and agrees with whole runs on a sample of its bid lists.

    Otherwise the bidder is audited again by whole runs, so no reported lie rests on a probe.
    """
    if trials.best or trials.probe is None:
        return False
    honest = trials.probe(trials.honest.bid_list)
    if honest and not _agree(trials, trials.honest._replace(share=honest), trials.honest):
        return False
    winning = [t for t in trials.results.values() if t and t.share.won and t.kind != EXTREME_VALUE]
    # The offset differs by bidder, so that the bidders' samples cover all kinds of lies.
    offset = trials.setting.market.bidder_index[trials.bidder]
    step = max(len(winning) // _SAMPLES, 1)
    for trial in winning[offset * 7 % step :: step][:_SAMPLES]:
        share = trials.plain_share(trial.bid_list)
        if share is None or not _agree(trials, trial, trial._replace(share=share)):
            return False
    return True


def _agree(trials: Trials, probed: Trial, real: Trial) -> bool:
    """Compare utilities at the reported values, which are the same for all tied optima."""
    claimed, top = trials.agent.valuation(probed.bid_list), top_value(probed.bid_list)
    gap = abs(claimed.utility(probed.share) - claimed.utility(real.share))
    real_gain = trials.truth.utility(real.share) - trials.honest_utility
    return gap <= trials.tolerance + 1e-9 * top and (
        real_gain <= trials.tolerance or bool(probed.moves)
    )
