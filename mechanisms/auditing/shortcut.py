"""A mechanism's own faster way to one bidder's share, and the checks that keep it honest."""

from mechanisms.auditing.claims import Claim, Share, top_value
from mechanisms.auditing.lies.far import FAR_VALUE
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
    probe: Probe | None = loaded(setting.mechanism._shortcut)(setting.market, bidder)
    if probe is None or setting.plain:
        return probe

    def expanding(claim: Claim) -> Share | None:
        bids = setting.voice(bidder).in_xor(claim)
        return None if bids is None else probe(bids)

    return expanding


def speed_up(setting: Setting) -> float:
    """Roughly how many times faster than by whole runs the search will be."""
    return 30 if _applies(setting) else 1


def _applies(setting: Setting) -> bool:
    plain = setting.options or len(setting.seeds) > 1 or not setting.mechanism._shortcut
    market = setting.market
    return not plain and len(market.bidders) >= _FEWEST_BIDDERS and market._expands_cheaply


def holds_up(trials: Trials) -> bool:
    """Whether the probe found no gain, and agrees with whole runs on a sample of its claims.

    Otherwise the bidder is audited again by whole runs, so no reported lie rests on a probe.
    """
    if trials.best or trials.probe is None:
        return False
    honest = trials.probe(trials.honest.claim)
    if honest and not _agree(trials, trials.honest._replace(share=honest), trials.honest):
        return False
    winning = [t for t in trials.results.values() if t and t.share.won and t.kind != FAR_VALUE]
    # The offset differs by bidder, so that the bidders' samples cover all kinds of lies.
    offset = trials.setting.market._bidder_index[trials.bidder]
    step = max(len(winning) // _SAMPLES, 1)
    for trial in winning[offset * 7 % step :: step][:_SAMPLES]:
        share = trials.plain_share(trial.claim)
        if share is None or not _agree(trials, trial, trial._replace(share=share)):
            return False
    return True


def _agree(trials: Trials, probed: Trial, real: Trial) -> bool:
    """Compare utilities at the claimed values, which are the same for all tied optima."""
    claimed, top = trials.voice.valuation(probed.claim), top_value(probed.claim)
    gap = abs(claimed.utility(probed.share) - claimed.utility(real.share))
    real_gain = trials.truth.utility(real.share) - trials.honest_utility
    return gap <= trials.noise + 1e-9 * top and (real_gain <= trials.noise or bool(probed.moves))
