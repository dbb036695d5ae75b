"""The Lavi-Swamy mechanism."""

from mechanisms.common.mechanism import Mechanism

MECHANISM = Mechanism(
    name="lavi-swamy",
    function="mechanisms.lavi_swamy.rule:lavi_swamy",
    summary="A lottery from the LP, truthful in expectation. Keeps 1/cap of the LP bound.",
    check="mechanisms.lavi_swamy.check:check_lavi_swamy",
    fixes_lottery=True,
    _words="mechanisms.lavi_swamy.words:lavi_swamy",
    _promise="mechanisms.lavi_swamy.check:promise",
    _shortcut="mechanisms.lavi_swamy.audit_shortcut:probe",
)
