"""A made-up workplace: timed contacts, mostly within departments. The ward is the busiest."""

from pathlib import Path

import numpy as np
import pandas as pd

DEPARTMENTS = ["ward"] * 12 + ["sales"] * 14 + ["stores"] * 14


def contacts():
    rng = np.random.default_rng(1)
    departments = np.array(DEPARTMENTS)
    is_ward = departments == "ward"
    odds = 1 + 6 * (departments[:, None] == departments) + 25 * np.outer(is_ward, is_ward)
    np.fill_diagonal(odds, 0)
    rows = 6000
    people, others = np.divmod(rng.choice(odds.size, rows, p=odds.ravel() / odds.sum()), len(odds))
    seconds = 86_400 * rng.integers(5, size=rows) + 20 * rng.integers(1440, size=rows)
    times = pd.Timestamp("2026-03-02 09:00") + pd.to_timedelta(np.sort(seconds), "s")
    names = np.char.add("p", np.arange(len(odds)).astype(str))
    return pd.DataFrame({"time": times, "person": names[people], "other": names[others]})


def write_files():
    contacts().to_csv("contacts.csv", index=False)
    rows = [f"p{person},{department}" for person, department in enumerate(DEPARTMENTS)]
    Path("staff.csv").write_text("\n".join(["person,department", *rows]))
