import pandas
import pytest
from hypothesis import given, settings

import mechanisms
from auction import Additive, Auction, Divisible, InputError, Or, OrOfXor, Outcome
from mechanisms import run
from tests.market_kinds import KINDS, for_any_kind
from tests.markets import markets, suited

BIDS = {"ann": [("a", 10), (["a", "b"], 8)], "bo": [("a", 7), ({"b": 2}, 6)], "cy": [("b", 2)]}
SALE = Auction({"a": 1, "b": 2}, BIDS)
TENDER = SALE.with_rules(side="buy", reserve_prices={"a": 20})
A, B, BOTH = {"a": 1}, {"b": 1}, {"a": 1, "b": 1}


def returning(*entries, length=1):
    """A mechanism with these entries: a bidder, bundle and value, and perhaps ticks and a price."""

    def entry(bidder, bundle, value, ticks=(0, length), payment=0):
        keys = "bidder", "bundle", "value", "intervals", "payment"
        return dict(zip(keys, (bidder, bundle, value, [ticks], payment), strict=True))

    lottery = {"length": length, "draw": 0, "entries": [entry(*each) for each in entries]}
    return lambda market, seed: Outcome.from_dict({"mechanism": "mine", "lottery": lottery})


def alone(bids, **rules):
    return Auction({"a": 9, "b": 9}, {"ann": bids}, rules)


def offering(bids):
    return alone(bids, side="buy", reserve_prices={"a": 50, "b": 50})


def first_bids(market, seed):
    winners = {name: (bids[0], 0) for name in market.bidders if (bids := market.bids(name))}
    return Outcome.from_winners("first", winners)


INVALID = [
    (SALE, first_bids, "2 units of 'a', but the supply is 1"),
    (SALE, returning(("ann", A, 10, (0, 6)), ("bo", A, 7, (5, 9)), length=9), "on tick 5"),
    (SALE, returning(("di", A, 0)), "'di' wins, but is not a bidder"),
    (SALE, returning(("ann", {"c": 1}, 0)), "'c', which is not an item"),
    (SALE, returning(("bo", A, 7), ("bo", {"b": 2}, 6)), "'bo' wins 2 times at once"),
    (SALE, returning(("ann", A, 11)), "a value of 11, but it bid 10"),
    (SALE, returning(("ann", A, 9)), "a value of 9, but it bid 10"),
    (SALE, returning(("ann", A, 8)), "a value of 8, but it bid 10"),
    (SALE, returning(("bo", B, 6)), "a value of 6, but it bid 0"),
    (SALE, returning(("ann", A, 10, (0, 1), 1e308), ("cy", B, 2, (0, 1), 1e308)), "finite"),
    (SALE, returning(("ann", A, float("nan"))), "finite"),
    (SALE, lambda market, seed: Outcome("mine", {}), "whose lottery is a dict"),
    (SALE.with_rules(max_bundle_size=1), returning(("ann", BOTH, 8)), "the bundle cap is 1"),
    (SALE.with_rules(multi_unit_bids=False), returning(("bo", {"b": 2}, 6)), "several units"),
    (SALE.with_rules(max_winners=1), returning(("ann", A, 10), ("cy", B, 2)), "the limit is 1"),
    (TENDER, returning(("cy", B, 2)), "buys 1 unit of 'b', but the need is 2"),
    (TENDER, returning(("bo", {"b": 2}, 6, (0, 3)), length=4), "0 units of 'b' on tick 3"),
    (TENDER, returning(("cy", {"b": 2}, 2)), "none of its offers covers"),
    (TENDER, returning(("bo", {"b": 2}, 5)), "a cost of 5, but it offered 6"),
    (alone(Or([("a", 3), ("b", 4)])), returning(("ann", BOTH, 6)), "but it bid 7"),
    (alone(OrOfXor([[("a", 3), ("b", 4)]])), returning(("ann", BOTH, 7)), "but it bid 4"),
    (alone(Additive({"a": 3, "b": 4}, 1)), returning(("ann", BOTH, 7)), "but it bid 4"),
    (alone(Divisible([({"a": 4}, 8)])), returning(("ann", {"a": 3}, 5)), "but it bid 6"),
    (offering(Or([("a", 3), ("b", 4)])), returning(("ann", BOTH, 8)), "but it offered 7"),
]


@pytest.mark.parametrize(("market", "mechanism", "cause"), INVALID)
def test_an_impossible_outcome_is_refused_with_its_cause(market, mechanism, cause):
    with pytest.raises(InputError, match=cause):
        run(market, for_any_kind(mechanism))


VALID = [
    (SALE, returning(("ann", A, 10, (0, 5)), ("bo", A, 7, (5, 9)), length=9)),
    (SALE, returning(("ann", BOTH, 8))),
    (SALE, returning(("ann", BOTH, 10))),
    (SALE, returning(("ann", A, 10, (0, 1), -50), ("cy", B, 2, (0, 1), 1e9))),
    (SALE.with_rules(max_winners=1), returning(("ann", A, 10), ("bo", {}, 0, (0, 1), 7))),
    (TENDER, returning(("bo", {"b": 2}, 6), ("cy", B, 2))),
    (TENDER, returning(("ann", B, 8), ("cy", B, 2))),
    (offering([(BOTH, 4)]).with_rules(max_bundle_size=1), returning(("ann", A, 4))),
    (offering(Additive({"a": 0})), returning(("ann", A, 0))),
    (offering(Or([("a", 3), ("b", 4), (BOTH, 5)])), returning(("ann", BOTH, 7))),
    (alone(Or([("a", 3), ("b", 4), (BOTH, 5)])), returning(("ann", BOTH, 5))),
    (alone(Divisible([({"a": 4}, 8), ({"a": 4}, 4)])), returning(("ann", {"a": 3}, 4))),
]


@pytest.mark.parametrize(("market", "mechanism"), VALID)
def test_a_possible_outcome_passes_however_odd(market, mechanism):
    checked = run(market, for_any_kind(mechanism))
    assert checked.lottery.to_dict() == mechanism(market, 0).lottery.to_dict()


@pytest.mark.parametrize("market", KINDS.values(), ids=KINDS)
def test_vcg_passes_as_a_users_mechanism_in_every_kind_of_market(market):
    assert run(market, for_any_kind(lambda bids, seed: run(bids, "vcg", seed)), 0) == run(
        market, "vcg", 0
    )


@pytest.mark.parametrize("name", mechanisms.names())
@settings(max_examples=5)
@given(market=markets(bidders=4))
def test_each_built_in_mechanism_passes_as_a_users_mechanism(name, market):
    market = suited(market, name)
    assert run(market, lambda bids, seed: run(bids, name, seed), 0) == run(market, name, 0)


TOOLS = {
    "run by its path": lambda: run(SALE, mechanisms.Mechanism("mine", f"{__name__}:first_bids")),
    "audit": lambda: mechanisms.audit(SALE, first_bids),
    "announced": lambda: mechanisms.announced(SALE, first_bids),
    "utility_curve": lambda: mechanisms.utility_curve(SALE, first_bids, "ann", [1]),
    "equilibrium": lambda: mechanisms.equilibrium(SALE, first_bids),
    "explain": lambda: mechanisms.explain(SALE, first_bids(SALE, 0)),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_every_tool_refuses_an_impossible_outcome(tool):
    with pytest.raises(InputError, match="the supply is 1"):
        TOOLS[tool]()


def test_a_comparison_and_a_sweep_give_the_cause_and_no_share():
    (row,) = mechanisms.compare(SALE, first_bids).rows
    assert (row.outcome, row.share) == (None, None)
    assert "the supply is 1" in row.error
    (cell,) = mechanisms.sweep(SALE, [first_bids], seeds=[0], workers=1).table.to_dict("records")
    assert cell["status"] == "failed"
    assert pandas.isna(cell["welfare_share"])
    assert "the supply is 1" in cell["error"]


@pytest.mark.parametrize(
    "constraint",
    [
        {"kind": "units", "bidders": ["ann"], "max": 0},
        {"kind": "winners", "max": 1},
        {"kind": "spend", "items": ["a"], "max": 9.99},
        {"kind": "spend", "per": "bidder", "max_share": 0.6},
    ],
)
def test_an_award_must_keep_to_the_constraints(constraint):
    market = SALE.with_rules(constraints=[constraint | {"name": "the limit"}])

    def tagged(*entries):
        return mechanisms.Mechanism("mine", returning(*entries), constraints=[constraint["kind"]])

    assert not run(market, tagged()).winners
    with pytest.raises(InputError, match="breaks the constraint 'the limit'"):
        run(market, tagged(("ann", A, 10), ("bo", {"b": 2}, 6)))
