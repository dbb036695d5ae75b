import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mechanisms
import scenarios
from auction import InputError

L4 = scenarios.models()["L4"]


class Study:
    """A sweep whose mechanism notes each run, and can stop or fail at a seed."""

    def __init__(self, output):
        self.output, self.runs, self.errors = output, [], {}

    def mechanism(self, market, seed):
        if seed in self.errors:
            raise self.errors.pop(seed)
        self.runs.append(seed)
        return mechanisms.run(market, "greedy", seed)

    def __call__(self, seeds=4, markets=None, grid=None, **options):
        grid = grid or {"items": 6, "bids": 9, "max_value": 0.3}
        markets = markets or {"=1+1": L4}
        options = {"grid": grid, "output": self.output, "workers": 1} | options
        return mechanisms.sweep(markets, self.mechanism, seeds, **options)


@pytest.fixture(params=["table.csv", "table.parquet"])
def study(request, tmp_path):
    return Study(tmp_path / request.param)


def saved(path):
    return pd.read_csv(path) if path.suffix == ".csv" else pd.read_parquet(path)


def test_a_stopped_sweep_resumes_with_nothing_lost_or_repeated(study):
    study.errors = {0: ValueError('-a "hard",\nline'), 2: KeyboardInterrupt()}
    with pytest.raises(KeyboardInterrupt):
        study()
    result = study()
    assert (study.runs, result.resumed) == ([1, 2, 3], 2)
    assert list(study.output.parent.iterdir()) == [study.output]
    assert list(saved(study.output)["seed"]) == [0, 1, 2, 3]

    study.errors = {0: ValueError('-a "hard",\nline')}
    unbroken = study(output=None).table.drop(columns="seconds")
    assert_frame_equal(result.table.drop(columns="seconds"), unbroken, check_exact=True)


def test_a_finished_sweep_is_read_back_exactly_and_can_grow(study):
    first = study(2).table
    assert_frame_equal(study(2).table, first, check_exact=True)
    assert_frame_equal(study(3).table.head(2), first, check_exact=True)
    assert study.runs == [0, 1, 2]


def test_failed_cells_run_again_only_on_request(study):
    study.errors = {1: MemoryError()}
    assert len(study().failed) == len(study().failed) == 1
    assert study(retry_failed=True).failed.empty
    assert study.runs == [0, 2, 3, 1]
    assert list(saved(study.output)["status"]) == ["ok"] * 4


def test_a_line_cut_short_by_a_kill_is_run_again(tmp_path):
    study = Study(tmp_path / "table.csv")
    study(2)
    whole = study.output.read_bytes()
    for cut in (1, 20, 100):
        study.output.write_bytes(whole[:-cut])
        assert study(2).resumed == 1
        assert list(saved(study.output)["seed"]) == [0, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seeds": 1}, "cells that this sweep lacks, such as market =1.1, items 6.*seed 1"),
        ({"grid": {"items": 7, "bids": 9, "max_value": 0.3}}, "cells that this sweep lacks"),
        ({"grid": {"items": 6, "bids": 9}}, "other columns"),
        ({"markets": {"=1+1": scenarios.models()["L2"]}}, "other bids or rules"),
    ],
)
def test_another_grids_rows_are_never_mixed_in(study, change, message):
    study(2)
    before = study.output.read_bytes()
    with pytest.raises(InputError, match=message):
        study(**change)
    assert study.output.read_bytes() == before


@pytest.mark.parametrize(
    "content", [b"bidder,bundle,value\nann,a,1\n", b"notes", b"\xff\x00", b"\nx"]
)
def test_some_other_file_is_left_alone(study, content):
    study.output.write_bytes(content)
    with pytest.raises(InputError, match="not a sweep's table"):
        study()
    assert study.output.read_bytes() == content


def test_a_name_cannot_become_a_spreadsheet_formula(tmp_path):
    study = Study(tmp_path / "table.csv")
    assert study(1).table.loc[0, "market"] == "=1+1"
    assert saved(study.output).loc[0, "market"] == "'=1+1"
