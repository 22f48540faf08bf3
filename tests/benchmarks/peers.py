"""The peers' side of the benchmark. It runs in whichever Python has the peer, without epitui.

usage: peers.py FUNCTION EDGES.npy    prints {"seconds": …, "value": …}
"""

import json
import os
import sys
import tempfile
import time

import numpy as np

RATES = np.linspace(0.01, 0.64, 64)
#: Invented counts of the ill among 763, like those of a boarding school's influenza.
ILL = [4, 15, 52, 148, 262, 297, 255, 189, 126, 80, 52, 31, 19, 11]


def timed(work):
    began = time.perf_counter()
    value = work()
    return time.perf_counter() - began, value


def _graph_tool(edges, rates, steps):
    """Seconds for a step at all the rates, and the mean stationary prevalence."""
    import graph_tool.all as gt

    gt.openmp_set_num_threads(1)
    graph = gt.Graph(directed=False)
    graph.add_edge_list(edges)
    seconds, prevalences = 0, []
    for rate in rates:
        half = graph.new_vp("int32_t", vals=np.random.random(graph.num_vertices()) < 0.5)
        state = gt.SISState(graph, beta=rate, gamma=1, s=half)
        state.iterate_sync(niter=15)
        seconds += timed(lambda state=state: state.iterate_sync(niter=steps))[0] / steps
        prevalences.append(state.get_state().a.mean())
    return seconds, np.mean(prevalences)


def graph_tool_sweep(edges):
    return _graph_tool(edges, RATES, 10)


def graph_tool_ensemble(edges):
    return _graph_tool(edges, [0.3] * 64, 5)


def graph_tool_single(edges):
    seconds, prevalence = _graph_tool(edges, [0.1] * 4, 200)
    return seconds / 4, prevalence


def hypersis(edges):
    """Seconds for a unit of time. Subtracting two lengths of run leaves out the set-up."""
    import hyperSIS
    import networkx

    os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]  # noqa: PTH120
    graph, best = networkx.Graph(edges.tolist()), (float("inf"), 0)
    for algorithm, sampler in (
        ("HB_OGA", "btree"),
        ("NB_OGA", "btree"),
        ("HB_OGA", "rejection_maxheap"),
    ):
        found = []
        for length in (20, 220):
            with tempfile.TemporaryDirectory() as folder:
                arguments = hyperSIS.SimulationArgs(
                    network=("networkx", graph),
                    algorithm=algorithm,
                    sampler=sampler,
                    tmax=length,
                    n_samples=1,
                    initial_condition=("fraction", 0.5),
                    verbose=False,
                    output_dir=folder,
                )
                found.append(timed(lambda a=arguments: hyperSIS.run_simulation(0.15, a)))
        prevalence = np.mean(found[1][1].temporal.rho_avg[-100:])
        prevalence /= len(graph) if prevalence > 1 else 1
        best = min(best, ((found[1][0] - found[0][0]) / 200, prevalence))
    return best


def eon_sir(edges):
    import EoN
    import networkx

    graph, major = networkx.Graph(edges.tolist()), []
    while len(major) < 3:
        seconds, (*_, recovered) = timed(lambda: EoN.fast_SIR(graph, 0.5, 1))
        if recovered[-1] > len(graph) / 2:
            major.append((seconds, recovered[-1] / len(graph)))
    return np.median(major, axis=0)


def _eon_contagion(edges, spontaneous, infected, until):
    """From 100 first cases. Gives the seconds, and the share of nodes in each state at the end."""
    import EoN
    import networkx

    graph = networkx.Graph(edges.tolist())
    own, induced = networkx.DiGraph(), networkx.DiGraph()
    for origin, target, rate in spontaneous:
        own.add_edge(origin, target, rate=rate)
    induced.add_edge(("I", "S"), ("I", infected), rate=0.5)
    first = dict.fromkeys(graph, "S") | dict.fromkeys(
        np.random.choice(len(graph), 100, False).tolist(), "I"
    )
    seconds, (_, susceptible) = timed(
        lambda: EoN.fast_simple_contagion(graph, own, induced, first, ("S",), tmax=until)
    )
    return seconds, 1 - susceptible[-1] / len(graph)


def eon_seir(edges):
    return _eon_contagion(edges, [("E", "I", 0.5), ("I", "R", 1)], "E", float("inf"))


def eon_sirs(edges):
    return _eon_contagion(edges, [("I", "R", 1), ("R", "S", 0.1)], "I", 30)


def eon_gamma(edges):
    import random

    import EoN
    import networkx

    graph = networkx.Graph(edges.tolist())
    seconds, (*_, recovered) = timed(
        lambda: EoN.fast_nonMarkov_SIR(
            graph,
            trans_time_fxn=lambda *_: random.gammavariate(3, 0.5),
            rec_time_fxn=lambda _: random.gammavariate(4, 0.25),
            rho=0.001,
        )
    )
    return seconds, recovered[-1] / len(graph)


def _epiworld(model, days):
    """The quickest of three runs, and the share who are no longer susceptible."""
    model.verbose_off()
    seconds = min(timed(lambda seed=seed: model.run(days, seed))[0] for seed in range(3))
    counts = model.get_db().get_today_total()["counts"]
    return seconds, 1 - counts[0] / sum(counts)


def epiworld_mixed(_):
    from epiworldpy import epimodels

    model = epimodels.ModelSIRCONN("a", 100_000, 0.001, 4, 0.1, 0.2)
    return _epiworld(model, 180)


def epiworld_sir(edges):
    from epiworldpy import epimodels

    model = epimodels.ModelSIR("a", 0.001, 0.1, 0.2)
    model.agents_from_edgelist(edges[:, 0].tolist(), edges[:, 1].tolist(), edges.max() + 1, False)
    return _epiworld(model, 180)


def starsim_town(_):
    """Its set-up, which builds the layers, is left out."""
    import starsim

    disease = starsim.SIR(
        beta=starsim.perday(0.02),
        init_prev=0.001,
        p_death=0,
        dur_inf=starsim.lognorm_ex(starsim.days(6), starsim.days(1)),
    )
    sim = starsim.Sim(
        n_agents=100_000,
        networks=starsim.HybridNet(),
        diseases=disease,
        start=0,
        dur=starsim.days(180),
        dt=starsim.days(1),
        verbose=0,
    )
    sim.init()
    seconds, _ = timed(sim.run)
    return seconds, 1 - sim.results.sir.n_susceptible[-1] / 100_000


def pyabc_school(_):
    """Seconds for up to 60,000 runs of ABC-SMC, and the width of its interval for transmission."""
    import numba
    import pyabc

    @numba.njit
    def simulate(transmission, recovery):
        susceptible, ill, now, seen = 762, 1, 0.0, np.zeros(14)
        for day in range(14):
            while ill > 0:
                infections = transmission * susceptible * ill / 763
                now += np.random.exponential(1 / (infections + recovery * ill))
                if now > day + 1:
                    now = day + 1.0
                    break
                is_an_infection = np.random.random() * (infections + recovery * ill) < infections
                susceptible -= is_an_infection
                ill += 2 * is_an_infection - 1
            seen[day] = np.random.poisson(ill)
        return np.sqrt(seen)

    simulate(2.0, 0.5)
    fit = pyabc.ABCSMC(
        lambda values: {"roots": simulate(values["b"], values["g"])},
        pyabc.Distribution(b=pyabc.RV("uniform", 0.5, 4.5), g=pyabc.RV("uniform", 0.1, 1.4)),
        lambda one, other: np.square(one["roots"] - other["roots"]).sum(),
        population_size=300,
        sampler=pyabc.SingleCoreSampler(),
    )
    fit.new("sqlite://", {"roots": np.sqrt(ILL)})
    seconds, history = timed(lambda: fit.run(max_total_nr_simulations=60_000))
    draws, weights = history.get_distribution()
    low, high = np.quantile(draws["b"], [0.05, 0.95], weights=weights, method="inverted_cdf")
    return seconds, high - low


def _networkit(make):
    import networkit

    networkit.setNumberOfThreads(1)
    seconds, graph = min(
        (timed(make(networkit.generators).generate) for _ in range(3)), key=lambda t: t[0]
    )
    return seconds, 2 * graph.numberOfEdges() / graph.numberOfNodes()


def networkit_ba(_):
    return _networkit(lambda generators: generators.BarabasiAlbertGenerator(3, 10**6, 5))


def networkit_ws(_):
    return _networkit(lambda generators: generators.WattsStrogatzGenerator(10**6, 3, 1.0))


if __name__ == "__main__":
    seconds, value = globals()[sys.argv[1]](np.load(sys.argv[2]))
    print(json.dumps({"seconds": float(seconds), "value": float(value)}))
