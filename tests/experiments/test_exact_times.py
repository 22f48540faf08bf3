"""Durations, peaks and first times do not depend on when a run is recorded."""

import networkx as nx
import numpy as np
import pytest
import scipy
from graphs import convert

import epitui
from epitui.dynamics.sis import measurements as sis
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.start import Start
from epitui.randomness import stream

PATH = nx.path_graph(3)


def events(graph, states, rate, recovered):
    """(rate, next states) of everything that can happen in continuous time."""
    for node, state in enumerate(states):
        if state == "I":
            yield 1, states[:node] + recovered + states[node + 1 :]
        elif state == "S" and (sources := sum(states[other] == "I" for other in graph[node])):
            yield rate * sources, states[:node] + "I" + states[node + 1 :]


def chain(graph, first, rate, recovered):
    """The states, each with the peak so far and who was ever infected, and their generator."""

    def extended(states, peak, ever):
        infected = {node for node, state in enumerate(states) if state == "I"}
        return states, max(peak, len(infected)), ever | infected

    found, moves = [extended(first, 0, frozenset())], []
    for origin, (states, peak, ever) in enumerate(found):
        for weight, following in events(graph, states, rate, recovered):
            target = extended(following, peak, ever)
            if target not in found:
                found.append(target)
            moves.append((origin, found.index(target), weight))
    generator = np.zeros((len(found), len(found)))
    for origin, target, weight in moves:
        generator[origin, target] += weight
        generator[origin, origin] -= weight
    return found, generator


def exact_lifetime(first, rate, until):
    """The integral of the survival probability."""
    found, generator = chain(PATH, first, rate, "S")
    alive = np.array(["I" in states for states, _, _ in found])
    living = generator[np.ix_(alive, alive)]
    lost = np.eye(len(living)) - scipy.linalg.expm(living * until)
    return np.linalg.solve(-living, lost.sum(axis=1))[0]


@pytest.mark.parametrize(("rate", "steps"), [(0, 200), (0.5, 200), (2, 200), (2, 3)])
def test_the_lifetime_in_continuous_time_is_exact(rate, steps):
    summary = epitui.run(
        "sis.outbreak",
        network=PATH,
        rule="continuous",
        initial_nodes=[0],
        spreading_rate=rate,
        steps=steps,
        runs=100_000,
    ).summary
    exact = exact_lifetime("ISS", rate, steps)
    assert summary["lifetime_error"] < 0.005 * exact
    assert summary["lifetime"] == pytest.approx(exact, abs=4.5 * summary["lifetime_error"])


def test_the_last_of_many_cases_ends_the_outbreak_inside_a_full_batch():
    """Cases that infect nobody last as long as the longest of their exponential illnesses."""
    nodes = 5000
    start = Start(np.arange(nodes, dtype=np.int32), nodes)
    process = SIS("continuous", spreading_rate=0, recovery=1, steps=50)
    found = sis.on_frontier(convert(nx.cycle_graph(nodes)), process, start, 1000, stream(1))
    k = np.arange(1, nodes + 1)
    error = np.sqrt(np.sum(1 / k**2) / 1000)
    assert found["lifetime"].mean == pytest.approx(np.sum(1 / k), abs=4.5 * error)


def assert_exact_peak_and_reach(measured, graph, first, rate, recovered, until):
    found, generator = chain(graph, first, rate, recovered)
    chances = scipy.linalg.expm(generator * until)[0]
    values = np.array([(peak, len(ever)) for _, peak, ever in found])
    mean = chances @ values
    error = np.sqrt((chances @ values**2 - mean**2) / len(measured))
    assert (np.abs(np.mean(measured, axis=0) - mean) <= 4.5 * error).all()


def test_watching_sis_misses_no_case_and_no_peak_between_its_frames():
    settings = {"network": PATH, "model": "sis", "initial_nodes": 0, "until": 2}
    measured = [
        epitui.run(
            "network.watch",
            values={"transmission": 1.5},
            sweep={"seed": range(400)},
            of=number,
            **settings,
        )
        .charts[0]
        .series[0]
        .y
        for number in ("peak", "reached")
    ]
    assert_exact_peak_and_reach(np.transpose(measured), PATH, "ISS", 1.5, "S", until=2)


def test_watch_gives_the_exact_peak_of_sir(cli):
    nx.write_edgelist(PATH, "path.txt", data=False)
    measured = []
    for number in ("peak", "reached"):
        words = ["network.file=path.txt", "initial_nodes=0", "spreading_rate=1.5", "--json"]
        swept = cli("run", "network.watch", *words, "--sweep", "seed=1:400:400", "--of", number)
        measured.append(swept.json["charts"][0]["series"][0]["y"])
    assert_exact_peak_and_reach(np.transpose(measured), PATH, "ISS", 1.5, "R", until=100)


def test_watch_counts_a_peak_that_is_over_before_the_first_frame():
    """At this rate all are infected within 0.001, and a tenth recover before the first frame."""
    result = epitui.run("network.watch", network=nx.complete_graph(400), spreading_rate=100)
    assert result.summary["peak"] >= 398
    assert result.charts[0].series[1].y.max() < 390


def test_the_peak_and_trough_of_a_long_run_are_those_of_every_step(monkeypatch):
    settings = {"steps": 300, "runs": 2}
    every_step = epitui.run("growing.shir", **settings)
    monkeypatch.setattr(
        "epitui.experiments.growing.shir.recorded_times", lambda steps: np.arange(0, steps + 1, 50)
    )
    thinned = epitui.run("growing.shir", **settings)
    assert len(thinned.charts[0].series[0].x) == 7
    assert thinned.summary == every_step.summary
    assert every_step.summary["peak"] == every_step.charts[0].series[0].y[:101].max()


@pytest.mark.parametrize("duration", [40, 1e4, 1e12])
def test_the_memory_and_the_lead_agree_with_a_general_solver_at_any_duration(duration):
    """With γ = 5, u = k^−4 is uniform; the hubs are those below u = 0.05, the leaves above 0.95."""
    u = (np.arange(2000) + 0.5) / 2000
    k = u**-0.25
    times = np.linspace(0, min(duration, 300), 6001)

    def change(_, infected):
        theta = (k * infected).sum() / k.sum()
        return -0.1 * infected + (1 - infected) * 0.3 * k * theta

    everywhere, hubs, leaves = (
        scipy.integrate.solve_ivp(change, times[[0, -1]], start, t_eval=times, rtol=1e-8).y.mean(0)
        for start in (np.full(len(u), 0.05), 1.0 * (u < 0.05), 1.0 * (u > 0.95))
    )
    courses = np.array([everywhere, hubs, leaves])
    memory = times[np.ptp(courses, axis=0) > 0.1 * courses.max()].max()
    summary = epitui.run(
        "preferences.dynamics", gamma=5, spreading_rate=3, duration=duration
    ).summary
    assert summary["memory"] == pytest.approx(memory, rel=0.01)
    assert summary["hub_lead"] == pytest.approx((hubs - leaves).max(), rel=0.01)


@pytest.mark.parametrize("chance", ["0.4", "0.2 * node.degree"])
def test_each_of_two_attempts_at_one_moment_has_its_own_chance(chance):
    """As in Reed and Frost's chain: two first cases try their common neighbor at time 1."""
    model = f"S -> I ({chance}) or S by I after fixed(1); I -> R after fixed(1.5)"
    found = epitui.run(
        "network.outbreak", network=nx.path_graph(3), model=model, initial_nodes=[0, 2], runs=4000
    ).summary
    assert 3 * found["final_fraction"] - 2 == pytest.approx(1 - 0.6**2, abs=0.03)
    assert "until" not in found  # a failure is no cycle, so no run is cut off


def test_those_who_are_infected_at_one_moment_are_equally_early():
    model = "S -> I by I after fixed(1); I -> R after fixed(2)"
    result = epitui.run(
        "network.risk", network=nx.star_graph(30), model=model, initial_nodes=[0], runs=8
    )
    assert sorted(result.tables["nodes"]["early"]) == [0] + [1] * 30
