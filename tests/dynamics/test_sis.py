"""Each SIS kernel against the exactly solved Markov chain of a small graph."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from exact import NETWORK, STATES, assert_mean, assert_same_means, distributions, first, sis_step
from graphs import convert
from twins import sis as twins

from epitui.dynamics.sis import bernoulli, lanes, sparse_lanes
from epitui.dynamics.sis import measurements as sis
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.stationary import Immunized, stationary
from epitui.dynamics.start import Start
from epitui.networks.kinds.barabasi_albert import BarabasiAlbert
from epitui.networks.network import Network
from epitui.randomness import stream
from epitui.running import progress

DISCRETE = ["any-neighbor", "per-link"]
RULES = [*DISCRETE, "continuous"]
PREVALENCE, ALIVE = STATES.mean(1), 1.0 * STATES.any(1)
STEPS, COPIES = 6, 20_000


def copies():
    """Return many separate copies of the graph, with nodes 0 and 5 infected in each, as one run."""
    offsets = NETWORK.nodes * np.arange(COPIES)[:, None]
    network = Network.from_links(COPIES * NETWORK.nodes, offsets + NETWORK.pairs().ravel())
    return network, first(*(offsets + np.array([0, 5])).ravel())


@pytest.mark.parametrize(("rule", "recovery"), list(itertools.product(RULES, [1, 0.4])))
def test_the_frontier_follows_the_exact_chain(rule, recovery):
    process, runs = SIS(rule, 0.7, recovery, STEPS), 100_000
    found = sis.on_frontier(NETWORK, process, first(0, 5), runs, stream(1))
    probabilities = distributions(sis_step(rule, 0.7 * recovery, recovery), [0, 5], STEPS)
    assert_mean(found["prevalence"].mean, probabilities, PREVALENCE, runs)
    assert_mean(found["alive"].mean, probabilities, ALIVE, runs)
    assert found["late"].mean == pytest.approx(found["prevalence"].mean[4:].mean())


@pytest.mark.parametrize(("rule", "recovery"), list(itertools.product(RULES, [1, 0.4])))
def test_the_frontier_stays_exact_when_it_works_in_full_batches(rule, recovery):
    network, start = copies()
    found = sis.on_frontier(network, SIS(rule, 0.7, recovery, STEPS), start, 5, stream(1))
    probabilities = distributions(sis_step(rule, 0.7 * recovery, recovery), [0, 5], STEPS)
    assert_mean(found["prevalence"].mean, probabilities, PREVALENCE, 5 * COPIES)


@pytest.mark.parametrize(("rule", "recovery"), list(itertools.product(DISCRETE, [1, 0.4])))
def test_independent_lanes_follow_the_exact_chain(rule, recovery):
    network, start = copies()
    found = sis.in_lanes(network, SIS(rule, 0.7, recovery, STEPS), start, 64, stream(1))
    probabilities = distributions(sis_step(rule, 0.7 * recovery, recovery), [0, 5], STEPS)
    assert_mean(found["prevalence"].mean, probabilities, PREVALENCE, 64 * COPIES)
    # Lanes that shared their draws would agree with each other far better than this.
    spread = np.sqrt(
        (probabilities[-1] @ PREVALENCE**2 - (probabilities[-1] @ PREVALENCE) ** 2) / COPIES
    )
    assert found["prevalence"].spread[-1] == pytest.approx(spread, rel=0.35)


@pytest.mark.parametrize(("rule", "recovery"), list(itertools.product(RULES, [1, 0.4])))
def test_each_rate_of_a_sweep_follows_the_exact_chain(rule, recovery):
    (network, start), rates = copies(), np.linspace(0, 1, 70)
    late = stationary(network, SIS(rule, 0, recovery, 2), rates, start, stream(1)).late
    probabilities = [
        distributions(sis_step(rule, r * recovery, recovery), [0, 5], 2)[-1] for r in rates
    ]
    assert_mean(late, np.array(probabilities), PREVALENCE, COPIES)


@pytest.fixture
def always_listed(monkeypatch):
    """Keep shared lanes on the active list, however many nodes are infected."""
    monkeypatch.setattr(sparse_lanes, "_FEW", 2)
    monkeypatch.setattr(sparse_lanes, "_MANY", 2)


@pytest.mark.parametrize(("rule", "recovery"), list(itertools.product(DISCRETE, [1, 0.4])))
def test_each_rate_follows_the_exact_chain_when_the_infected_are_listed(
    rule, recovery, always_listed
):
    (network, start), rates = copies(), np.linspace(0, 0.9, 64)
    late = stationary(network, SIS(rule, 0, recovery, STEPS), rates, start, stream(1)).late
    probabilities = [
        distributions(sis_step(rule, r * recovery, recovery), [0, 5], STEPS) for r in rates
    ]
    # A mean over steps scatters no more than one step does.
    assert_mean(late, np.array(probabilities)[:, 4:].mean(axis=1), PREVALENCE, COPIES)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("runs", [2, 4])
def test_immune_nodes_neither_catch_nor_pass_the_infection(rule, runs, always_listed):
    network, start = copies()
    order, counts = (7 * np.arange(COPIES) + 4).astype(np.int32), np.tile([0, COPIES], runs // 2)
    process, rates = SIS(rule, 0, 0.5, 2), np.full(runs, 1.2)
    late = stationary(network, process, rates, start, stream(1), Immunized(order, counts)).late
    probabilities = [
        distributions(sis_step(rule, 0.6, 0.5, immune), [0, 5], 2)[-1] for immune in ([], [4])
    ]
    assert_mean(late, np.array(probabilities * (runs // 2)), PREVALENCE, COPIES)


def test_continuous_lanes_without_infection_only_recover():
    network, start = copies()
    late = stationary(network, SIS("continuous", 0, 1, 1), np.zeros(3), start, stream(1)).late
    assert_mean(
        late, distributions(sis_step("continuous", 0, 1), [0, 5], 1)[-1], PREVALENCE, COPIES
    )


def test_each_quasi_stationary_lane_finds_its_leading_eigenvector():
    rates, process = np.array([0.2, 0.5, 1.5]), SIS("continuous", 0, 0.6, 800_000)
    found = stationary(NETWORK, process, rates, first(0), stream(1), quasi_stationary=True)
    for lane, rate in enumerate(rates):
        values, vectors = np.linalg.eig(sis_step("continuous", 0.6 * rate, 0.6)[1:, 1:].T)
        probabilities = vectors[:, values.real.argmax()].real
        probabilities /= probabilities.sum()
        assert found.late[lane] == pytest.approx(probabilities @ PREVALENCE[1:], rel=0.01)
        assert found.late_square[lane] == pytest.approx(
            probabilities @ PREVALENCE[1:] ** 2, rel=0.02
        )


@pytest.mark.parametrize("rule", RULES)
def test_a_sweep_does_not_depend_on_where_the_slices_fall(rule, monkeypatch):
    def measure():
        """Run from few cases to many, so that the active list takes over and hands back."""
        network = BarabasiAlbert(nodes=3000).build(stream(1))
        rates, start = np.array([0.1, 0.3, 0.9]), Start.anywhere(3000, 10)
        found = stationary(network, SIS(rule, 0, 0.5, 41), rates, start, stream(2))
        return [*found.late, *found.late_square]

    usual = measure()
    monkeypatch.setattr(progress, "SLICE_SECONDS", 1e-7)
    assert measure() == usual
    assert usual[2] > 0.25


@pytest.mark.parametrize("rule", RULES)
def test_quasi_stationary_runs_find_the_leading_eigenvector(rule):
    values, vectors = np.linalg.eig(sis_step(rule, 0.3, 0.6)[1:, 1:].T)
    probabilities = vectors[:, values.real.argmax()].real
    process = SIS(rule, 0.5, 0.6, 200_000)
    found = sis.on_frontier(NETWORK, process, first(0), 4, stream(1), quasi_stationary=True)
    assert found["late"].mean == pytest.approx(
        probabilities @ PREVALENCE[1:] / probabilities.sum(), rel=0.01
    )
    assert found["late_square"].mean == pytest.approx(
        probabilities @ PREVALENCE[1:] ** 2 / probabilities.sum(), rel=0.02
    )


@pytest.mark.parametrize(
    ("engine", "rule"),
    [*itertools.product([sis.on_frontier], RULES), *itertools.product([sis.in_lanes], DISCRETE)],
)
def test_every_engine_agrees_with_its_plain_twin(engine, rule):
    graph, rng = nx.karate_club_graph(), random.Random(1)
    if rule == "continuous":
        plain = [twins.continuous_run(graph, 0.3, 0.5, [0, 9], STEPS, rng) for _ in range(1500)]
    else:
        plain = [twins.discrete_run(graph, rule, 0.3, 0.5, [0, 9], STEPS, rng) for _ in range(1500)]
    network, process = convert(graph), SIS(rule, 0.6, 0.5, STEPS)
    batches = [engine(network, process, first(0, 9), 64, stream(1, batch)) for batch in range(60)]
    ours = [np.round(64 * 34 * batch["prevalence"].mean) / 64 for batch in batches]
    assert_same_means(plain, ours)


def test_tiles_of_links_change_no_number_of_the_any_neighbor_rule(monkeypatch):
    def measure():
        network, process = BarabasiAlbert(nodes=3000).build(stream(1)), SIS(RULES[0], 0.4, 1, 20)
        found = sis.in_lanes(network, process, Start.anywhere(3000, 100), 8, stream(2))
        return found["prevalence"].total.tolist()

    whole = measure()
    monkeypatch.setattr(lanes, "_NODES_IN_A_TILE", 700)
    assert measure() == whole


def masks(source, count=400_000):
    """Draw `count` Bernoulli masks, and return their bits with a column for each lane."""
    block, rng, words = bernoulli.mask_buffer(), stream(3), []
    for _ in range(count // 1000):
        bernoulli.draw_masks(source, block, 1000, rng)
        words.append(block[:1000].copy())
    return np.unpackbits(np.concatenate(words).view(np.uint8), bitorder="little").reshape(count, 64)


def test_probabilities_finer_than_the_table_are_kept():
    probabilities = np.sort([0, 1, *np.geomspace(2e-5, 0.9999, 62)])
    error = np.sqrt(probabilities * (1 - probabilities) / 400_000)
    assert (
        np.abs(masks(bernoulli.SharedBernoulli.of(probabilities)).mean(0) - probabilities)
        <= 4.5 * error
    ).all()
    # All of this probability lies in digits beyond the rounds that run without a branch.
    assert masks(bernoulli.IndependentBernoulli.of(1e-4)).mean() == pytest.approx(
        1e-4, abs=4.5 * 2e-6
    )


def test_each_lane_starts_with_exactly_its_cases_anywhere_in_the_pool():
    state = np.zeros(50, np.uint64)
    lanes.infect_each_lane(state, Start(np.arange(40, dtype=np.int32), 20), 60, stream(1))
    infected = np.unpackbits(state.view(np.uint8), bitorder="little").reshape(50, 64)
    assert infected.sum(0).tolist() == [20] * 60 + [0] * 4
    assert infected[:40].sum(1).min() > 12
    assert not infected[40:].any()


def test_numbers_do_not_depend_on_where_the_slices_fall(monkeypatch):
    def measure():
        network = BarabasiAlbert(nodes=5000).build(stream(1))
        process, start = (
            SIS("per-link", 0.3, 0.5, 31),
            Start(np.arange(5000, dtype=np.int32), 100),
        )
        return sis.in_lanes(network, process, start, 8, stream(2))["prevalence"].total.tolist()

    usual = measure()
    monkeypatch.setattr(progress, "SLICE_SECONDS", 1e-5)
    assert measure() == usual


def test_a_very_long_run_keeps_a_short_record():
    found = sis.time_course(
        convert(nx.complete_graph(20)),
        SIS("per-link", 1, 0.5, 10**6),
        first(0, 1, 2),
        1,
        stream(1),
    )
    assert len(found["prevalence"].mean) <= 2000
    assert found["alive"].mean[-1] == 1
