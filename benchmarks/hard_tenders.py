"""Exact `vcg` against a loop of fresh CP-SAT solves, and `pay-as-bid --gap` on a large tender.

    python -m benchmarks.hard_tenders [--peer PYTHON] [--files FOLDER] [--seeds N] [--only NAME ...]

PYTHON is an interpreter that has `ortools`, which runs `cp_sat_peer.py` in a process of its own.
FOLDER holds markets named like `jobs-1.json`; without it, such markets are generated. Each time is
that of the first run on a market, in CPU seconds on one core, with only the compiling done before.
Every price must agree with the peer's to the cent. A peer that runs out of time is marked ">".
"""

import argparse
import json
import math
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import highspy
import numpy as np

import mechanisms
from auction import Auction
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.offers import offers_of
from benchmarks import tenders
from benchmarks.measuring import apart, peak_megabytes

KINDS = {
    "even-tender": tenders.even_tender,
    "unit-tender": tenders.unit_tender,
    "jobs": tenders.jobs,
}
GAP = 0.01


def main() -> None:
    """Print a row for each market."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", default=sys.executable)
    parser.add_argument("--files", type=Path)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", nargs="+", default=[*KINDS, "cores", "gap"])
    parser.add_argument("--limit", type=float, default=120, help="seconds for each of its solves")
    given = parser.parse_args()
    mechanisms.run(Auction.from_dict(tenders.unit_tender(0)), "vcg", time_limit=600)
    print(f"{'market':16}{'vcg':>8}{'CP-SAT':>9}{'ratio':>8}")
    means = {}
    for kind in (kind for kind in KINDS if kind in given.only):
        ratios = [_against_the_loop(given, kind, seed + 1) for seed in range(given.seeds)]
        means[kind] = geometric_mean(ratios)
        print(f"{kind + ', geometric mean':33}{means[kind]:8.1f}", flush=True)
    if means.keys() == KINDS.keys():
        print(f"{'all, geometric mean':33}{geometric_mean(means.values()):8.1f}")
    if "cores" in given.only:
        _two_cores(Auction.from_dict(_scenario(given, "jobs", 1)))
    if "gap" in given.only:
        _within_a_gap(given)


def _scenario(given: argparse.Namespace, kind: str, seed: int) -> tenders.Scenario:
    if given.files is None:
        return KINDS[kind](seed)
    return json.loads((given.files / f"{kind}-{seed}.json").read_text(encoding="utf-8"))


def _peer(given: argparse.Namespace, scenario: tenders.Scenario, **job: float) -> Any:
    asked = json.dumps({"scenario": scenario, "limit": given.limit, **job})
    command = [given.peer, str(Path(__file__).with_name("cp_sat_peer.py"))]
    done = subprocess.run(command, input=asked, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout)


def _against_the_loop(given: argparse.Namespace, kind: str, seed: int) -> float:
    market, began = Auction.from_dict(scenario := _scenario(given, kind, seed)), time.process_time()
    outcome = mechanisms.run(market, "vcg", workers=1, time_limit=3600)
    ours, peer = time.process_time() - began, _peer(given, scenario)
    sign = -1 if market.rules.side == "buy" else 1
    ended = not any(map(math.isnan, [peer["total"], *peer["gains"].values()]))
    assert not abs(peer["total"] - sign * 100 * outcome.reasons["optimum"]) > 0.5
    for name, gain in peer["gains"].items():  # under a tie the bids may differ, but not the gains
        won = outcome.winners.get(name)
        assert not abs(gain - (sign * 100 * (won.value - won.payment) if won else 0)) > 0.5, name
    mark, ratio = "" if ended else ">", peer["seconds"] / ours
    theirs = f"{mark}{peer['seconds']:.2f}"
    print(f"{f'{kind}-{seed}':16}{ours:8.2f}{theirs:>9}{f'{mark}{ratio:.1f}':>8}", flush=True)
    return ratio


def _two_cores(market: Auction) -> None:
    times = []
    for workers in (1, 2):
        began = time.perf_counter()
        mechanisms.run(market, "vcg", workers=workers, time_limit=3600)
        times.append(time.perf_counter() - began)
    print(f"\njobs-1 on two cores: {times[0] / times[1]:.2f} times the speed of one")


def _within_a_gap(given: argparse.Namespace) -> None:
    print(f"\n{'carriers, lanes':16}{'to solver':>10}{'in all':>8}{'MB':>6}{'gap':>8}", end="")
    print(f"{'HiGHS':>8}{'CP-SAT':>8}")
    for carriers in (25, 100):
        scenario = tenders.freight(1, carriers, 10 * carriers)
        before, ours, megabytes, gap = apart(_paid_as_bid, scenario)
        peer = _peer(given, scenario, gap=GAP)
        theirs = f"{'>' * math.isnan(peer['total'])}{peer['seconds']:.1f}"
        row = f"{f'{carriers}, {10 * carriers}':16}{before:10.2f}{ours:8.2f}{megabytes:6.0f}"
        print(f"{row}{gap:8.4f}{apart(_plain_highs, scenario, given.limit):8.1f}{theirs:>8}")


def _paid_as_bid(scenario: tenders.Scenario) -> tuple[float, float, float, float]:
    """The seconds up to the solver and in all, the peak memory, and the gap proven."""
    mechanisms.run(Auction.from_dict(tenders.freight(0, 5, 10)), "pay-as-bid", gap=GAP)
    market, began = Auction.from_dict(scenario), time.process_time()
    outcome = mechanisms.run(market, "pay-as-bid", gap=GAP, workers=1, time_limit=3600)
    ours, market, began = (
        time.process_time() - began,
        Auction.from_dict(scenario),
        time.process_time(),
    )
    Formulation(offers_of(market))
    return time.process_time() - began, ours, peak_megabytes(), outcome.reasons["gap"]


def _plain_highs(scenario: tenders.Scenario, limit: float) -> float:
    """HiGHS with its default options, on the program that we make."""
    program, highs = Formulation(offers_of(Auction.from_dict(scenario))).program, highspy.Highs()
    graph, model, began = program.graph, highspy.HighsLp(), time.process_time()
    model.num_col_, model.num_row_ = graph.edge_count, graph.vertex_count
    model.col_cost_, model.col_lower_, model.col_upper_ = (
        -graph.weights,
        0 * program.upper,
        program.upper,
    )
    model.row_lower_, model.row_upper_ = np.full(graph.vertex_count, -np.inf), graph.capacities
    model.a_matrix_.start_, model.a_matrix_.index_ = graph.starts, graph.vertices
    model.a_matrix_.value_ = graph.units
    model.integrality_ = [highspy.HighsVarType.kInteger] * graph.edge_count
    for name, value in {"output_flag": False, "mip_rel_gap": GAP, "time_limit": limit}.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    highs.run()
    return time.process_time() - began


if __name__ == "__main__":
    main()
