"""The engine for any model, against exact chains and its plain twin."""

import math
import random
import threading
import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy
from graphs import convert
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from twins.epidemic import master_equation, outbreak

import epitui
from epitui.compiling.jit import kernel
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import ModelArrays, waiting_time
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.dynamics.start import Start
from epitui.errors import InputError, Stopped
from epitui.models.named import syntax_of
from epitui.models.resolve import resolve
from epitui.running.progress import Monitor, monitoring

CARRIERS = (
    "S -> E by I at 0.9; S -> E by A at 0.4; E -> A (0.3) or I after lognormal(1, 0.5);"
    " A -> R at 1; I -> R after weibull(1, 0.4)"
)


def model_of(text):
    return resolve(syntax_of(text), {})


def starts_at(first=None, count=1, immune=(), until=math.inf):
    return RunConditions(
        key=np.uint64(7),
        numbers=np.arange(20_000),
        start=Start(np.empty(0, np.int32), count),
        first=np.array([[] if first is None else [first]], np.int32),
        immune=np.array([immune], np.int32),
        until=float(until),
    )


@st.composite
def markov_models(draw):
    names = st.sampled_from("SABC")
    rate = st.sampled_from([0.3, 1, 2.5])
    rules = [f"S -> {draw(st.sampled_from('AB'))} by A at {draw(rate)}"]
    for _ in range(draw(st.integers(1, 4))):
        origin, target, other = draw(st.permutations("SABC"))[:3]
        branches = draw(st.sampled_from([target, f"{target} (0.3) or {other}"]))
        by = draw(st.just("") | names.map(" by {}".format))
        rules.append(f"{origin} -> {branches}{by} at {draw(rate)}")
    return "; ".join(rules)


@settings(max_examples=60)
@given(markov_models(), st.integers(0, 10**6), st.booleans())
def test_any_markov_model_follows_its_master_equation(text, seed, directed):
    try:
        model = model_of(text)
    except InputError:
        assume(False)
    weights = np.random.default_rng(seed).choice([0, 0.4, 1, 2], (4, 4))
    np.fill_diagonal(weights, 0)
    weights[0, 1] = 1
    if not directed:
        weights = np.triu(weights) + np.triu(weights).T
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph if directed else nx.Graph)
    arcs = convert(graph, weight="weight", directed=directed).arcs
    runs = 20_000
    log = Log.empty(runs, len(model.compartments))
    setting = ContactSetting(arcs)
    Simulator(model, setting, lambda own: not own.why_courses_interact).fill(
        log, starts_at(0, until=1.5)
    )
    mean, variance = master_equation(model, weights, first=0, time=1.5)
    # Some 200 numbers are compared, hence 4.5 errors; and a rare state may be hit a few times.
    assert (
        abs(log.by_compartment["end"].mean(axis=0) - mean)
        <= 4.5 * np.sqrt(variance / runs) + 3 / runs
    ).all()


def agrees_with_the_twin(summary, model, nodes, twin):
    runs = [twin() for _ in range(4000)]
    samples = {
        "final_fraction": [len(cases) / nodes for _, cases, _ in runs],
        "duration": [last for _, _, last in runs],
    }
    for place, name in enumerate(model.compartments):
        samples[f"end_{name}"] = [states.count(place) / nodes for states, _, _ in runs]
    for name, values in samples.items():
        error = math.hypot(scipy.stats.sem(values), summary[f"{name}_error"] or 0)
        assert abs(summary[name] - np.mean(values)) <= 4 * error + 1e-3, name


@pytest.mark.parametrize(
    "text",
    [
        CARRIERS,
        "S -> I by I after gamma(0.8, 0.5); I -> R after gamma(1, 0.5)",
        "S -> I by I after gamma(0.6, 0.3); I -> S after fixed(1)",
        "S -> I by I at 1; I -> R after fixed(1); I -> Q at 0.5; I -> Q by Q at 2;"
        " Q -> S after fixed(1)",
        "S -> I by I at 1; S -> I at 0.1; I -> Q at 1; S -> V by Q at 2; Q -> R after fixed(1)",
    ],
)
def test_durations_agree_with_the_twin(text):
    graph = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 4)])
    summary = epitui.run(
        "network.outbreak", network=graph, model=text, initial_nodes=[0], until=4, runs=40_000
    ).summary
    model, arcs, rng = model_of(text), list(graph.to_directed().edges), random.Random(1)
    agrees_with_the_twin(summary, model, 5, lambda: outbreak(model, 5, arcs, 0, 4, rng))


@pytest.mark.parametrize("text", [CARRIERS, "S -> I by I at 3; I -> S after gamma(1, 0.5)"])
@pytest.mark.parametrize("repeat", [True, False])
def test_times_weights_and_distancing_agree_with_the_twin(text, repeat, tmp_path):
    contacts = [
        (0, 1, 0, 0.8, 1),
        (1, 2, 0.5, 1.5, 0.5),
        (0, 2, 1.2, 1.7, 1),
        (0, 1, 1.5, 2, 0.3),
        (2, 3, 0.2, 0.6, 1),
        (2, 3, 1.4, 2.5, 0.8),
    ]
    rows = [",".join(map(str, contact)) for contact in contacts]
    (tmp_path / "c.csv").write_text("\n".join(["source,target,from_day,to_day,share", *rows]))
    network = {"file": "c.csv", "time": "from_day", "end": "to_day", "weight": "share"}
    summary = epitui.run(
        "network.outbreak",
        network=network | {"time_unit": "day"},
        model=text,
        initial_nodes=[0],
        start=0.3,
        repeat=repeat,
        period=2.5 if repeat else None,
        until=5,
        distancing=0.6,
        distancing_from=1,
        distancing_until=2,
        runs=40_000,
    ).summary

    def weight_at(arc, now):
        moment = (now + 0.3) % 2.5 if repeat else now + 0.3
        weight = sum(w for *pair, a, b, w in contacts if sorted(arc) == pair and a <= moment < b)
        return weight * (0.4 if 1 <= now < 2 else 1)

    arcs = list(nx.Graph([contact[:2] for contact in contacts]).to_directed().edges)
    model, rng = model_of(text), random.Random(2)
    agrees_with_the_twin(summary, model, 4, lambda: outbreak(model, 4, arcs, 0, 5, rng, weight_at))


@pytest.mark.parametrize(
    "text", [CARRIERS, "S -> I by I after gamma(1.5, 0.9); I -> R after gamma(1, 0.5)"]
)
@pytest.mark.parametrize("until", [3, math.inf])
def test_the_shortcut_gives_the_very_runs_of_the_engine(text, until, monkeypatch):
    model = model_of(text)
    setting = ContactSetting(convert(nx.barabasi_albert_graph(800, 3, seed=1)).arcs)
    conditions = starts_at(count=4, immune=[0, 5, 9], until=until)
    quick, general = (Log.empty(30, len(model.compartments), curves=5) for _ in range(2))
    Simulator(model, setting).fill(general, conditions)
    monkeypatch.setattr("epitui.dynamics.general.simulator.advance", None)  # the engine
    Simulator(model, setting, lambda _: True).fill(quick, conditions)
    assert quick.rows["cases"].max() > 100
    for name in ("cases", "by_first_cases", "peak_infected", "duration", "intervals"):
        assert quick.rows[name] == pytest.approx(general.rows[name]), name
    for name in ("by_compartment", "generations", "curves"):
        assert np.array_equal(getattr(quick, name), getattr(general, name)), name


@kernel
def waits(disease, uniforms):
    return np.array([waiting_time(disease, disease.rules[0], uniform) for uniform in uniforms])


@pytest.mark.parametrize("name", ["gamma", "lognormal", "weibull"])
@pytest.mark.parametrize("deviation", [0.001, 1, 2, 8])
def test_a_duration_has_its_law_mean_and_deviation(name, deviation):
    model = model_of(f"I -> R after {name}(2, {deviation})")
    shape, scale = model.rules[0].distribution.shape_and_scale
    law = {
        "gamma": lambda: scipy.stats.gamma(shape, scale=scale),
        "lognormal": lambda: scipy.stats.lognorm(shape, scale=math.exp(scale)),
        "weibull": lambda: scipy.stats.weibull_min(shape, scale=scale),
    }[name]()
    assert (law.mean(), law.std()) == pytest.approx((2, deviation), rel=1e-4)
    tail = np.geomspace(1e-12, 0.5, 3000)
    uniforms = np.append(tail, 1 - tail)
    assert abs(law.cdf(waits(ModelArrays.of(model), uniforms)) - uniforms).max() < 1e-6


def test_a_model_that_cycles_very_fast_can_be_stopped_and_takes_no_more_memory():
    setting = ContactSetting(convert(nx.complete_graph(30)).arcs)
    warm = Simulator(model_of("S -> I by I at 1; I -> S at 1"), setting)
    warm.fill(Log.empty(1, 2, curves=1), starts_at(0, until=1))
    simulator = Simulator(model_of("S -> I by I at 1e12; I -> S at 1e12"), setting)
    simulator.fill(Log.empty(1, 2, curves=1), starts_at(0, until=1e-13))
    stop = threading.Event()
    threading.Timer(0.5, stop.set).start()
    tracemalloc.start()
    with monitoring(Monitor(stop.is_set)), pytest.raises(Stopped):
        simulator.fill(Log.empty(1, 2, curves=1), starts_at(count=20, until=100))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1_000_000  # under a byte for each event
