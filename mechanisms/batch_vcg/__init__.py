"""Exact VCG within random batches, at item prices learnt from earlier bidders."""

from mechanisms.common.mechanism import EXACT_SECONDS, Mechanism

MECHANISM = Mechanism(
    name="batch-vcg",
    function="mechanisms.batch_vcg.rule:batch_vcg",
    summary="VCG in random batches at learnt prices. Truthful for every seed, at any size.",
    check="mechanisms.batch_vcg.check:check_batch_vcg",
    time_limit=10 * EXACT_SECONDS,
    _any_rules=True,
    _words="mechanisms.batch_vcg.words:batch_vcg",
    _promise="mechanisms.batch_vcg.check:promise",
)
