"""VCG over a union of ranges."""

from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="best-range",
    function="mechanisms.best_range.rule:best_range",
    summary="The best of several lotteries, truthful in expectation. Needs no bundle cap.",
    check="mechanisms.best_range.check:check_best_range",
    fixes_lottery=True,
    _expands=True,
    _words="mechanisms.best_range.words:best_range",
    _promise="mechanisms.best_range.check:promise",
)
