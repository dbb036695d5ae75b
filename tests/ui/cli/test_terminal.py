import pytest

from auction.workers.work import COMPILING
from ui.cli.terminal import show_table, working

NAME, AMOUNT = "lavi-swamy-cap-from-bids", "123,456,695,200.50"


@pytest.mark.parametrize("columns", [40, 60, 80, None])
@pytest.mark.parametrize("amounts", [1, 2, 3, 6])
def test_no_table_splits_a_number_or_a_name(capsys, monkeypatch, columns, amounts):
    monkeypatch.setenv("COLUMNS", str(columns))
    if columns is None:
        monkeypatch.delenv("COLUMNS")
    head = ["Mechanism", "Truthful", *["Expected welfare"] * amounts]
    show_table(head, [[NAME, "in expectation, " * 4, *[AMOUNT] * amounts]] * 2, amounts)
    printed = capsys.readouterr().out
    assert printed.split().count(NAME) == 2
    assert printed.split().count(AMOUNT) == 2 * amounts
    assert all(len(line) <= (columns or 100) for line in printed.splitlines() if AMOUNT in line)


def test_a_pipe_is_told_once_why_the_first_large_run_waits(capfd):
    with working() as progress:
        for stage in ("Reading", COMPILING, COMPILING):
            progress(stage, 0, 0)
    assert capfd.readouterr().err == f"{COMPILING}.\n"
