"""How each mechanism's time grows with the bids, on local markets of five bids a bidder."""

import math
from functools import partial

import mechanisms
import scenarios
from auction import TimeLimitError
from benchmarks.measuring import apart, first_run

BIDS = (50, 500, 5_000, 50_000, 500_000)
TIME_LIMIT = 60


def show() -> None:
    """Print a curve for each mechanism. The slope is that of its last step on log-log axes."""
    print(f"Seconds by the number of bids (-: over {TIME_LIMIT} s)")
    print(f"{'':14}{''.join(f'{bids:>10,}' for bids in BIDS)}{'slope':>8}")
    sample = scenarios.generate("local", 1, items=5, bidders=10)
    for name in (name for name in mechanisms.names() if not mechanisms.get(name).refusal(sample)):
        times = apart(_curve, name)
        cells = [f"{spent:.3g}" for spent in times] + ["-"] * (len(BIDS) - len(times))
        slope = f"{math.log10(times[-1] / times[-2]):.2f}" if len(times) > 1 else ""
        print(f"{name:14}{''.join(f'{cell:>10}' for cell in cells)}{slope:>8}", flush=True)


def _curve(name: str) -> list[float]:
    times = []
    for bids in BIDS:
        load = partial(scenarios.generate, "local", 1, items=bids // 10, bidders=bids // 5)
        try:
            # A short run may be mostly compiling, so a fresh copy of its market is timed.
            spent = first_run(load(), name, time_limit=TIME_LIMIT)
            times.append(spent if spent > 10 else first_run(load(), name, time_limit=TIME_LIMIT))
        except TimeLimitError:
            break
    return times


if __name__ == "__main__":
    show()
