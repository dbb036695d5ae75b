"""The Lavi-Swamy mechanism."""

from mechanisms.common.features import ONLY_PLAIN_SALES
from mechanisms.common.mechanism import Mechanism
from mechanisms.common.methods import BY_LOTTERY
from mechanisms.common.option import Option

MECHANISM = Mechanism(
    name="lavi-swamy",
    function="mechanisms.lavi_swamy.rule:lavi_swamy",
    summary="A lottery from the LP, truthful in expectation. Keeps 1/cap of the LP bound.",
    check="mechanisms.lavi_swamy.check:check_lavi_swamy",
    fixes_lottery=True,
    explain="mechanisms.explaining.lotteries:from_the_lp",
    promise="mechanisms.lavi_swamy.check:promise",
    shortcut="mechanisms.lavi_swamy.audit_shortcut:probe",
    refusals=ONLY_PLAIN_SALES,
    fields=(Option("solver", "Solver", "Solve the LPs through cvxpy, with this solver.", "word"),),
    truthful="in-expectation",
    conditions=("announced_cap",),
    ratio="the bundle cap",
    how_it_sells=BY_LOTTERY,
    explain_odds="mechanisms.lavi_swamy.words:why_factor",
)
