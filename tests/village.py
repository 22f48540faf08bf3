"""A made-up village: a roster with ages, households and classes, and a list of onset dates."""

import numpy as np
import pandas as pd


def tables():
    """Return a roster of 120 invented people, and the onset dates of 60 of them."""
    random = np.random.default_rng(1)
    ages = random.integers(1, 90, 120)
    roster = pd.DataFrame({"id": [f"p{row}" for row in range(120)], "age": ages})
    roster["household"] = [f"h{row // 4}" for row in range(120)]
    roster["school"] = [f"class {age // 6}" if age < 18 else None for age in ages]
    days = pd.to_timedelta(random.gamma(5, 7, 60).astype(int), unit="D")
    onsets = pd.DataFrame({"id": roster["id"][:60], "onset": pd.Timestamp("2026-01-05") + days})
    return roster, onsets


def write_files():
    for name, table in zip(("roster.csv", "onsets.csv"), tables(), strict=True):
        table.to_csv(name, index=False)
