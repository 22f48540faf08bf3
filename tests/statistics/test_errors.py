"""Error bars cover the truth, and a fit shows only where the data support it."""

import networkx as nx
import numpy as np
import pytest

import epitui
from epitui.networks.kinds.power_law import PowerLaw
from epitui.randomness import stream
from epitui.statistics import fits
from epitui.statistics.power_laws import NoPowerLaw, fit_tail
from epitui.statistics.tally import Averages, Tally

TRIALS = 4000
#: Prevalence does not follow degree here: nodes of degree 2 hang on a clique, and those of degree 4
#: lie on a grid of their own, where the infection is dying.
UNEVEN = nx.disjoint_union(nx.complete_graph(40), nx.grid_2d_graph(30, 30, periodic=True))
UNEVEN.add_edges_from((f"guest {guest}", guest + side) for guest in range(30) for side in (0, 1))
UNEVEN_RUN = {"rule": "per-link", "spreading_rate": 0.1, "recovery": 0.5, "steps": 16}


def share_beyond_two_errors(values, errors, truth):
    """Return the fraction of the values that miss the truth by over twice their stated error."""
    stated = np.isfinite(errors)
    return np.mean(np.abs(values - truth)[stated] > 2 * errors[stated])


@pytest.mark.parametrize("networks", [4, 8, 50])
@pytest.mark.parametrize("between_networks", [0, 0.3, 10])
def test_two_errors_cover_the_truth_however_much_networks_differ(networks, between_networks):
    rng, found = np.random.default_rng(1), Averages()
    for network in range(networks):
        own = 100 + between_networks * rng.normal(size=TRIALS)
        found.add({"x": Tally.of(own + rng.normal(size=(10, TRIALS)))}, network)
    assert share_beyond_two_errors(found.mean("x"), found.error("x"), 100) < 0.06
    assert np.median(found.error("x")) < 1.7 * np.std(found.mean("x"))


@pytest.mark.parametrize("runs", [4, 10, 100])
def test_two_errors_of_independent_runs_miss_one_time_in_twenty(runs):
    tally = Tally.of(np.random.default_rng(1).normal(100, 1, (runs, TRIALS)))
    beyond = share_beyond_two_errors(tally.mean, tally.error, 100)
    assert beyond == pytest.approx(0.0455, abs=4.5 * np.sqrt(0.0455 / TRIALS))


@pytest.mark.parametrize("chance", [0.03, 0.12, 0.5, 0.97])
def test_the_error_of_a_share_holds_and_is_never_zero(chance):
    tally = Tally.of(np.random.default_rng(1).random((20, TRIALS)) < chance)
    assert share_beyond_two_errors(tally.mean, tally.error, chance) < 0.1
    assert np.isnan(tally.error[np.isin(tally.mean, [0, 1])]).all()


def test_a_mean_that_rests_on_two_runs_of_many_has_no_error():
    assert np.isnan(Tally.of([0] * 98 + [5, 7]).error)
    assert np.isfinite(Tally.of([0] * 90 + [5, 7] * 5).error)


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"network": {"nodes": 300}, "networks": 3, "runs": 64}, "4 networks or more"),
        ({"network": nx.complete_graph(40), "runs": 3}, "Raise the runs"),
    ],
)
def test_too_few_samples_give_no_error_and_say_so(settings, advice):
    result = epitui.run("sis.prevalence", spreading_rate=0.5, **settings)
    assert result.summary["prevalence"] > 0
    assert result.summary["prevalence_error"] is None
    assert result.notes[-1].startswith("No error bar for prevalence")
    assert advice in result.notes[-1]


def test_runs_that_share_their_kept_links_do_not_count_as_independent():
    """On one link kept half the time, a task's runs all agree, and tasks differ by half."""
    network = nx.path_graph(2)
    summary = epitui.run("aging.outbreak", network=network, keep=0.5, runs=1600).summary
    assert summary["final_fraction_error"] == pytest.approx(0.25 / np.sqrt(16), rel=0.25)


@pytest.mark.slow
def test_the_errors_of_a_phase_diagram_hold_over_seeds():
    settings = {"network": {"nodes": 3000}, "rates": "0.1:0.25:16", "steps": 200, "report": 0.2}
    results = [epitui.run("sis.phase", seed=seed, **settings).summary for seed in range(60)]
    for name in ("inverse_c", "prevalence_at_0.2"):
        values = np.array([summary[name] for summary in results], float)
        errors = np.array([summary[f"{name}_error"] for summary in results], float)
        assert np.isfinite(errors).mean() > 0.8
        # At a true miss rate of 5%, over 10 of 60 miss about once in ten thousand tries.
        assert share_beyond_two_errors(values, errors, np.nanmean(values)) <= 10 / 60
        assert np.nanmedian(errors) < 2 * np.nanstd(values)


def test_a_reported_rate_between_two_others_is_run_and_not_interpolated():
    """On a large complete graph everyone has an infected neighbor, so ρ = λ/(1 + λ)."""
    network = nx.complete_graph(200)
    summary = epitui.run("sis.phase", network=network, rates=[0, 1], report=0.5, runs=8).summary
    allowed = 4.5 * summary["prevalence_at_0.5_error"]
    assert summary["prevalence_at_0.5"] == pytest.approx(1 / 3, abs=allowed)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.geometric(0.1, 5000),
        lambda rng: rng.poisson(8, 5000),
        lambda rng: rng.integers(6, 62, 75),
    ],
    ids=["exponential", "Poisson", "a small ward"],
)
def test_a_thin_tail_is_no_power_law(draw):
    found = [fit_tail(np.bincount(draw(np.random.default_rng(seed)))) for seed in range(20)]
    assert all(isinstance(law, NoPowerLaw) for law in found)


def test_without_a_power_law_there_is_no_line_and_no_number_but_a_reason():
    result = epitui.run("network.summary", network=nx.gnp_random_graph(75, 0.4, seed=1))
    assert result.summary["exponent"] is None
    assert [series.label for series in result.charts[0].series] == ["degrees"]
    assert "better than an exponential" in " ".join(result.notes)


@pytest.mark.parametrize("kind", ["ba", "email", "evolutionary"])
def test_the_papers_scale_free_networks_keep_their_exponent(kind):
    result = epitui.run("network.summary", network={"kind": kind})
    assert result.summary["exponent"] > 1.5
    assert result.charts[0].series[-1].label.startswith("fit")


@pytest.mark.parametrize(
    ("name", "settings", "number", "reason"),
    [
        ("sis.phase", {"network": {"kind": "ws"}}, "inverse_c", "No 1/C"),
        ("sis.phase", {"rates": "0.5:0.6:11"}, "threshold", "does not even double"),
        ("sis.outbreak", {"spreading_rate": 0.15, "runs": 50}, "decay_rate", "levels off"),
        (
            "sis.degree",
            {"network": UNEVEN, **UNEVEN_RUN},
            "hub_limit",
            "has not settled",
        ),
    ],
)
def test_a_law_that_the_data_do_not_follow_is_not_fitted(name, settings, number, reason):
    result = epitui.run(name, **settings)
    assert result.summary[number] is None
    assert reason in " ".join(result.notes)


def test_a_peak_is_found_between_the_points_of_any_grid_but_not_in_noise():
    for count in (5, 41):
        x = np.linspace(0, 1, count)
        assert fits.peak(x, 1 - 3 * (x - 0.47) ** 2) == pytest.approx(0.47)
    assert np.isnan(fits.peak(x, np.random.default_rng(1).normal(1, 0.02, count)))


def test_errors_do_not_take_runs_on_one_network_for_independent():
    found = Averages()
    for network, value in enumerate([1, 2, 3, 6]):
        found.add({"x": Tally.of([value] * 100)}, network)
    student = 3.307 / 2  # with three degrees of freedom, 95.45% lie within 3.307 standard errors
    assert found.error("x") == pytest.approx(student * np.std([1, 2, 3, 6], ddof=1) / 2, rel=1e-3)


def test_the_fit_finds_the_exponent_of_a_power_law():
    network = PowerLaw(nodes=200_000, exponent=2.8).build(stream(1))
    law = fit_tail(np.bincount(network.degrees))
    assert law.exponent == pytest.approx(2.8, abs=4.5 * law.error)
    assert law.error < 0.02
