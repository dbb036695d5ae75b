import random

import pytest

import mechanisms
from auction import Additive, Auction, Divisible, InputError, Or, Outcome
from auction.model.languages import expansion
from mechanisms.explaining.why import why
from mechanisms.posted_price import demand_queries
from tests.in_fractions import best_odds, reserve_of
from tests.in_parts import VALUES, live_unions, market_in_parts

LOTS = [f"lot {n}" for n in range(24)]


@pytest.fixture
def never_expand(monkeypatch):
    monkeypatch.setattr(expansion, "FEW_BUNDLES", -1)
    monkeypatch.setattr(demand_queries, "FEW_BUNDLES", -1)


def many_lots(bidders=8, **rules):
    rng = random.Random(3)
    bids = {f"b{n}": Additive({lot: rng.randint(1, 99) for lot in LOTS}) for n in range(bidders)}
    return Auction(
        LOTS, bids | {"few": Or([(LOTS[0], 90), (LOTS[1], 80)]), "xor": [(LOTS[2], 120)]}, rules
    )


def faults(market, data):
    return [c.name for c in mechanisms.verify(market, data).checks if not c.passed]


@pytest.mark.parametrize("values", VALUES)
def test_lavi_swamy_matches_fractional_vcg_over_all_bundles(values, never_expand):
    for seed in range(6):
        market = market_in_parts(seed, values)
        outcome, bids = mechanisms.run(market, "lavi-swamy", seed=1), live_unions(market)
        assert market.schedules.all_xor or "values" not in vars(market)
        factor = outcome.reasons["factor"]
        total = best_odds(market, bids, lambda _: 1)[0]
        assert outcome.reasons["lp_bound"] == float(total)
        for name in market.bidders:
            without = best_odds(market, [b for b in bids if b[0] != name], lambda _: 1)[0]
            own = [entry for entry in outcome.lottery.entries if entry.bidder == name]
            utility = sum(entry.odds * (entry.value - entry.payment) for entry in own)
            rounding = 1e-10 * sum(entry.value for entry in own)
            assert utility == pytest.approx((total - without) / factor, abs=rounding), seed
            assert all(reserve_of(market, e.bundle) <= e.payment <= e.value for e in own)
        assert not faults(market, outcome.to_dict()), seed


def test_unannounced_rules_are_read_as_from_the_expansion(never_expand):
    for seed in range(30):
        market = market_in_parts(seed, bidders=2)
        listed = Auction(
            dict(zip(market.items, market.supplies.tolist(), strict=True)),
            {name: market.bids(name) for name in market.bidders},
            market.rules,
        )
        ours, theirs = (mechanisms.run(each, "lavi-swamy", seed=1) for each in (market, listed))
        assert ours.guarantee == theirs.guarantee, seed
        said = [[w for w in o.warnings if not w.startswith("Set aside")] for o in (ours, theirs)]
        assert said[0] == said[1]


def test_a_dear_part_lifts_others_over_their_reserves_and_so_the_cap():
    bids = Additive(dict.fromkeys(LOTS, 1) | {LOTS[0]: 7})
    market = Auction(LOTS, {"ann": bids}, {"reserve_prices": dict.fromkeys(LOTS, 2)})
    outcome = mechanisms.run(market, "lavi-swamy", seed=1)
    assert outcome.reasons["factor"] == 6
    assert [(e.bundle, e.payment) for e in outcome.lottery.entries] == [({LOTS[0]: 1}, 2)]
    assert outcome.warnings[0].startswith("Set aside 23 bids below the reserve price")


def test_a_huge_bid_leaves_small_prices_exact():
    rich = Additive(dict.fromkeys(LOTS, 1e90))
    market = Auction(LOTS, {"rich": rich, "bo": Additive(dict.fromkeys(LOTS, 0.01))})
    outcome = mechanisms.run(market, "lavi-swamy", seed=1)
    assert [entry.payment for entry in outcome.lottery.entries] == [0.24]
    assert not faults(market, outcome)


def test_a_billion_units_are_filled_in_part():
    bids = {
        "ann": Divisible([({"coal": 6 * 10**8}, 18e8)]),
        "bo": Divisible([({"coal": 10**9}, 1e9)]),
    }
    market = Auction({"coal": 10**9}, bids, {"max_bundle_size": 10**9, "multi_unit_bids": True})
    outcome = mechanisms.run(market, "lavi-swamy", seed=1)
    won = [(e.bundle["coal"], e.payment) for e in outcome.lottery.entries]
    assert won == [(6 * 10**8, 6e8), (4 * 10**8, 0)]
    assert not faults(market, outcome)
    assert not faults(market, mechanisms.run(market, "posted-price", seed=1))


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "posted-price"])
def test_verify_finds_a_wrong_price_a_dropped_entry_and_a_worse_bundle(mechanism):
    market = many_lots(max_bundle_size=6)
    outcome = mechanisms.run(market, mechanism, seed=2)
    assert not faults(market, outcome.to_dict())
    row = next(n for n, e in enumerate(outcome.lottery.entries) if e.payment and len(e.bundle) > 2)

    def dearer(entries):
        entries[row]["payment"] *= 1 + 1e-7

    def smaller(entries):
        entry = entries[row]
        entry["bundle"].popitem()
        entry["value"] = market.value(entry["bidder"], entry["bundle"])

    for forge in (dearer, smaller, lambda entries: entries.pop(row)):
        data = outcome.to_dict()
        forge(data["lottery"]["entries"])
        assert "odds and prices" in faults(market, data)


@pytest.mark.parametrize("values", VALUES)
def test_posted_price_verifies_with_every_language_asked(values, never_expand):
    for seed in range(8):
        market = market_in_parts(seed, values, bidders=6)
        outcome = mechanisms.run(market, "posted-price", seed=seed)
        assert market.schedules.all_xor or "values" not in vars(market)
        assert not faults(market, outcome.to_dict()), seed


def test_no_report_moves_its_own_prices_or_gains():
    market = many_lots(4)
    honest = mechanisms.run(market, "posted-price", seed=5)

    def utility(outcome, name):
        won = outcome.winners.get(name)
        return market.value(name, won.bundle) - won.payment if won else 0

    for visit in honest.reasons["bidders"]:
        name, won = visit["bidder"], honest.winners.get(visit["bidder"])
        same = (
            [(dict(sorted(won.bundle.items(), key=lambda p: LOTS.index(p[0]))), 1e9)] if won else []
        )
        for lie in (same, Or([(LOTS[3], 1e-7)]), Additive(dict.fromkeys(LOTS, 1e30))):
            outcome = mechanisms.run(market.with_bids(name, lie), "posted-price", seed=5)
            seen = slice((visit["round"] or 0) + 1)
            assert visit["informs_only"] or (
                outcome.reasons["rounds"][seen] == honest.reasons["rounds"][seen]
            )
            assert utility(outcome, name) <= utility(honest, name)
            if won and lie is same:
                assert outcome.winners[name].payment == won.payment


def test_small_bidders_are_listed_however_large_the_others():
    rng = random.Random(1)
    bids = {f"b{n}": Additive({lot: rng.randint(1, 99) for lot in LOTS[:10]}) for n in range(5)}
    market = Auction(LOTS[:10], bids)
    listed = Auction(market.items, {name: market.bids(name) for name in market.bidders})
    ours, theirs = (mechanisms.run(each, "posted-price", seed=1) for each in (market, listed))
    assert not market.expands_cheaply
    assert ours.lottery.entries == theirs.lottery.entries
    assert ours.reasons["rounds"][:] == theirs.reasons["rounds"][:]


@pytest.mark.parametrize("mechanism", ["lavi-swamy", "posted-price"])
def test_an_outcome_of_a_large_expansion_verifies(mechanism):
    bids = {"ann": Or([(lot, 0.1) for lot in LOTS[:13]]), "bo": Or([(LOTS[0], 0.3)])}
    market = Auction(LOTS[:13], bids)
    listed = Auction(market.items, {name: market.bids(name) for name in market.bidders})
    data = mechanisms.run(listed, mechanism, seed=1).to_dict()
    del data["reasons"]["comparisons"]
    assert not faults(market, Outcome.from_dict(data))


def test_a_history_may_be_too_large_to_expand():
    market, past = many_lots(3), Auction(LOTS, {"old": Additive(dict.fromkeys(LOTS, 40))})
    outcome = mechanisms.run(market, "posted-price", seed=1, history=past)
    assert min(outcome.reasons["rounds"][0]["prices"]) > 0
    assert mechanisms.verify(market, outcome, history=past).ok
    assert mechanisms.run(market, "posted-price", history=market).guarantee.truthful == "no"


@pytest.mark.parametrize("mechanism", ["greedy", "best-range", "greedy-clarke"])
def test_a_mechanism_that_must_expand_names_those_that_need_not(mechanism):
    with pytest.raises(InputError, match="vcg, core, pay-as-bid, lavi-swamy and posted-price"):
        mechanisms.run(many_lots(), mechanism)


@pytest.mark.parametrize(
    ("mechanism", "words"),
    [("lavi-swamy", "none of its bids would leave it"), ("posted-price", "None of the bundles")],
)
def test_a_loser_is_told_why_with_no_expansion(mechanism, words):
    rules = {"max_bundle_size": 6, "reserve_prices": dict.fromkeys(LOTS[1:], 2)}
    market = many_lots(**rules).with_bids("low", Additive(dict.fromkeys(LOTS, 1e-9)))
    outcome = mechanisms.run(market, mechanism, seed=2)
    assert words in " ".join(why(market, outcome, "low"))
    for name in outcome.winners:
        assert why(market, outcome, name)[0].startswith(f"{name} wins lot")


def test_verify_finds_a_wrong_price_for_a_bidder_that_is_expanded_alone():
    market = many_lots(1, max_bundle_size=6).with_bids("few", Or([(lot, 999) for lot in LOTS[:9]]))
    data = mechanisms.run(market, "posted-price", seed=2).to_dict()
    assert not faults(market, data)
    (entry,) = (each for each in data["lottery"]["entries"] if each["bidder"] == "few")
    entry["payment"] += 1e-6
    assert "odds and prices" in faults(market, data)
