"""Core prices for many profiles of bids at once, in floats."""

import numpy as np
from scipy.optimize import nnls

from auction.base.arrays import Flags, Floats, Ints
from mechanisms.common.array_prices import ArrayPrices, Profiles

_FAR = 1e3
"""How far below the core its target is put, in units of the core's width.

From far enough along (-1, ..., -1), the nearest point of a polytope is one of least total, and
of those the nearest to where the target was (Mangasarian and Meyer's exact regularisation).
"""


def _prices(profiles: Profiles, *, nearest: str = "vcg") -> Floats:
    takes_part, totals, best, bids = profiles
    room = profiles.contributions()
    vcg = bids - room
    aim = {"vcg": vcg, "zero": np.zeros_like(bids), "bids": bids}[nearest]
    return vcg + core_raises(takes_part, totals, best, room, aim - vcg)


PRICES = ArrayPrices(_prices, cost=4)


def core_raises(
    takes_part: Flags, totals: Floats, best: Ints, room: Floats, target: Floats
) -> Floats:
    """The least raises of VCG's prices that reach the core, and of those the nearest to `target`.

    Allocation a has bidder i where `takes_part[a, i]`, and is worth `totals[a, p]` in profile p.
    `best` wins there, and VCG leaves each winner its `room`.
    """
    raises = np.zeros(room.shape)
    for allocation in np.flatnonzero(np.bincount(best)):
        if len(winners := np.flatnonzero(takes_part[allocation])) < 2:
            continue
        profiles = np.flatnonzero(best == allocation)
        kept, aim = (each[winners].take(profiles, axis=1) for each in (room, target))
        worth = totals.take(profiles, axis=1)
        groups, offers = _best_offers(~takes_part[:, winners], worth)
        shortfalls = groups @ kept - (worth[allocation] - offers)
        raises[np.ix_(winners, profiles)] = _raises(groups, shortfalls, kept, aim)
    return raises


def _best_offers(left_out: Flags, totals: Floats) -> tuple[Floats, Floats]:
    """Each group of winners that some allocation leaves out, and the most that those are worth."""
    codes = left_out @ (1 << np.arange(left_out.shape[1]))
    distinct, first = np.unique(codes, return_index=True)
    offers = [totals[codes == code].max(axis=0) for code in distinct]
    return left_out[first].astype(float), np.array(offers)


def _raises(groups: Floats, shortfalls: Floats, room: Floats, target: Floats) -> Floats:
    """The raises within `room` that meet each group's shortfall, least and nearest to `target`."""
    most = np.maximum(shortfalls.max(axis=0), 0)
    if len(room) == 2:
        even = (most + target[0] - target[1]) / 2
        first = np.clip(even, np.maximum(most - room[1], 0), np.minimum(room[0], most))
        return np.array([first, most - first])
    raises, identity = np.zeros(room.shape), np.eye(len(room))
    widths = np.maximum(room, np.abs(target)).max(axis=0)
    blocked = np.flatnonzero((most > 1e-9 * widths) & (widths > 0))
    normals, unit = np.vstack([groups, identity, -identity]), _FAR * widths[blocked]
    limits = np.vstack([shortfalls, 0 * room, -room])[:, blocked] / unit
    start = target[:, blocked] / unit - 1
    raises[:, blocked] = (start + _shortest(normals, limits - normals @ start - 1e-13)) * unit
    return np.clip(raises, 0, room)


def _shortest(normals: Floats, limits: Floats) -> Floats:
    """For each column of `limits`, the shortest x with `normals` x at least that.

    Lawson and Hanson's reduction to NNLS solves one. The constraints that bind there are then
    tried on the rest, and settle all those whose conditions of optimality they meet.
    """
    size, pending = normals.shape[1], np.arange(limits.shape[1])
    found, last = np.zeros((size, len(pending))), np.eye(size + 1)[-1]
    while len(pending):
        matrix = np.vstack([normals.T, limits[:, pending[0]]])
        weights = nnls(matrix, last, maxiter=100 * len(limits))[0]
        residual = matrix @ weights - last
        found[:, pending[0]], pending = -residual[:-1] / residual[-1], pending[1:]
        rest, inverse = limits[:, pending], np.linalg.pinv(normals[weights > 0])
        points = inverse @ rest[weights > 0]
        slack = normals @ points - rest
        fits = (slack >= -1e-12).all(axis=0) & (slack[weights > 0] <= 1e-12).all(axis=0)
        fits &= (inverse.T @ points >= -1e-12).all(axis=0)
        found[:, pending[fits]], pending = points[:, fits], pending[~fits]
    return found
