"""The plain ways that the product is measured against. They call highspy and cvxpy directly."""

import time

import highspy
import numpy as np
from scipy.sparse import csc_array, vstack

from auction import Auction


def model(market: Auction, integer: bool = False) -> highspy.Highs:
    """The allocation problem in a fresh HiGHS: a row for each item, then one for each bidder."""
    count = len(market.values)
    parts = market.bundle_units.astype(float), market.bundle_items, market.bundle_starts
    takes = csc_array(parts, shape=(len(market.items), count))
    owns = csc_array(
        (np.ones(count), (market.owners, np.arange(count))), (len(market.bidders), count)
    )
    matrix = vstack([takes, owns], format="csc")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.sense_, lp.col_cost_ = highspy.ObjSense.kMaximize, np.array(market.values)
    lp.col_lower_, lp.col_upper_ = np.zeros(count), np.ones(count)
    lp.row_lower_ = np.full(matrix.shape[0], -np.inf)
    lp.row_upper_ = np.append(market.supplies, np.ones(len(market.bidders)))
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * count
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", 0.0)
    highs.passModel(lp)
    return highs


def one_lp(market: Auction) -> float:
    """The seconds of one cold solve, without building the model."""
    highs = model(market)
    began = time.perf_counter()
    highs.run()
    return time.perf_counter() - began


def warm_loop(market: Auction, sample: int | None = None) -> float:
    """The seconds of one LP and a restart from its basis for each winner, or from a sample."""
    began = time.perf_counter()
    highs = model(market)
    highs.run()
    basis, winners = highs.getBasis(), _winners(market, highs.getSolution().col_value)
    middle, chosen = time.perf_counter(), _spread(winners, sample)
    for row in (chosen + len(market.items)).tolist():
        highs.changeRowBounds(row, -np.inf, 0)
        highs.setBasis(basis)
        highs.run()
        highs.getObjectiveValue()
        highs.changeRowBounds(row, -np.inf, 1)
    return middle - began + (time.perf_counter() - middle) * len(winners) / len(chosen)


def cvxpy_loop(market: Auction, sample: int) -> float:
    """The seconds of the reference model solved afresh for each winner, from a sample of them."""
    from auction.model.eligible import eligible_bids
    from mechanisms.lavi_swamy.reference import fractional_optimum

    eligible, began = eligible_bids(market), time.perf_counter()
    winners = np.unique(eligible.owners[fractional_optimum(eligible).shares > 1e-9])
    middle, chosen = time.perf_counter(), _spread(winners, sample)
    for winner in chosen.tolist():
        fractional_optimum(eligible, winner)
    return middle - began + (time.perf_counter() - middle) * len(winners) / len(chosen)


def mip_loop(market: Auction) -> float:
    """The seconds of exact VCG by one fresh MIP, and another for each winner."""
    began = time.perf_counter()
    highs = model(market, integer=True)
    highs.run()
    for winner in _winners(market, np.round(highs.getSolution().col_value)).tolist():
        highs = model(market, integer=True)
        highs.changeRowBounds(len(market.items) + winner, -np.inf, 0)
        highs.run()
    return time.perf_counter() - began


def _winners(market: Auction, shares: np.ndarray) -> np.ndarray:
    return np.unique(market.owners[np.array(shares) > 1e-9])


def _spread(winners: np.ndarray, sample: int | None) -> np.ndarray:
    return winners if sample is None else winners[:: max(len(winners) // sample, 1)]
