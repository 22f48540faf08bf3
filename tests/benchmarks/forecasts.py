"""Forecasts from today against what then happens, in outbreaks that the plain twin simulates."""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from twins.line_lists import World, date, line_list

import epitui

TRIALS, PEOPLE, TODAY, WEEK = 200, 60, 30, 7
#: Forecasts in these ranges count as near 10%, 50% and 90%.
BINS = ((0.05, 0.15), (0.35, 0.65), (0.8, 0.97))
COUNTS = "Counts, of which 70% are reported"


def worlds():
    rng = np.random.default_rng(0)
    households = np.arange(PEOPLE) // 4
    hours = np.triu(rng.integers(1, 18, (PEOPLE, PEOPLE)) * (rng.random((PEOPLE, PEOPLE)) < 0.1), 1)
    slow, quick = {"latent": (6, 2), "ill": (4, 2)}, {"latent": (3, 1.5), "ill": (3, 3)}
    return {
        "Households": World.roster(households, 0.35, 0.15, **slow),
        "Households, as contagious as measles": World.roster(households, 3, 0.5, **slow),
        "Timed contacts": World.daily_meetings(hours + hours.T, 0.4, **slow),
        "Silent cases, half reported": World.roster(
            households, 0.4, 0.25, **quick, silent=0.3, reported=0.5
        ),
        COUNTS: World.roster(households, 0.3, 0.2, **quick, reported=0.7),
    }


def an_outbreak_under_way(world, rng, starts):
    """Return the onsets and the listed days. The choice rests on the list alone, so it is fair."""
    while True:
        _, (onsets,), (is_reported,) = world.outbreaks(np.array([starts()]), rng)
        days = np.where(is_reported & (onsets < TODAY), np.floor(onsets), np.inf)
        listed = days[days < np.inf]
        if len(listed) >= 2 and listed.min() >= 0 and listed.max() >= TODAY - 12:
            return onsets, days


def trial(name, number):
    warnings.simplefilter("ignore")
    world, rng = worlds()[name], np.random.default_rng(number)
    settings = world.settings() | {"seed": number, "runs": 1000, "workers": 1}
    data = {"today": date(TODAY - 1), "reported": world.reported}
    if name == COUNTS:
        start = rng.integers(TODAY - 5)
        onsets, days = an_outbreak_under_way(world, rng, lambda: start)
        span = range(start, TODAY)
        table = pd.DataFrame({"date": map(date, span), "cases": [sum(days == day) for day in span]})
        data |= {"file": table, "noise": "binomial", "kind": "new"}
        settings["initial_state"] = "E"
    else:
        onsets, days = an_outbreak_under_way(world, rng, lambda: rng.uniform(-TODAY, TODAY))
        data["file"] = line_list(days)
    is_to_come = (onsets > TODAY) & (onsets < np.inf)
    result = epitui.run("network.outbreak", **settings, data=data)
    more, truth = result.tables["runs"]["more_cases"], is_to_come.sum()
    found = {
        "rank": np.mean(more < truth) + rng.random() * np.mean(more == truth),
        "held": result.summary["more_cases_low"] <= truth <= result.summary["more_cases_high"],
        "over": [(result.summary["chance_over"], truth == 0)],
        "risks": [],
    }
    if name != COUNTS:
        nodes = epitui.run("network.risk", **settings, data=data, until=WEEK).tables["nodes"]
        falls_ill = (is_to_come & (onsets < TODAY + WEEK))[[int(own[1:]) for own in nodes["node"]]]
        found["risks"] = list(zip(nodes["risk"], falls_ill, strict=True))
    return found


def reliability(pairs):
    """Return for each bin the mean forecast, how often it came true, and of how many."""
    chances, outcomes = np.array(pairs, float).reshape(-1, 2).T
    bins = [(low <= chances) & (chances <= high) for low, high in BINS]
    return ", ".join(
        f"{chances[own].mean():.0%} → {outcomes[own].mean():.0%} ({own.sum()})"
        for own in bins
        if own.any()
    )


def calibrate():
    holds, everything = True, []
    with ProcessPoolExecutor() as pool:
        for name in worlds():
            trials = list(pool.map(partial(trial, name), range(1, TRIALS + 1)))
            everything += trials
            share = np.mean([0.05 <= own["rank"] <= 0.95 for own in trials])
            with_ties = np.mean([own["held"] for own in trials])
            risks = reliability([pair for own in trials for pair in own["risks"]])
            print(f"{name}: {share:.1%}, with ties {with_ties:.1%}; risks {risks}", flush=True)
            holds &= 0.85 <= share <= 0.95
    print("No further case:", reliability([own["over"] for own in everything]))
    return holds


def hagelloch(path):
    """Print forecasts beside what happened. `path` is a table of the 188 cases of 1861."""
    cases = pd.read_csv(path, parse_dates=["date_of_prodrome"]).replace({"class": {0: np.nan}})
    roster = cases[["case_ID", "family_ID", "class"]]
    model = """
        S -> E by I at contact / (link.size - 1); E -> I after gamma(9, 2); I -> R after gamma(6, 2)
        contact = home if link.layer == "family_ID" else outside
        outside = school if link.layer == "class" else away"""
    for today in pd.to_datetime(["1861-11-15", "1861-11-25", "1861-12-05"]):
        given = {
            "network": {"data": roster, "places": "family_ID,class,everyone"},
            "model": model,
            "data": {
                "file": cases[["case_ID", "date_of_prodrome"]],
                "id": "case_ID",
                "today": str(today),
            },
        }
        fit = epitui.run(
            "network.fit", **given, fit={"home": "0:5", "school": "0:5", "away": "0:5"}
        )
        days = (cases["date_of_prodrome"] - today).dt.days
        print(today.date(), (days <= 0).sum(), "cases;", *fit.warnings)
        for until in (7, 14):
            found = epitui.run("network.outbreak", **given, draws=fit.tables["draws"], until=until)
            print(" ", found.answers[0], "There were", days.between(1, until).sum())
    return True
