"""The rumor, SIR and SHIR against exact chains and plain implementations."""

import itertools
import random
from functools import cache

import networkx as nx
import numpy as np
import pytest
import scipy
from exact import GRAPH, NETWORK, assert_mean, assert_same_means, first
from graphs import convert
from twins import outbreaks as twins

import epitui
from epitui.dynamics.aging import runs as outbreaks
from epitui.dynamics.growing import shir
from epitui.dynamics.start import Start
from epitui.models.named import RUMOR
from epitui.networks.kinds.email import Email
from epitui.randomness import stream

#: Each of SIR's runs keeps a curve, so it has fewer.
RUNS, SIR_RUNS = 200_000, 40_000


def moves(process, state, rate):
    """(rate, node, new state) of everything that can happen next."""
    for node in (n for n in GRAPH if state[n] == "I"):
        if process == "sir" or not GRAPH[node]:
            yield 1, node, "R"
        for other in GRAPH[node]:
            weight = rate if process == "sir" else 1 / len(GRAPH[node])
            if state[other] == "S":
                yield weight, other, "I"
            elif process == "rumor":
                yield weight, node, "R"


@cache
def final_sizes(process, state, rate):
    following = list(moves(process, state, rate))
    if not following:
        return np.eye(8)[state.count("R")]
    outcomes = [
        final_sizes(process, state[:n] + new + state[n + 1 :], rate) for _, n, new in following
    ]
    return np.average(outcomes, axis=0, weights=[weight for weight, _, _ in following])


@pytest.mark.parametrize(
    ("process", "rate"), [("rumor", 0), ("sir", 0.2), ("sir", 1.5), ("sir", 300)]
)
@pytest.mark.parametrize("state", ["SSSSSIS", "ISSISSI"])
@pytest.mark.slow
def test_final_sizes_have_the_exact_distribution(process, rate, state):
    start = first(*(n for n in GRAPH if state[n] == "I"))
    runs = RUNS if process == "rumor" else SIR_RUNS
    sizes = outbreaks.outbreaks(NETWORK, process, rate, start, runs, stream(1)).sizes
    assert_mean(
        np.bincount(sizes, minlength=8) / runs, final_sizes(process, state, rate), np.eye(8), runs
    )


def test_interleaved_rumors_have_the_exact_distribution_however_they_are_sliced(monkeypatch):
    sizes = outbreaks.final_sizes(NETWORK, "rumor", 0, RUNS, stream(1))
    starts = ["S" * node + "I" + "S" * (6 - node) for node in GRAPH]
    exact = np.mean([final_sizes("rumor", state, 0) for state in starts], axis=0)
    assert_mean(np.bincount(sizes, minlength=8) / RUNS, exact, np.eye(8), RUNS)
    assert abs(np.corrcoef(sizes[1:], sizes[:-1])[0, 1]) < 4 / RUNS**0.5

    monkeypatch.setattr(outbreaks, "slices", lambda *_, **__: [(0, 1), (1, 7), (7, 100)])
    assert list(outbreaks.final_sizes(NETWORK, "rumor", 0, 100, stream(1))) == list(sizes[:100])


def test_sir_has_the_same_sizes_without_its_times():
    anywhere = Start.anywhere(NETWORK.nodes)
    timed = outbreaks.outbreaks(NETWORK, "sir", 1.5, anywhere, 500, stream(1))
    assert list(outbreaks.final_sizes(NETWORK, "sir", 1.5, 500, stream(1))) == list(timed.sizes)


def test_sir_keeps_exact_time_and_a_finished_run_keeps_its_last_r():
    states = ["".join(s) for s in itertools.product("SIR", repeat=7)]
    places, generator = {s: i for i, s in enumerate(states)}, scipy.sparse.lil_array((3**7, 3**7))
    for state in states:
        for rate, n, new in moves("sir", state, 1.5):
            generator[places[state], places[state[:n] + new + state[n + 1 :]]] += rate
            generator[places[state], places[state]] -= rate
    found = outbreaks.outbreaks(NETWORK, "sir", 1.5, first(5), SIR_RUNS, stream(1))
    reached, recovered = found.infections, found.recoveries
    for i in (0, 1, 10, 40, 100, 520):
        start = np.eye(1, 3**7, places["SSSSSIS"])[0]
        chances = scipy.sparse.linalg.expm_multiply(generator.T.tocsr() * outbreaks.TIMES[i], start)
        for measured, letter in ((reached - recovered, "I"), (recovered, "R")):
            assert_mean(
                measured[i] / SIR_RUNS,
                chances,
                np.array([s.count(letter) for s in states]),
                SIR_RUNS,
            )


@pytest.mark.parametrize("process", ["rumor", "sir"])
def test_size_and_course_agree_with_the_plain_twin(process):
    graph, rng = nx.karate_club_graph(), random.Random(1)
    network, late = convert(graph), np.searchsorted(outbreaks.TIMES, 2.99)
    plain, ours = [], []
    for run in range(3000):
        ends = (
            twins.rumor(graph, [0], rng) if process == "rumor" else twins.sir(graph, 0.6, [0], rng)
        )
        plain.append((len(ends), sum(end <= 3 + 1e-9 for end in ends.values())))
        found = outbreaks.outbreaks(network, process, 0.6, first(0), 1, stream(1, run))
        ours.append((found.sizes[0], found.recoveries[late]))
    assert_same_means(plain, ours)


def test_a_rumor_move_takes_one_over_the_number_of_spreaders():
    found = outbreaks.outbreaks(convert(nx.path_graph(2)), "rumor", 0, first(0), 1, stream(1))
    times = [
        outbreaks.TIMES[np.searchsorted(events, [1, 2])]
        for events in (found.infections, found.recoveries)
    ]
    assert np.ravel(times) == pytest.approx([0, 1, 1.5, 2.5])


def test_the_rumor_on_watch_has_the_sizes_of_the_aging_screens():
    given = {"network": nx.karate_club_graph(), "runs": 20_000}
    ours = epitui.run("network.outbreak", model=RUMOR, **given).summary
    theirs = epitui.run("aging.outbreak", **given).summary
    assert ours["final_fraction"] == pytest.approx(theirs["final_fraction"], abs=0.01)


def test_with_no_links_kept_every_outbreak_has_size_one():
    result = epitui.run("aging.outbreak", keep=0, network={"nodes": 200})
    assert result.summary["final_fraction"] == pytest.approx(1 / 200)
    assert result.summary["global_share"] == 0


def test_a_spread_that_is_always_local_has_no_threshold():
    result = epitui.run(
        "aging.threshold", network={"aging": 6}, sizes=[300, 3000], networks=3, runs=40
    )
    assert result.summary["threshold"] is None
    assert "local even at p = 1" in " ".join(result.notes)


def test_the_sir_threshold_of_a_random_graph_is_that_of_percolation():
    """With certain transmission it is p⟨k⟩ = 1; the criterion puts it a bit above."""
    network = {"kind": "er", "mean_degree": 4}
    result = epitui.run(
        "aging.threshold", network=network, process="sir", spreading_rate=1e3, networks=6, runs=60
    )
    assert 0.25 < result.summary["threshold"] < 0.31


def test_shir_agrees_with_a_plain_implementation():
    p, rng = shir.SHIR(12, 2, 12, 2, execution=0.3, detection=0.15), random.Random(1)
    arcs, links_at = Email(nodes=36, links=2).grow(stream(1))
    plain = np.array([twins.shir(p, arcs.tolist(), links_at, rng) for _ in range(3000)])
    ours = np.array([shir.run(p, arcs, links_at, stream(1, i))[1:4, 1:].T for i in range(3000)])
    assert_same_means(plain, ours)


@pytest.mark.parametrize("strategy", ["random", "hubs"])
def test_campaigns_choose_their_share_of_the_growth_and_nobody_is_lost(strategy):
    p = shir.SHIR(400, 50, 90, 5, 0.1, 0.04, strategy, 30, 0.3)
    counts = shir.run(p, *Email(nodes=4900).grow(stream(1)), stream(2))
    chosen = counts[shir.IMMUNIZED] + counts[shir.ALREADY]
    assert chosen.tolist() == [450 * (step // 30) for step in range(91)]
    assert counts[: shir.ALREADY].sum(0).tolist() == [400 + 50 * step for step in range(91)]
    assert counts.min() >= 0
