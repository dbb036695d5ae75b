import math
import pickle
from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
import mechanisms
from auction import Additive, Auction, InputError, Or, OrOfXor, Rules, ValueFunction
from auction.base import limits

SUPPLIES = {"a": 1, "b": 2, "c": 1, "d": 3}
BUNDLES = st.dictionaries(
    st.sampled_from(list(SUPPLIES)), st.integers(1, 2), min_size=1, max_size=2
)
GROUPS = st.lists(st.lists(st.tuples(BUNDLES, st.integers(0, 9)), max_size=3), max_size=4)
RULES = st.builds(Rules, st.none() | st.integers(1, 4), st.none() | st.booleans())


def allowed(rules, several=True):
    """Every bundle that the rules let a bidder win."""
    several = several and rules.multi_unit_bids is not False
    for units in product(*(range(1 + (n if several else 1)) for n in SUPPLIES.values())):
        if sum(units) <= (rules.max_bundle_size or math.inf):
            yield +Counter(dict(zip(SUPPLIES, units, strict=True)))


@given(GROUPS, RULES)
def test_or_of_xor_is_the_best_choice_from_each_group(groups, rules):
    market = Auction(SUPPLIES, {"x": OrOfXor(groups)}, rules)
    choices = [
        (sum((Counter(bundle) for bundle, _ in chosen), Counter()), sum(v for _, v in chosen))
        for chosen in product(*([({}, 0), *group] for group in groups))
    ]
    for bundle in allowed(rules):
        assert market.value("x", bundle) == max(v for used, v in choices if used <= bundle)
    assert auction.loads(auction.dumps(market)) == market


@given(st.lists(st.integers(0, 9), min_size=4, max_size=4), st.none() | st.integers(1, 4), RULES)
def test_additive_is_the_sum_of_the_best_items(prices, limit, rules):
    values = dict(zip(SUPPLIES, prices, strict=True))
    market = Auction(SUPPLIES, {"x": Additive(values, limit)}, rules)
    for bundle in allowed(rules):
        best = sorted(map(values.get, bundle), reverse=True)[:limit]
        assert market.value("x", bundle) == sum(best)


@given(RULES)
def test_a_function_is_asked_about_each_allowed_bundle_once(rules):
    asked = []

    def worth(bundle):
        asked.append(Counter(bundle))
        return math.sqrt(sum(bundle.values())) + 3 * ("a" in bundle and "d" in bundle)

    market = Auction(SUPPLIES, {"x": worth}, rules)
    bundles = [b for b in allowed(rules, several=rules.multi_unit_bids) if b]
    assert len(asked) == len(bundles) and all(bundle in asked for bundle in bundles)
    assert all(market.value("x", bundle) == worth(bundle) for bundle in bundles)


def test_a_bidder_stays_one_bidder_in_its_place():
    market = Auction(["a"], {"x": [("a", 1)]}).with_bids("y", [("a", 2)])
    changed = market.with_bids("x", Additive({"a": 5}))
    assert (changed.bidders, changed.values.tolist()) == (("x", "y"), [5, 2])


def test_a_new_cap_expands_anew_until_the_bids_are_replaced():
    market = Auction(list("abc"), {"x": Or([(i, 1) for i in "abc"])}, Rules(max_bundle_size=1))
    assert [len(market.with_rules(max_bundle_size=t).values) for t in (1, 2, None)] == [3, 6, 7]
    assert len(market.with_bids("x", [("a", 9)]).with_rules(max_bundle_size=3).values) == 1


def test_a_bid_above_the_cap_is_set_aside_with_a_warning():
    market = Auction(list("ab"), {"x": Or([(["a", "b"], 5), ("a", 1)])}, Rules(max_bundle_size=1))
    outcome = mechanisms.run(market, "vcg")
    assert outcome.welfare == 1 and "above the bundle cap" in outcome.warnings[0]


def test_a_function_reaches_workers_and_files_as_its_bids():
    market = Auction(list("ab"), {"x": ValueFunction(lambda bundle: len(bundle), ["b"])})
    assert pickle.loads(pickle.dumps(market)) == market
    assert market.to_dict()["bidders"] == {"x": [{"bundle": ["b"], "value": 1}]}


ITEMS = [f"i{n}" for n in range(100)]


@pytest.mark.parametrize(
    "language",
    [
        Or([(item, 1) for item in ITEMS]),
        Additive(dict.fromkeys(ITEMS, 1)),
        ValueFunction(lambda bundle: pytest.fail("counting comes first")),
    ],
    ids=["or", "additive", "function"],
)
def test_an_expansion_is_counted_before_it_is_made(language):
    count = sum(math.comb(100, size) for size in range(1, 6))
    with pytest.raises(InputError, match=f"expand to {count:,} bundles.*cap below 5"):
        Auction(ITEMS, {"x": language}, Rules(max_bundle_size=5)).bids("x")
    with pytest.raises(InputError, match=r"at least .* announce a bundle cap"):
        Auction(ITEMS, {"x": language}).bids("x")


def test_overlapping_bids_are_held_to_the_limit_as_they_expand(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANSION", 100)
    rivals = Or([(["i0", item], 1) for item in ITEMS[1:]])
    assert len(Auction(ITEMS, {"x": rivals}).values) == 99
    with pytest.raises(InputError, match="too many ways"):
        Auction(ITEMS, {"x": Or([(ITEMS[:20], 1), *((item, 1) for item in ITEMS[:20])])}).bids("x")


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        (lambda bundle: -1, "bidders.x: the value of north must be a finite number"),
        (lambda bundle: None, "but is 'None'"),
        (Additive({"nort": 1}), "bidders.x: unknown item 'nort'; did you mean 'north'"),
    ],
)
def test_bad_languages(bids, message):
    with pytest.raises(InputError, match=message):
        Auction(["north"], {"x": bids})


def test_the_audit_lies_for_such_bidders_too():
    bidders = {"x": Or([("a", 9), ("b", 4)]), "y": Additive({"a": 5, "b": 6})}
    market = Auction(["a", "b"], bidders, Rules(max_bundle_size=2))
    assert mechanisms.audit(market, "pay-as-bid", workers=1).manipulable
    assert not mechanisms.audit(market, "lavi-swamy", workers=1).manipulable
