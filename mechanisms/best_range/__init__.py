"""VCG over a union of ranges."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.methods import BY_LOTTERY

MECHANISM = Mechanism(
    name="best-range",
    function="mechanisms.best_range.rule:best_range",
    summary="The best of several lotteries, truthful in expectation. Needs no bundle cap.",
    check="mechanisms.best_range.check:check_best_range",
    fixes_lottery=True,
    expands=True,
    explain="mechanisms.best_range.words:best_range",
    promise="mechanisms.best_range.check:promise",
    refusals=ONLY_PLAIN_SALES,
    truthful="in-expectation",
    ratio="the largest bundle, or about twice the square root of the units if that is less",
    how_it_sells=BY_LOTTERY,
)
