"""Run auctions, and check them."""

from typing import TYPE_CHECKING, Any

from mechanisms.common.mechanism import Mechanism, loaded
from mechanisms.common.option import Option
from mechanisms.registry import get, names, register, run

if TYPE_CHECKING:
    from mechanisms.auditing.report import AuditReport
    from mechanisms.auditing.utilities import announced, utility, utility_curve
    from mechanisms.auditing.whole_market import audit
    from mechanisms.explaining.why import explain
    from mechanisms.studies.advising.advice import Advice
    from mechanisms.studies.advising.adviser import advise
    from mechanisms.studies.comparing.result import Comparison
    from mechanisms.studies.comparing.runner import compare
    from mechanisms.studies.equilibrium.result import Equilibrium
    from mechanisms.studies.equilibrium.search import equilibrium
    from mechanisms.studies.lottery_steps import packing_steps, spread
    from mechanisms.studies.rule_costs.report import WhatIf
    from mechanisms.studies.rule_costs.runner import what_if
    from mechanisms.studies.sweeping.results import Sweep
    from mechanisms.studies.sweeping.runner import sweep
    from mechanisms.verifying.verification import Verification, verify

__all__ = [
    "Advice",
    "AuditReport",
    "Comparison",
    "Equilibrium",
    "Mechanism",
    "Option",
    "Sweep",
    "Verification",
    "WhatIf",
    "advise",
    "announced",
    "audit",
    "compare",
    "equilibrium",
    "explain",
    "get",
    "names",
    "packing_steps",
    "register",
    "run",
    "spread",
    "sweep",
    "utility",
    "utility_curve",
    "verify",
    "what_if",
]

# These load on first use, so that a plain run does not pay for them. No module here may share
# its name with one of them, since importing it would replace the function.
_LAZY: dict[str, str] = {
    "Advice": "studies.advising.advice",
    "advise": "studies.advising.adviser",
    "AuditReport": "auditing.report",
    "announced": "auditing.utilities",
    "audit": "auditing.whole_market",
    "utility": "auditing.utilities",
    "utility_curve": "auditing.utilities",
    "explain": "explaining.why",
    "Sweep": "studies.sweeping.results",
    "sweep": "studies.sweeping.runner",
    "Verification": "verifying.verification",
    "verify": "verifying.verification",
    "packing_steps": "studies.lottery_steps",
    "spread": "studies.lottery_steps",
    "Comparison": "studies.comparing.result",
    "compare": "studies.comparing.runner",
    "Equilibrium": "studies.equilibrium.result",
    "equilibrium": "studies.equilibrium.search",
    "WhatIf": "studies.rule_costs.report",
    "what_if": "studies.rule_costs.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'mechanisms' has no attribute {name!r}")
    return loaded(f"mechanisms.{_LAZY[name]}:{name}")


def __dir__() -> list[str]:
    return __all__
