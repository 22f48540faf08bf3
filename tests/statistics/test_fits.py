"""Fits recover what is known, and say so where they have no data."""

import numpy as np
import pytest

import epitui
from epitui.statistics import fits


def test_the_onset_fit_recovers_a_known_power_law():
    x = np.linspace(0.3, 0.4, 9)
    assert fits.onset(x, 2 * (x - 0.27) ** 0.6)[:3] == pytest.approx((0.27, 0.6, 2), rel=1e-3)


def test_the_tail_fit_finds_a_known_rate_about_as_precisely_as_counts_allow():
    times, rng = np.arange(200.0), np.random.default_rng(1)
    means = 1e6 * np.exp(-0.1 * times)
    slopes = [fits.tail(times, rng.poisson(means), 50).slope for _ in range(300)]
    span = slice(33, 99)
    centered = times[span] - np.average(times[span], weights=means[span])
    cramer_rao = (means[span] @ centered**2) ** -0.5
    assert np.mean(slopes) == pytest.approx(-0.1, rel=0.005)
    assert np.std(slopes) < 1.25 * cramer_rao


@pytest.mark.parametrize(
    ("name", "settings", "number", "advice"),
    [
        ("sis.phase", {"rates": "0.01:0.05:5"}, "threshold", "Raise the rates"),
        (
            "sis.decay",
            {"rates": [0.3, 0.4], "runs": 2, "outbreaks": 5},
            "slope",
            "below the threshold",
        ),
        ("sis.susceptibility", {"rates": "0.3:0.5:3", "steps": 100}, "threshold", "Move them"),
        ("sis.degree", {"spreading_rate": 0}, "linearity", "Raise the spreading rate"),
        ("sis.outbreak", {"spreading_rate": 0}, "decay_rate", "Raise the"),
    ],
)
def test_a_fit_without_data_gives_no_number_and_says_what_to_change(name, settings, number, advice):
    result = epitui.run(name, network={"nodes": 500}, **settings)
    assert result.summary[number] is None
    assert advice in " ".join(result.notes)
