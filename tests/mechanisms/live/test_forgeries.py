"""Records that a dishonest host could write with every hash in order."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import pytest

import mechanisms
from auction import Auction, InputError
from mechanisms import live, registry
from mechanisms.live import protocol
from tests.markets import suited

SALE = Auction(["a"], {}, {"max_bundle_size": 1})
TENDER = Auction(["a"], {}, {"side": "buy", "reserve_prices": {"a": 100}})


def closed(hall, mechanism="vcg", market=SALE, **settings):
    sale = hall.announce(market, mechanism, ["ann", "bo", "cy"], **settings)
    hall.bid(sale.keys["ann"], [("a", 10)])
    hall.bid(sale.keys["bo"], [("a", 90)])
    hall.close(sale.id)
    return sale.id


def evidence(hall, sale, value=None):
    outcome = hall.settle(sale, value)
    return hall.bids(sale), outcome, json.loads(hall.files(sale)["record.json"])


def failed(*evidence):
    return {check.name for check in live.verify(*evidence).checks if not check.passed}


def offers(*values):
    return [{"bundle": ["a"], "value": value} for value in values]


@pytest.mark.parametrize("market", [SALE, TENDER], ids=["sale", "tender"])
def test_a_receipt_binds_the_bids_as_written(hall, market):
    market, outcome, record = evidence(hall, closed(hall, market=market))
    assert failed(market, outcome, record) == set()
    for name, written in [
        ("bo", {"or": offers(90, 5)}),
        ("bo", {"or_of_xor": [offers(90, 5)]}),
        ("bo", {"or_of_xor": [offers(90), offers(0)]}),
        ("bo", {"divisible": offers(90, 5)}),
        ("bo", {"additive": {"a": 90}}),
        ("bo", offers(90, 5)),
        ("cy", {"additive": {"a": 0}}),
        ("cy", {"or": [{"bundle": {"a": 2}, "value": 1}]}),
    ]:
        data = market.to_dict()
        data["bidders"][name] = written
        forged = Auction.from_dict(data)
        again = mechanisms.run(forged, "vcg", outcome.seed)
        assert "receipts" in failed(forged, again, record), written


@pytest.mark.parametrize("announced", [SALE, TENDER], ids=["sale", "tender"])
def test_the_bids_and_the_outcome_are_held_to_the_announced_side_and_rules(hall, announced):
    market, outcome, record = evidence(hall, closed(hall, market=announced))
    rules = market.rules.to_dict()
    turned = {"side": "sell" if announced is TENDER else "buy", "reserve_prices": {"a": 100}}
    for other in [{}, rules | turned, rules | {"max_winners": 1}, {"reserve_prices": {"a": 50}}]:
        forged = Auction.from_dict(market.to_dict() | {"version": 2, "rules": other})
        again = mechanisms.run(forged, "vcg", outcome.seed)
        for pair in [(forged, again), (market, again), (forged, outcome)]:
            assert "announcement" in failed(*pair, record), other
    unstated = {name: value for name, value in again.to_dict().items() if name != "rules"}
    assert failed(market, unstated, record)


def test_a_value_function_has_no_receipt(hall):
    market, outcome, record = evidence(hall, closed(hall, "clock"))
    functions = {"ann": {"base": {"a": 500}, "factors": [1]}}
    forged = Auction.from_dict(market.to_dict() | {"version": 2, "value_functions": functions})
    assert "receipts" in failed(forged, mechanisms.run(forged, "clock", outcome.seed), record)


@pytest.mark.parametrize("name", ["posted-price", "batch-vcg", "lavi-swamy", "best-range"])
def test_the_mechanism_and_not_the_host_says_whether_it_needs_a_draw(hall, monkeypatch, name):
    with monkeypatch.context() as patch:
        patch.setitem(registry._REGISTRY, name, replace(registry.get(name), needs_draw=False))
        forged = evidence(hall, closed(hall, name))
    assert {"announcement", "seed"} <= failed(*forged)


@pytest.mark.parametrize("name", mechanisms.names(cautionary=True))
def test_a_mechanism_says_truly_what_its_seed_does(name):
    bids = {f"b{n}": [(["a", "b", "c"][n % 3 :][:2], 3 + n * 5 % 7)] for n in range(7)}
    market = suited(Auction(["a", "b", "c"], bids, {"max_bundle_size": 2}), name)
    mechanism = registry.get(name)
    options = {"batches": 2} if "batches" in mechanism.options else {}
    runs = [mechanisms.run(market, name, seed, **options) for seed in range(5)]
    assert mechanism.needs_draw or all(run.payments == runs[0].payments for run in runs)
    assert mechanism.fixes_lottery or all(run.lottery.length == 1 for run in runs)
    lotteries = {json.dumps(run.lottery.to_dict()["entries"]) for run in runs}
    assert (len(lotteries) == 1) == (mechanism.fixes_lottery or not mechanism.needs_draw)


START, DEADLINE, LATE = (f"2027-01-15T{hour}:00:00+00:00" for hour in ("08", "09", "10"))


def event(kind, time=START, **details):
    return {"time": time, "kind": kind, **details}


def rehashed(market, record):
    """The outcome and record that the host would have published, had these been the events."""
    board, announcement = record["board"], record["announcement_digest"]
    board["events"] = protocol.events_digest(record["events"])
    board["digest"] = protocol.board_digest(announcement, board["receipts"], board["events"])
    record["seed"] = protocol.seed_from(announcement, board["digest"], None, None)
    return market, mechanisms.run(market, "vcg", record["seed"]), resealed(record)


def resealed(record):
    covered = (record[name] for name in ("announcement_digest", "seed", "events"))
    return record | {"last_digest": protocol.last_digest(*covered)}


def test_events_that_the_hall_would_refuse_are_rejected(hall):
    sale = closed(hall, join=True, max_bidders=4, deadline=timedelta(hours=1))
    market, _, record = evidence(hall, sale)
    announced, close, drawn, settled = record["events"]
    visit = [event("joined", bidder="di"), event("removed", bidder="di")]
    crowd = [visit[0], *(each | {"bidder": "ed"} for each in visit), visit[1]]

    def faults(*events):
        return failed(*rehashed(market, json.loads(json.dumps(record | {"events": events}))))

    assert faults(announced, *visit, close, drawn, settled) == set()
    for before in [
        [announced],
        [drawn],
        [event("dealt")],
        [event("failed")],
        [event("removed", bidder="nobody")],
        [event("link replaced", bidder="nobody")],
        [event("link replaced", bidder="ann", time="soon")],
        [event("joining stopped"), *visit],
        [each | {"bidder": "ANN"} for each in visit],
        [each | {"time": LATE} for each in visit],
        [event("extended", deadline=START)],
        [event("extended", LATE, deadline=None)],
        [event("extended", deadline=None), event("extended", deadline=LATE)],
        visit * 2,
        crowd,
    ]:
        assert faults(announced, *before, close, drawn, settled) == {"events"}, before
    for after in [
        [close, event("removed", bidder="bo"), drawn, settled],
        [close, drawn, settled, event("removed", bidder="cy")],
        [close, visit[0], drawn, settled],
        [close, event("extended", deadline=LATE), drawn, settled],
        [close, event("new code"), drawn, settled],
        [close, close, drawn, settled],
        [close, event("lottery fixed"), drawn, settled],
        [close, drawn, drawn, settled],
        [close, drawn, event("cancelled"), settled],
        [close, drawn, settled, event("cancelled")],
        [close, settled],
        [close, drawn],
        [close | {"by": "deadline"}, drawn, settled],
        [close | {"time": LATE}, drawn, settled],
        [close | {"absent": []}, drawn, settled],
        [drawn, settled],
    ]:
        assert faults(announced, *after) == {"events"}, after


def test_a_lottery_must_be_fixed_before_its_draw(hall):
    market, outcome, record = evidence(hall, closed(hall, "lavi-swamy"), "3 1 6")
    record["events"][2:4] = record["events"][3], record["events"][2]
    assert failed(market, outcome, resealed(record)) == {"events"}


@pytest.mark.parametrize("seed", range(4))
def test_whatever_the_hall_allows_verifies(hall, clock, seed):
    rng, names = random.Random(seed), ["ann", "bo", "cy", "di", "ed"]
    deadline = timedelta(seconds=60)
    market = rng.choice([SALE, TENDER])
    sale = hall.announce(market, "vcg", names[:2], join=True, max_bidders=4, deadline=deadline)
    keys = dict(sale.keys)
    steps = [
        lambda name: keys.update({name: hall.join(hall.overview(sale.id).code or "", name)}),
        lambda name: keys.update({name: hall.replace_link(sale.id, name)}),
        lambda name: hall.bid(keys.get(name, ""), [("a", rng.randint(1, 9))] * rng.randint(0, 1)),
        lambda name: hall.remove(sale.id, name),
        lambda _: hall.stop_joining(sale.id),
        lambda _: hall.new_code(sale.id),
        lambda _: hall.extend(sale.id, rng.choice([None, *[timedelta(seconds=3.3)] * 5])),
    ]
    for step in rng.choices(steps, [4, 1, 4, 1, 1, 2, 1], k=40):
        clock.now += 4 * rng.random()
        with suppress(live.Refusal):
            step(rng.choice(names))
    hall.close(sale.id)
    assert failed(*evidence(hall, sale.id)) == set()


WITHOUT_EFFECT = "\u200b\u200d\u2060\u00ad\u034f\ufe0f\U000e0100\U000e0031\u180e\u17b4\u00a0"
WITHOUT_EFFECT += "\u2009\u3000\ufeff"
UNSEEN = "\u3164\u115f\u1160\uffa0\u200f\u2800\ue000\u0345\u02cc\u02bb\ua4f9\u0640\u01c0"
UNSEEN += WITHOUT_EFFECT
MISLEADING = [
    *(f"3 1{c} 6" for c in UNSEEN),
    "de\u034f\u0301s 3 1",  # the joiner keeps the accent off its letter, which changes the seed
    *[
        "\u0417 1 6",
        "3 1 \u0431",
        "3 l 6",
        "3 I 6",
        "1O 2",
        "\u01b7 1 6",
        "3 \u0661 6",
        "3 1 \u13ee",
    ],
    *[
        "\u0417\u0431",
        "dic\u0435 3 1 6",
        "3\u4e001\u4e006",
        "3 \u30fc 1",
        "3 \u2776 6",
        "3\u043010",
    ],
    *["\u0441\u0430\u0440 3", "кубики \u0417 1 6", "骰子3\u4e361", "\ua4d3\ua4f2\ua4da\ua4f0 3"],
]
PLAIN = ["3, 1, 6", "Würfel: 3\u20131\u20136", "Łódź 12", "кубики 3 и 6", "骰子 3 1 6", "三 一 六"]
PLAIN += [
    "サイコロ 3",
    "주사위 3",
    "ζάρια 3",
    "पासा 3 1",
    "نرد 3",
    "I rolled 3",
    "21°C",
    "x4o7Il0f",
    "\uff13 1",
]


def test_a_value_that_is_not_what_it_looks_like_is_refused(hall):
    sale, room = closed(hall, "posted-price"), hall.open_class("", ["ann"]).id
    hall.start_round(room, Auction(["a"], {"x": [("a", 5)]}), "posted-price")
    hall.close_round(room)
    for value in [*MISLEADING, "\u0663 \u0661", "\u06f3 \u06f1", "\u2682 1 6", "21º"]:
        for settle, subject in ((hall.settle, sale), (hall.settle_round, room)):
            with pytest.raises(InputError, match=r"U\+"):
                settle(subject, value)
    assert hall.notice(sale).seed is None


def test_verify_rejects_such_a_value_too(hall):
    market, _, record = evidence(hall, closed(hall, "posted-price"), "3 1 6")
    for value in [*MISLEADING, *PLAIN, "1º premio 5"]:
        hashes = record["announcement_digest"], record["board"]["digest"], None
        seed = protocol.seed_from(*hashes, value)
        drawn = mechanisms.run(market, "posted-price", seed)
        found = failed(market, drawn, resealed(record | {"public_value": value, "seed": seed}))
        misled = value in MISLEADING and value[3:4] not in set(WITHOUT_EFFECT)
        assert found == ({"seed"} if misled else set()), ascii(value)


def test_a_value_in_any_language_is_taken(hall):
    """Each gets as far as the refusal of a second draw."""
    sale = closed(hall)
    assert hall.settle(sale, "Würfel 1").payments == {"bo": 10}
    for value in PLAIN:
        with pytest.raises(live.Refusal, match="only once"):
            hall.settle(sale, value)


def test_the_hall_leaves_no_tie_to_the_solver(hall):
    market, outcome, record = evidence(hall, closed(hall))
    data = outcome.to_dict()
    assert data["reasons"]["ties"] == "rule"
    data["reasons"]["ties"] = "solver"
    assert failed(market, data, record) == {"announcement"}
    del data["reasons"]["ties"]  # as in an outcome from before the rule
    assert "announcement" in failed(market, data, record)
    assert "announcement" in failed(market, outcome, record | {"version": 1})
