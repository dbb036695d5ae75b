import math
from itertools import islice

import pytest

import mechanisms
from auction import Auction
from mechanisms.auditing.lies.search import _polish
from mechanisms.auditing.setting import Setting
from mechanisms.auditing.trials import Trials


def test_polishing_survives_a_best_lie_that_loses_a_bid():
    market = Auction(["vase"], {"high": [("vase", 10)], "low": [("vase", 7)]})
    mechanism, vase = mechanisms.get("pay-as-bid"), ((0, 1),)
    honest = (mechanisms.run(market, mechanism, 0),)
    trials = Trials(Setting(market, mechanism, {}, math.inf, (0,), honest=honest), "high", 0)
    trials.attempt(((vase, 9.0), (vase, 1.0)), "add bids")
    steps = _polish(trials)
    next(steps)
    trials.attempt(((vase, 7.0000001),), "drop bids")
    list(islice(steps, 500))
    assert trials.best.gain == pytest.approx(10 - 7)
