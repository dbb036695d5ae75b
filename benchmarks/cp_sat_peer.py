"""The peer of `benchmarks.hard_tenders`: a short script that calls OR-Tools' CP-SAT afresh.

It reads a scenario and a job as JSON on standard input, and prints its answer as JSON. It imports
nothing of this project, so that it can run in an environment of its own.
"""

import json
import math
import sys
import time
from collections import Counter, defaultdict
from typing import Any

from ortools.sat.python import cp_model


def main() -> None:
    """Solve the market, and for VCG once more without each winner, to find what that one keeps."""
    job = json.load(sys.stdin)
    began = time.process_time()
    best, winners = solve(job["scenario"], None, job)
    priced = () if job.get("gap") else winners
    gains = {name: best - solve(job["scenario"], name, job)[0] for name in priced}
    print(json.dumps({"total": best, "gains": gains, "seconds": time.process_time() - began}))


def solve(scenario: Any, absent: str | None, job: Any) -> tuple[float, dict[str, int]]:
    """The best welfare or minus the least cost, and each winner's bid, all in cents."""
    model, rules, needs = cp_model.CpModel(), scenario["rules"], scenario["items"]
    buying, bids, units, present = rules.get("side") == "buy", {}, defaultdict(list), []
    share = next((rule["max_share"] for rule in rules.get("constraints", ())), None)
    for name, form in scenario["bidders"].items():
        if name == absent:
            continue
        own, bids[name] = defaultdict(list), []
        present.append(model.new_bool_var(""))
        for group in _groups(form):
            taken = [model.new_int_var(0, line.get("to", 1), "") for line in group]
            if len(group) > 1:
                model.add_at_most_one(taken)
            for line, steps in zip(group, taken, strict=True):
                bids[name].append((steps, round(100 * line["value"])))
                if "max_winners" in rules:
                    model.add(steps <= line.get("to", 1) * present[-1])
                for item, count in Counter(line["bundle"]).items():
                    own[item].append(count * steps)
        if "capacity" in form:
            model.add(sum(sum(terms) for terms in own.values()) <= form["capacity"])
        if share:
            delivered = {item: model.new_int_var(0, needs[item], "") for item in own}
            for item, count in delivered.items():
                model.add(count <= sum(own[item]))
            model.add(sum(delivered.values()) <= math.floor(share * sum(needs.values())))
            own = {item: [count] for item, count in delivered.items()}
        for item, terms in own.items():
            units[item] += terms
    if "max_winners" in rules:
        model.add(sum(present) <= rules["max_winners"])
    terms = [steps * cents for own in bids.values() for steps, cents in own]
    for item, need in needs.items():
        if buying:
            elsewhere = model.new_int_var(0, need, "")
            model.add(sum(units[item]) + elsewhere >= need)
            terms.append(elsewhere * round(100 * rules["reserve_prices"][item]))
        else:
            model.add(sum(units[item]) <= need)
    model.maximize(-sum(terms) if buying else sum(terms))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.relative_gap_limit = job.get("gap", 0)
    solver.parameters.max_time_in_seconds = job["limit"]
    if solver.solve(model) != cp_model.OPTIMAL:
        return math.nan, {}
    won = {n: sum(solver.value(steps) * cents for steps, cents in own) for n, own in bids.items()}
    return round(solver.objective_value), {name: bid for name, bid in won.items() if bid}


def _groups(form: Any) -> list[list[Any]]:
    if isinstance(form, list):
        return [form]
    return form.get("or_of_xor") or form.get("schedule") or [[bid] for bid in form["or"]]


if __name__ == "__main__":
    main()
