"""Are the error bars honest? Repeats each experiment over many seeds, and prints a table.

For each summary number with an error, it counts the results that lie more than two stated errors
from the mean of all, and sets the median error against the true scatter.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import epitui

SEEDS = 150
#: About 5% should lie beyond two errors.
MOST_BEYOND = 0.10
#: An error over this many times the scatter is too wide to be of use.
WIDEST = 2
#: A number that has an error less often than this cannot be judged.
LEAST_RESULTS = 30
KARATE = {"name": "karate"}
SMALL_SIZES = [250, 1000, 4000]
#: Each experiment at its defaults, but for the slow ones, and then the cases that take other paths.
CASES = [
    ("sis.prevalence", {}),
    ("sis.prevalence", {"network": KARATE, "spreading_rate": 0.9, "recovery": 0.5}),
    ("sis.phase", {"report": 0.2}),
    ("sis.phase", {"network": {"kind": "ws"}, "report": 0.2}),
    ("sis.phase", {"network": {"nodes": 4000}, "rule": "continuous", "report": 0.2}),
    ("sis.degree", {}),
    ("sis.outbreak", {}),
    ("sis.outbreak", {"network": KARATE, "rule": "continuous", "spreading_rate": 0.2, "steps": 20}),
    ("sis.decay", {}),
    ("sis.mean-field", {"nodes": 1000}),
    ("sis.susceptibility", {"network": {"nodes": 500}, "rates": "0.06:0.18:13", "steps": 2000}),
    ("preferences.simulation", {}),
    ("preferences.degrees", {}),
    ("preferences.epidemic", {"rates": "0.3:1:8", "steps": 200}),
    ("aging.outbreak", {}),
    ("aging.outbreak", {"network": KARATE, "keep": 0.6}),
    ("aging.scaling", {"sizes": SMALL_SIZES}),
    ("aging.threshold", {"sizes": SMALL_SIZES}),
    ("aging.phase", {"sizes": SMALL_SIZES, "agings": [1.5]}),
    ("growing.shir", {}),
    ("growing.shir", {"immunization": "hubs", "share": 0.2}),
    ("growing.network", {}),
    ("network.summary", {}),
    ("network.outbreak", {"network": {"nodes": 2000}, "runs": 30}),
    ("network.outbreak", {"network": KARATE, "model": "sirs", "runs": 500}),
    ("network.threshold", {"network": {"nodes": 2000}, "runs": 30, "report": 0.3}),
    ("network.risk", {"network": KARATE, "report": [0, 11], "runs": 1000}),
    ("network.control", {"network": KARATE, "shares": [0.1], "report": [0.1], "runs": 500}),
]


def summary_of(name, settings, seed):
    return epitui.run(name, workers=1, seed=seed, **settings).summary


def summaries(name, settings, seeds):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(summary_of, name, settings), range(1, seeds + 1)))


def judge(results, number):
    """How many results have an error, the share of those beyond two, and its relative width."""
    values = np.array([summary[number] for summary in results], float)
    errors = np.array([summary[f"{number}_error"] for summary in results], float)
    stated = np.isfinite(errors)
    if stated.sum() < LEAST_RESULTS or np.nanstd(values) == 0:
        return stated.sum(), np.nan, np.nan
    beyond = np.abs(values - np.nanmean(values))[stated] > 2 * errors[stated]
    return stated.sum(), beyond.mean(), np.median(errors[stated]) / np.nanstd(values, ddof=1)


def words(settings, prefix=""):
    found = []
    for key, value in settings.items():
        if isinstance(value, dict):
            found += words(value, f"{key}.")
        elif isinstance(value, list):
            found.append(f"{prefix}{key}={','.join(map(str, value))}")
        else:
            found.append(f"{prefix}{key}={value}")
    return found


def calibrate(cases=CASES, seeds=SEEDS):
    print(f"| Run | Number | With an error, of {seeds} | Beyond two errors | Error / scatter |")
    print("|---|---|---|---|---|")
    honest = True
    for name, settings in cases:
        results = summaries(name, settings, seeds)
        run = f"`{' '.join([name, *words(settings)])}`"
        for number in results[0]:
            if f"{number}_error" not in results[0]:
                continue
            stated, beyond, width = judge(results, number)
            if stated == 0:
                continue
            fails = beyond > MOST_BEYOND or width > WIDEST
            honest = honest and not fails
            verdict = " **fails**" if fails else ""
            row = f"| {run} | `{number}` | {stated} | {beyond:.0%} | {width:.1f}{verdict} |"
            print(row, flush=True)
            run = ""
    return honest
