"""Measures in the engine, against exact Markov chains and closed forms."""

import itertools
import math
import operator
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.dynamics.general.log import Log
from epitui.errors import Stopped
from epitui.running.progress import Monitor, monitoring
from epitui.scenario.scenario import Scenario
from epitui.studies import catalog
from epitui.studies.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RUNS = 20_000
NODES = 4
UNTIL = 2.0
COMPARISONS = {
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "!=": operator.ne,
}
#: Both have a home of nodes 0 and 1, and a workplace of 1, 2 and 3.
LINKS = [(0, 1), (1, 2), (1, 3), (2, 3)]
NETWORKS = {
    "links": nx.Graph(LINKS),
    "places": {
        "data": pd.DataFrame({"id": range(4), "home": [*"xx", None, None], "work": [None, *"yyy"]}),
        "places": "home,work",
    },
}


def outbreak(model, network="links", **given):
    given = {"initial_nodes": "0", "runs": RUNS} | given
    network = NETWORKS.get(network, network) if isinstance(network, str) else network
    return epitui.run("network.outbreak", network=network, model=model, **given)


def assert_near(summary, name, exact):
    error = summary[f"{name}_error"] or math.sqrt(max(exact * (1 - exact), 0) / RUNS)
    assert abs(summary[name] - exact) <= 4.5 * error + 3 / RUNS, name


@st.composite
def rules(draw):
    """Rules as (origin, target, by, rate without the measure, rate under it)."""
    rates = st.sampled_from([0, 0.3, 1, 2.5])
    drawn = [("S", "I", "I", 1.5, draw(rates)), ("I", "R", None, draw(rates), draw(rates))]
    for _ in range(draw(st.integers(0, 2))):
        origin, target, _ = draw(st.permutations("SIR"))
        by = draw(st.sampled_from([None, *"SIR"]))
        drawn.append((origin, target, by, draw(rates), draw(rates)))
    return drawn


def text_of(drawn):
    return "; ".join(
        f"{origin} -> {target}{f' by {by}' if by else ''} at {on} if m else {off}"
        for origin, target, by, off, on in drawn
    )


def moves(drawn, people, is_on):
    """Yield each following state of the people, with its rate."""
    for node, (origin, target, by, *rates) in itertools.product(range(NODES), drawn):
        neighbors = [one + other - node for one, other in LINKS if node in (one, other)]
        sources = sum(people[other] == by for other in neighbors) if by else 1
        if people[node] == origin:
            yield (*people[:node], target, *people[node + 1 :]), sources * rates[is_on]


def flow_of(states, following):
    place = {state: row for row, state in enumerate(states)}
    flow = np.zeros((len(states), len(states)))
    for state in states:
        for new, rate in following(state):
            flow[place[state], place[new]] += rate
            flow[place[state], place[state]] -= rate
    return flow


counts = st.tuples(st.sampled_from("SIR"), st.sampled_from(list(COMPARISONS)), st.integers(0, 3))
PEOPLE = list(itertools.product("SIR", repeat=NODES))
FIRST = ("I", "S", "S", "S")


@settings(max_examples=30)
@given(rules(), counts, counts, st.sampled_from(list(NETWORKS)))
def test_a_triggered_measure_follows_its_exact_chain(drawn, start, end, network):
    def holds(condition, people):
        compartment, comparison, number = condition
        return COMPARISONS[comparison](people.count(compartment), number)

    def following(state):
        people, is_on, has_started = state
        for new, rate in moves(drawn, people, is_on):
            turns_true = holds(start, new) and not holds(start, people)
            is_on_then = (is_on or turns_true) and not holds(end, new)
            yield (new, is_on_then, has_started or is_on_then), rate

    states = list(itertools.product(PEOPLE, [False, True], [False, True]))
    is_on = holds(start, FIRST) and not holds(end, FIRST)
    # With a last column that integrates the chance to be in force (Van Loan, 1978).
    flow = np.pad(flow_of(states, following), (0, 1))
    flow[:-1, -1] = [state[1] for state in states]
    *chances, in_force = scipy.linalg.expm(flow * UNTIL)[states.index((FIRST, is_on, is_on))]

    measure = f"m: from {' '.join(map(str, start))} until {' '.join(map(str, end))}"
    summary = outbreak(f"{text_of(drawn)}; {measure}", network, until=UNTIL).summary
    for name in "SIR":
        shares = [people.count(name) / NODES for people, _, _ in states]
        assert_near(summary, f"end_{name}", np.dot(chances, shares))
    assert_near(summary, "started_m", np.dot(chances, [state[2] for state in states]))
    assert_near(summary, "in_force_m", in_force)


@settings(max_examples=10)
@given(
    rules(),
    st.sampled_from(["from 0.5 until 1.25", "from 0.25 after 0.25 for 0.75"]),
    st.sampled_from(list(NETWORKS)),
)
def test_a_measure_on_the_clock_follows_its_exact_chain(drawn, when, network):
    chances = np.eye(len(PEOPLE))[PEOPLE.index(FIRST)]
    for is_on, length in ((False, 0.5), (True, 0.75), (False, 0.75)):
        flow = flow_of(PEOPLE, lambda people, is_on=is_on: moves(drawn, people, is_on))
        chances = chances @ scipy.linalg.expm(flow * length)
    summary = outbreak(f"{text_of(drawn)}; m: {when}", network, until=UNTIL).summary
    for name in "SIR":
        assert_near(summary, f"end_{name}", chances @ [own.count(name) / NODES for own in PEOPLE])
    assert summary["in_force_m"] == pytest.approx(0.75)


def timed_contacts():
    rows = [(one, other, day + one / 5) for one, other in LINKS for day in range(3)]
    data = pd.DataFrame(rows, columns=["from", "to", "day"])
    return {"data": data, "time": "day", "time_unit": "day", "contact_length": 0.4}


def large_places():
    data = pd.DataFrame({"id": range(80), "home": [f"h{node // 4}" for node in range(80)]})
    return {"data": data, "places": "home,everyone"}


@pytest.mark.parametrize(
    ("model", "network"),
    [
        ("S -> I by I at 1 * {}; I -> R after gamma(2, 1); R -> S at 0.5 * {}", "links"),
        ("S -> I by I after gamma(0.7 * {}, 0.4); I -> S at 0.4 * {}", "links"),
        ("S -> I by I after fixed(0.5 * {}); I -> S (0.5 * {}) or R after fixed(1)", "links"),
        ("S -> I by I at 2 * {}; I -> R after lognormal(2 * {}, 1)", timed_contacts()),
        ("S -> I by I at 0.03 * {}; I -> S at 0.8 * {}", large_places()),
        ("S -> I by I at 0.006 * {} * {}", large_places()),
    ],
)
def test_a_measure_that_changes_nothing_changes_no_distribution(model, network):
    same = "(1 + 1e-13 * (m + n))"  # not quite, so that every clock is drawn again
    measures = "m: from I >= 2 after 0.25 until I < 2; n: from 0.5 until 1.5"
    one, other = (
        outbreak(text, network, until=5, runs=6000, seed=seed).summary
        for seed, text in enumerate([model.format(1, 1), f"{model.format(same, same)}; {measures}"])
    )
    assert other["started_m"] > 0.3
    for name in ("final_fraction", "end_I", "peak_I", "duration"):
        error = math.hypot(one[f"{name}_error"] or 0, other[f"{name}_error"] or 0)
        assert abs(one[name] - other[name]) <= 4 * error + 1e-9, name


def test_a_measure_on_timed_contacts_is_the_same_as_distancing():
    model = "S -> I by I at 2 * {}; I -> R at 0.5"
    distancing = {"distancing": 0.8, "distancing_from": 0.3, "distancing_until": 2.2}
    one = outbreak(model.format(1), timed_contacts(), **distancing).summary
    measure = "m: from 0.3 until 2.2"
    other = outbreak(f"{model.format('(0.2 if m else 1)')}; {measure}", timed_contacts()).summary
    error = math.hypot(one["final_fraction_error"], other["final_fraction_error"])
    assert abs(one["final_fraction"] - other["final_fraction"]) <= 4 * error


def test_a_duration_and_its_branch_are_settled_on_entry_and_a_rates_branch_when_it_fires():
    start = "S -> I by I at 0; m: from 1"
    summary = outbreak(f"{start}; I -> A (1 if m else 0) or B after fixed(5 if m else 2)").summary
    assert (summary["duration"], summary["end_A"]) == (2, 0)
    summary = outbreak(f"{start}; I -> A (1 if m else 0) or B at 1").summary
    assert_near(summary, "end_A", math.exp(-1) / NODES)


def test_a_measure_on_the_clock_is_in_force_for_those_who_enter_at_its_instant():
    model = """S -> I by I at 0; I -> A after fixed(0.1); A -> B after fixed(0.2)
        B -> C after fixed(1 if m else 2); m: from 0.3"""
    assert outbreak(model, runs=1).summary["duration"] == pytest.approx(1.3)


def test_counts_are_looked_at_once_all_events_of_an_instant_are_over():
    model = "S -> I by I at 1 if m else 0; I -> R after fixed(1); m: from R == 1"
    assert outbreak(model, initial_nodes="0,2", runs=5).summary["started_m"] == 0


@pytest.mark.parametrize(
    ("when", "in_force"),
    [
        ("from I >= 1", 10),
        ("from I >= 25%", 10),
        ("from I > 25%", 0),
        ("from cases >= 1 after 2 for 3", 3),
        ("from I >= 1 until R >= 1", 5),
        ("from I >= 1 after 1.5 until R >= 1", 0),
        ("from R >= 1 for 0.5", 2.5),
        ("from R >= 1 for 2.5", 6),
        ("from R >= 1 after 2.5 for 0.25", 0.5),
        ("from R >= 1 until 5.5", 4.5),
        ("from 2 for 0", 0),
    ],
)
def test_a_measure_starts_when_its_condition_turns_true_and_can_come_again(when, in_force):
    # The first case is in R from time 1 to 2, from 3 to 4, and so on.
    model = "S -> I by I at 0 * m; I -> R after fixed(1); R -> I after fixed(1)"
    summary = outbreak(f"{model}; m: {when}", until=10, runs=2).summary
    assert summary["in_force_m"] == pytest.approx(in_force)


def scenario_of(**given):
    p = Study.of(catalog.get("network.outbreak"), given).parameters()
    return Scenario(p, p.first_network())


@pytest.mark.parametrize("network", [{"kind": "er"}, {"kind": "town"}])
def test_runs_are_the_same_until_a_measure_starts_though_its_rule_comes_first(network):
    model = "S -> V at 1 if drive else 0; S -> I by I at 0.3; I -> R at 1; drive: from cases >= 30"
    cases = []
    for is_on in (True, False):
        scenario = scenario_of(
            network=network | {"nodes": 300},
            model=model,
            measures={"drive": is_on},
            initial_count=5,
        )
        cases.append(scenario.simulator().cases_of(scenario.conditions(np.arange(1))))
    with_it, without = cases
    assert 30 < len(with_it) <= len(without)
    assert with_it[:30].tolist() == without[:30].tolist()
    assert with_it.tolist() != without.tolist()


def test_a_measure_that_switches_without_end_can_be_stopped_and_takes_no_more_memory():
    scenario = scenario_of(
        network={"kind": "er", "nodes": 50},
        model="S -> I by I at 1 if m else 2; S -> I at 1; I -> S at 3; m: from I > 35 until I < 36",
        until=1e99,
    )
    simulator = scenario.simulator()
    conditions = scenario.conditions(np.arange(1))
    simulator.fill(Log.empty(1, 2, measures=1), conditions._replace(until=1.0))
    log = Log.empty(1, 2, curves=1, measures=1)

    def should_stop():
        return log.by_measure["spells"][0, 0] > 20_000

    tracemalloc.start()
    with pytest.raises(Stopped), monitoring(Monitor(should_stop)):
        simulator.fill(log, conditions)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100_000
