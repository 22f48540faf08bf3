"""Formulas, layers and places in the engine, against master equations and closed forms."""

import itertools
import math
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
import pandas as pd
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.dynamics.general.direct_draws import gamma, normal
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.simulator import Simulator
from epitui.randomness import scramble
from epitui.scenario.scenario import Scenario
from epitui.studies import catalog
from epitui.studies.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RUNS = 20_000
#: Each is also a Python expression, so that the exact side needs no part of the product.
OF_A_NODE = ["0.8", "0.2 + node.age / 40", "2 if node.age < 30 else 0.3"]
OF_A_LINK = [
    *OF_A_NODE,
    "0 if source.age > 50 else 1.5",
    '1.5 if link.layer == "home" else 0.4',
    "(source.age + node.age) / 50 / (link.size - 1)",
]
SHARES = ["0.3", "node.age / 100"]
AGES = [10, 25, 45, 70]


@st.composite
def rules(draw):
    """Rules as (origin, target, other target, the first's share, by, rate)."""
    share, of_a_link = st.sampled_from(SHARES), st.sampled_from(OF_A_LINK)
    drawn = [
        ("S", "A", "B", draw(share), "A", draw(of_a_link)),
        ("A", *draw(st.permutations("SB")), draw(share), None, draw(st.sampled_from(OF_A_NODE))),
    ]
    for _ in range(draw(st.integers(0, 2))):
        origin, target, other = draw(st.permutations("SAB"))
        by = draw(st.sampled_from([None, *"SAB"]))
        rate = draw(of_a_link if by else st.sampled_from(OF_A_NODE))
        drawn.append((origin, target, other, draw(share), by, rate))
    return drawn


def text_of(drawn):
    return "; ".join(
        f"{origin} -> {target} ({share}) or {other}{f' by {by}' if by else ''} at {rate}"
        for origin, target, other, share, by, rate in drawn
    )


def worked_out(formula, node, source=0, layer=None, size=None):
    names = {
        "node": SimpleNamespace(age=AGES[node]),
        "source": SimpleNamespace(age=AGES[source]),
        "link": SimpleNamespace(layer=layer, size=size),
    }
    return eval(formula, names)


def exact_ends(drawn, arcs, time):
    """The mean and variance of each compartment's share. An arc: from, to, weight, layer, size."""
    states = list(itertools.product("SAB", repeat=len(AGES)))
    flow = np.zeros((len(states), len(states)))
    for (row, state), node, rule in itertools.product(enumerate(states), range(len(AGES)), drawn):
        origin, target, other, share, by, rate = rule
        if state[node] != origin:
            continue
        hazard = worked_out(rate, node) if by is None else 0
        for source, reached, weight, layer, size in arcs:
            if reached == node and state[source] == by:
                hazard += weight * worked_out(rate, node, source, layer, size)
        first = worked_out(share, node)
        for new, chance in ((target, first), (other, 1 - first)):
            flow[row, states.index((*state[:node], new, *state[node + 1 :]))] += hazard * chance
            flow[row, row] -= hazard * chance
    chances = scipy.linalg.expm(flow * time)[states.index(("A", "S", "S", "S"))]
    shares = {name: np.array([state.count(name) / len(AGES) for state in states]) for name in "SAB"}
    return {
        name: (chances @ own, max(chances @ own**2 - (chances @ own) ** 2, 0))
        for name, own in shares.items()
    }


def assert_follows_the_master_equation(drawn, network, arcs):
    summary = epitui.run(
        "network.outbreak",
        network=network,
        model=text_of(drawn),
        initial_nodes="p0",
        initial_state="A",
        until=1.5,
        runs=RUNS,
    ).summary
    for name, (mean, variance) in exact_ends(drawn, arcs, 1.5).items():
        assert abs(summary[f"end_{name}"] - mean) <= 4.5 * math.sqrt(variance / RUNS) + 3 / RUNS


def people(**columns):
    return pd.DataFrame({"id": [f"p{node}" for node in range(len(AGES))], "age": AGES, **columns})


@settings(max_examples=20)
@given(rules(), st.integers(0, 10**6), st.booleans())
def test_a_model_on_layers_follows_its_master_equation(drawn, seed, directed):
    random = np.random.default_rng(seed)
    pairs = (itertools.permutations if directed else itertools.combinations)(range(len(AGES)), 2)
    links = [
        (one, other, float(random.choice([0.4, 1, 2])), layer, 2)
        for (one, other), layer in itertools.product(pairs, ["home", "work"])
        if one == 0 or random.random() < 0.5
    ]
    rows = [(f"p{one}", f"p{other}", weight, layer) for one, other, weight, layer, _ in links]
    network = {
        "data": pd.DataFrame(rows, columns=["from", "to", "hours", "setting"]),
        "weight": "hours",
        "layer": "setting",
        "directed": directed,
        "attributes": people(),
    }
    back = [] if directed else [(other, one, *rest) for one, other, *rest in links]
    assert_follows_the_master_equation(drawn, network, links + back)


@settings(max_examples=20)
@given(rules(), st.lists(st.sampled_from(["x", "y", None]), min_size=6, max_size=6), st.booleans())
def test_a_model_in_places_follows_its_master_equation(drawn, cells, has_everyone):
    columns = {"home": ["x", *cells[:2], "x"], "work": cells[2:]}
    roster = people(**columns)
    if has_everyone:
        columns["everyone"] = ["all"] * len(AGES)
    if not any(columns["work"]):
        del columns["work"]
    arcs = [
        (one, other, 1, layer, places.count(places[one]))
        for layer, places in columns.items()
        for one, other in itertools.permutations(range(len(AGES)), 2)
        if places[one] and places[one] == places[other]
    ]
    assert_follows_the_master_equation(drawn, {"data": roster, "places": ",".join(columns)}, arcs)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("S -> I by I at 0.03 * node.age / 40; I -> R after gamma(1 + node.age / 80, 0.5)", {}),
        # These two are found by shortest paths: by attempts, and by a draw for each member.
        ("S -> I by I at 0.03 * node.age / 40; I -> R at 0.9", {"until": 5}),
        ('S -> I by I at 2 if link.layer == "home" else 0.012; I -> R after fixed(1)', {}),
        # Sources that stay for ever draw their contacts a window at a time.
        ("S -> I by I at 0.002 * source.age / 40", {"until": 20}),
        ("S -> I by I at 0.02 if node.age < 40 else 0.01; I -> S at 0.6", {"until": 8}),
        ("S -> I by I at 0.04; I -> R at 1; R -> S at 2; I -> R by R at 0.01", {"until": 6}),
        ("S -> I by I at 0.03; I -> R at 1", {"distancing": 0.6, "distancing_from": 1}),
    ],
)
def test_a_roster_gives_the_same_as_its_pairs_spelled_out(model, settings):
    random = np.random.default_rng(1)
    count = 90
    roster = pd.DataFrame(
        {
            "id": [f"p{node}" for node in range(count)],
            "age": random.integers(1, 80, count),
            "home": [f"h{node // 3}" for node in range(count)],
            "work": ["mill" if node % 4 else "shop" for node in range(count)],
        }
    )
    pairs = [
        (one, other, layer)
        for layer in ("home", "work")
        for _, members in roster.groupby(layer)["id"]
        for one, other in itertools.combinations(members, 2)
    ]
    networks = [
        {"data": roster, "places": "home,work"},
        {
            "data": pd.DataFrame(pairs, columns=["from", "to", "setting"]),
            "layer": "setting",
            "attributes": roster,
        },
    ]
    one, other = (
        epitui.run(
            "network.outbreak", network=network, model=model, initial_count=2, runs=4000, **settings
        ).summary
        for network in networks
    )
    assert 0.1 < one["final_fraction"] < 0.98
    for name in ("final_fraction", "end_I", "duration"):
        error = math.hypot(one[f"{name}_error"] or 0, other[f"{name}_error"] or 0)
        assert abs(one[name] - other[name]) <= 4 * error + 1e-9, name


@pytest.mark.parametrize("sd", [0.5, 3])
@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_a_duration_of_the_node_has_the_distribution_of_the_same_plain_one(family, sd):
    Path("pair.csv").write_text("from,to\na,b\n")
    Path("ages.csv").write_text("id,age\na,20\nb,70\n")
    one, other = (
        epitui.run(
            "network.outbreak",
            network={"file": "pair.csv", "attributes": "ages.csv"},
            model=f"S -> I by I at 0.7; I -> R after {family}({mean}, {sd}); ",
            initial_nodes="a",
            until=2,
            runs=RUNS,
        ).summary
        for mean in ("node.age / 10 if node.age < 50 else 2.000001", "2")
    )
    for name in ("final_fraction", "end_I"):
        error = math.hypot(one[f"{name}_error"], other[f"{name}_error"])
        assert abs(one[name] - other[name]) <= 4 * error


def test_a_large_mixed_population_reaches_the_textbooks_final_size():
    summary = epitui.run(
        "network.outbreak",
        network={"kind": "mixed", "nodes": 200_000},
        values={"transmission": 2},
        initial_count=100,
        runs=6,
    ).summary
    final_size = scipy.optimize.brentq(lambda z: 1 - z - 0.9995 * math.exp(-2 * z), 0.1, 1)
    assert summary["final_fraction"] == pytest.approx(final_size, abs=0.003)


def test_two_stays_transmit_only_while_they_overlap():
    Path("stays.csv").write_text(
        "patient,ward,in,out\n"
        "a,north,2024-03-01,2024-03-06\nb,north,2024-03-04,2024-03-09\n"
        "c,south,2024-03-01,2024-03-09\nd,north,2024-03-10,2024-03-12\n"
    )
    summary = epitui.run(
        "network.risk",
        network={"file": "stays.csv", "places": "ward", "time": "in", "end": "out"},
        model="S -> I by I at 0.3",
        initial_nodes="a",
        repeat="no",
        report="b,c,d",
        runs=RUNS,
    ).summary
    assert summary["risk_of_b"] == pytest.approx(1 - math.exp(-0.6), abs=0.015)
    assert summary["risk_of_c"] == summary["risk_of_d"] == 0


@pytest.mark.parametrize("network", [{"kind": "town"}, {"kind": "mixed"}])
def test_shortest_paths_in_places_give_the_engines_distribution(network):
    model = """S -> E by I at factor
        E -> I (0.9) or R after gamma(1, 0.5); I -> R after lognormal(2, 1)"""
    factor = (
        "(0.3 if node.age < 18 else 0.6) / (link.size - 1)" if network["kind"] == "town" else "1"
    )
    given = {"network": network | {"nodes": 301}, "model": f"{model}; factor = {factor}"}
    p = Study.of(catalog.get("network.outbreak"), given | {"initial_count": 3}).parameters()
    scenario = Scenario(p, p.first_network())
    assert scenario.shortcuts.shortest_paths(scenario.model)
    found = []
    for simulator in (scenario.simulator(), Simulator(scenario.model, scenario.setting)):
        log = Log.empty(3000, 4, layers=len(scenario.network.layers.names))
        rows = simulator.fill(log, scenario.conditions(np.arange(3000) + 3000 * len(found))).rows
        columns = ("cases", "duration", "by_first_cases", "peak_infected")
        found.append(np.column_stack([*(rows[name] for name in columns), log.by_layer]))
    assert 30 < found[0][:, 0].mean() < 290
    assert scipy.stats.ttest_ind(*found).pvalue.min() > 1e-3


@pytest.mark.parametrize(("family", "shape"), [("normal", 0), ("gamma", 0.3), ("gamma", 4.0)])
def test_direct_draws_have_their_distribution_into_the_tails(family, shape):
    @numba.njit
    def drawn(count, is_normal, shape):
        found = np.empty(count)
        for place in range(count):
            key = scramble(np.uint64(place))
            found[place] = normal(key, 1) if is_normal else gamma(shape, key)
        return found

    exact = scipy.stats.norm() if family == "normal" else scipy.stats.gamma(shape)
    levels = [0, 1e-4, 1e-3, 0.005, *np.linspace(0.01, 0.99, 30), 0.995, 0.999, 0.9999, 1]
    counts, _ = np.histogram(exact.cdf(drawn(10**6, family == "normal", float(shape))), levels)
    assert scipy.stats.chisquare(counts, 10**6 * np.diff(levels)).pvalue > 1e-3
