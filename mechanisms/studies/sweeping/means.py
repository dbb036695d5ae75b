"""Means over seeds and paired differences, each with Student's 95% interval."""

from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING

from auction import InputError
from auction.base.text import quoted
from mechanisms.studies.sweeping.table import labels

if TYPE_CHECKING:
    import pandas as pd

_WEAKEST_FIRST = ("no", "in-expectation", "dominant-strategy")


def means(table: "pd.DataFrame", keys: list[str], measures: list[str]) -> "pd.DataFrame":
    """What `Sweep.summary` gives."""
    groups = table.groupby(keys, sort=False, dropna=False)
    summary = groups.agg(
        truthful=("truthful", _weakest),
        cells=("status", "size"),
        failed=("status", lambda status: int((status != "ok").sum())),
    ).astype({"truthful": "string", "failed": "int64"})
    summary = summary.assign(**_intervals(table, keys, measures, summary.cells - summary.failed))
    if "sampled" in table:
        summary["sampled"] = groups["sampled"].any()
    summary["seeds"] = groups["seed"].agg(list).map(_ranges)
    for name in ("settings", "versions"):
        if name in table:
            summary[name] = groups[name].agg(
                lambda each: "; ".join(each.fillna("unknown").unique())
            )
    return summary.reset_index()


def paired_differences(
    table: "pd.DataFrame",
    axes: tuple[str, ...],
    options: tuple[str, ...],
    measures: list[str],
    baseline: str | None,
) -> "pd.DataFrame":
    """What `Sweep.differences` gives."""
    names = labels(table, "mechanism", options)
    baseline = checked_baseline(baseline, names)
    table = table.reset_index(drop=True)
    market = table.groupby(["market", *axes, "seed"], sort=False, dropna=False).ngroup()
    is_base = [name == baseline for name in names]
    base = table[is_base].set_index(market[is_base]).reindex(market).reset_index(drop=True)
    keys = ["market", *axes, "mechanism", *options]
    gaps = table[keys].assign(
        pairs=(table["status"].eq("ok") & base["status"].eq("ok")).fillna(False).astype("int64"),
        **{name: table[name].astype(float) - base[name].astype(float) for name in measures},
    )[[not each for each in is_base]]
    pairs = gaps.groupby(keys, sort=False, dropna=False)["pairs"].sum()
    found = pairs.to_frame().assign(**_intervals(gaps, keys, measures, pairs))
    found.insert(0, "baseline", baseline)
    return found.reset_index()


def checked_baseline(baseline: str | None, names: list[str]) -> str:
    """The name given, if it is one of these, or by default the first."""
    if baseline is not None and baseline not in names:
        known = ", ".join(quoted(name, 200) for name in dict.fromkeys(names))
        raise InputError(f"must be one of {known}, but is {quoted(baseline, 200)}", "baseline")
    return names[0] if baseline is None else baseline


def _intervals(
    table: "pd.DataFrame", keys: list[str], measures: list[str], due: "pd.Series"
) -> dict[str, "pd.Series"]:
    """An efficiency needs all the `due` seeds, or it would be a mean of the easy markets."""
    from scipy.special import stdtrit

    groups = table.astype(dict.fromkeys(measures, float)).groupby(keys, sort=False, dropna=False)
    columns: dict[str, pd.Series] = {}
    for name in measures:
        mean, count = groups[name].mean(), groups[name].count()
        if name == "efficiency":
            mean = mean.where(count.to_numpy() == due.to_numpy())
        margin = groups[name].sem() * stdtrit(count - 1, 0.975)
        columns |= {name: mean, f"{name}_low": mean - margin, f"{name}_high": mean + margin}
    return columns


def _weakest(guarantees: "pd.Series") -> str | None:
    return min(guarantees.dropna(), key=_WEAKEST_FIRST.index, default=None)


def _ranges(seeds: Iterable[int]) -> str:
    """The seeds as `--seeds` takes them, where a number by itself would be a count.

    >>> _ranges([0, 1, 2, 9]), _ranges([4])
    ('0-2,9', '4-4')
    """
    numbered = enumerate(map(int, seeds))
    runs = [[seed for _, seed in run] for _, run in groupby(numbered, lambda p: p[1] - p[0])]
    alone = len(runs) == 1
    return ",".join(f"{run[0]}-{run[-1]}" if alone or run[1:] else str(run[0]) for run in runs)
