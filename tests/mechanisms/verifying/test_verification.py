import json

import pytest
from hypothesis import given, settings

import mechanisms
from auction import Auction, InputError, Outcome
from mechanisms import registry, run, verify
from mechanisms.verifying import lp_without_bidder as removal
from tests.markets import markets, random_market, suited
from tests.mechanisms.published import THREE_LOCALS, single_minded

NAMES = mechanisms.names(cautionary=True)
MARKET = random_market(2, items=8, bidders=14)


def bare(outcome):
    """The outcome without its totals, which would give a careless forger away."""
    data = outcome.to_dict()
    return {key: data[key] for key in ("mechanism", "seed", "options", "lottery", "reasons")}


def faults(market, data, name="odds and prices"):
    (check,) = (check for check in verify(market, data).checks if check.name == name)
    return "" if check.passed else "\n".join(check.lines)


@pytest.mark.parametrize("name", NAMES)
def test_every_mechanism_has_its_checks(name):
    checks = verify(market := suited(MARKET, name), run(market, name, 1)).checks
    assert {check.status for check in checks} == {"passed"}


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=20)
@given(market=markets())
def test_no_false_alarm(name, market):
    verification = verify(market := suited(market, name), run(market, name, 5).to_dict())
    assert verification.ok, str(verification)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
@pytest.mark.parametrize("name", [name for name in NAMES if mechanisms.get(name).uses_money])
def test_a_changed_price_or_a_dropped_entry_is_named(name, scale):
    market = suited(random_market(2, items=8, bidders=14, scale=scale), name)
    outcome = run(market, name, 1)
    rows = [row for row, entry in enumerate(outcome.lottery.entries) if entry.payment]
    assert rows
    for row in rows[:3]:
        data = bare(outcome)
        entry = data["lottery"]["entries"][row]
        entry["payment"] *= 1.01 if row % 2 else 0.99
        assert f"'{entry['bidder']}'" in faults(market, data)
        del data["lottery"]["entries"][row]
        assert f"'{entry['bidder']}'" in faults(market, data)


@pytest.mark.parametrize("name", NAMES)
def test_an_added_entry_is_named(name):
    data = bare(run(market := suited(MARKET, name), name, 1))
    entries = data["lottery"]["entries"]
    loser = min(set(MARKET.bidders) - {entry["bidder"] for entry in entries})
    added = {"bidder": loser, "payment": 0, "intervals": entries[0]["intervals"]}
    entries.append(added | MARKET.bids(loser)[0].to_dict())
    assert f"'{loser}'" in faults(market, data)


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range"])
def test_the_odds_of_each_entry_count_however_small_its_bid(name):
    pairs = ["ab", "bc", "ac", "de", "fg", "hi", "jk"]
    market = single_minded([*((pair, 1e6) for pair in pairs), ("xy", 0.01), ("yz", 0.004)])
    outcome = run(market, name, 1)
    assert len(outcome.lottery.entries) == 8
    for row, entry in enumerate(outcome.lottery.entries):
        data = bare(outcome)
        shorter = [[start, end - (end - start) // 50] for start, end in entry.intervals]
        data["lottery"]["entries"][row]["intervals"] = shorter
        (line,) = faults(market, data).splitlines()
        assert f"'{entry.bidder}'" in line


def test_prices_are_checked_from_hints(monkeypatch):
    monkeypatch.setattr(removal, "_WORTH_COMPILING", 0)
    bids = [([f"i{n // 2}", f"i{n // 2 + 1 + n % 2}"], 50 + n * n % 41) for n in range(200)]
    market = single_minded(bids)
    data = bare(run(market, "lavi-swamy", 1))
    assert verify(market, data).ok
    entries = data["lottery"]["entries"]
    for entry in entries:
        entry["payment"] += 0.01
    assert len(faults(market, data).splitlines()) == len(entries)


@pytest.mark.parametrize("name", ["lavi-swamy", "best-range", "vcg", "core", "pay-as-bid"])
def test_another_optimum_is_no_forgery(name):
    market = single_minded([("a", 5), ("a", 5)])
    data = bare(run(market, name, 1))
    data["reasons"].pop("ties", None)
    for bidder in market.bidders:
        data["lottery"]["entries"][0]["bidder"] = bidder
        assert verify(market, data).ok


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        ((12, 12, 12), "not in the core"),
        ((15, 15, 15), "above the least"),
        ((15, 13, 13), "nearer"),
    ],
)
def test_each_condition_on_core_prices(prices, cause):
    market = single_minded(THREE_LOCALS)
    data = bare(run(market, "core"))
    for entry, price in zip(data["lottery"]["entries"], prices, strict=True):
        entry["payment"] = price
    assert cause in faults(market, data)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"fingerprint": "0"}, "fingerprint"),
        ({"rules": {"max_bundle_size": 4, "multi_unit_bids": False}}, "rules"),
        ({"seed": 2}, "draw"),
        ({"seed": None}, "draw"),
        ({"expected_revenue": 1e-3}, "winners and totals"),
        ({"winners": {"b0": {"bundle": ["i0"], "value": 1, "payment": 0}}}, "winners and totals"),
        ({"guarantee": {"truthful": "dominant-strategy"}}, "guarantee"),
        ({"guarantee": {"truthful": "no", "ratio": 2.9}}, "guarantee"),
        ({"lottery": {"length": 2, "draw": 2, "entries": []}}, "timeline"),
    ],
)
def test_each_general_check(change, check):
    verification = verify(MARKET, run(MARKET, "lavi-swamy", 1).to_dict() | change)
    assert [each.name for each in verification.checks if not each.passed] == [check]


def test_one_oversold_tick_and_an_invented_bid():
    market = single_minded([("ab", 2), ("bc", 2), ("ac", 2)])
    data = bare(run(market, "lavi-swamy", 1))
    for row, entry in enumerate(data["lottery"]["entries"]):
        entry["intervals"] = [[10 * row, 10 * row + 10 + (row == 0)]]
    assert "on tick 10" in faults(market, data, "every tick is feasible")
    entry["value"] = 3
    assert "'b3'" in faults(market, data, "entries are bids")


def test_rules_that_the_file_lacks_are_taken_on_trust_and_said():
    market = Auction(["a"], {"ann": [("a", 5)]})
    verification = verify(market, run(market.with_rules(reserve_prices={"a": 2}), "vcg"))
    assert verification.ok
    assert "taken from the outcome" in str(verification)


def test_a_mechanism_of_ones_own_is_verified_only_by_its_check(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    outcome = Outcome.from_winners("mine", {})
    assert not verify(MARKET, outcome).ok
    for lines in ([], ["wrong"]):
        mechanisms.register("mine", run, check=lambda market, outcome, lines=lines: lines)
        assert verify(MARKET, outcome).ok == (not lines)
    mechanisms.register("mine", run, check=lambda market, outcome: False)
    with pytest.raises(InputError, match="must yield a line"):
        verify(MARKET, outcome)


def test_the_command(cli, tmp_path):
    path = tmp_path / "outcome.json"
    cli("run", "spectrum", "--output", path)
    assert cli("verify", "spectrum", path).returncode == 0
    data = json.loads(path.read_text())
    data["lottery"]["draw"] = -1
    path.write_text(json.dumps(data))
    result = cli("verify", "spectrum", path, "--json")
    assert (result.returncode, json.loads(result.stdout)["ok"]) == (1, False)
    path.write_text("{")
    assert cli("verify", "spectrum", path).returncode == 2
