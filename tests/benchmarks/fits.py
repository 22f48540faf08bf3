"""The Fit tab: its calibration, its waits, and what a run with values of its own costs."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from calibration_of_fits import SETTINGS, coverage, ranks

TRIALS, RUNS = 400, 10_000


def calibrate():
    holds = True
    with ProcessPoolExecutor() as pool:
        for name in SETTINGS:
            trials = pool.map(partial(ranks, name, runs=RUNS), range(1, TRIALS + 1))
            held, false_alarms, count = coverage(trials)
            shares = ", ".join(f"{key} {share:.1%}" for key, share in held.items())
            print(f"{name}, {count} trials: {shares}; no fit in {false_alarms:.1%}", flush=True)
            holds &= all(0.85 <= share <= 0.95 for share in held.values())
    return holds
