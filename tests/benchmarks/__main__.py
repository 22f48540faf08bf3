"""Runs epitui and each installed peer in turn, on one thread, and prints the ratios.

    python tests/benchmarks [--python PYTHON]... [PART]...

Peers are looked for in this Python, in /usr/bin/python3 and in each --python.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import calibration
import engine
import fits
import forecasts
import interface
import kernels
import live
import numpy as np
import starts
import waits

import epitui
from epitui.presets import folders

PEERS = str(Path(__file__).with_name("peers.py"))
CONTESTS = [
    ("64-rate phase diagram, a step", engine.sweep, "graph_tool", "graph_tool_sweep", 500),
    ("64 runs at λ = 0.3, a step", engine.ensemble, "graph_tool", "graph_tool_ensemble", 100),
    ("One run at λ = 0.1, a step", engine.single, "graph_tool", "graph_tool_single", 30),
    ("Continuous SIS at λ = 0.15, a time unit", engine.continuous, "hyperSIS", "hypersis", 10),
    ("One major SIR outbreak at λ = 0.5", engine.sir, "EoN", "eon_sir", 200),
    ("SIR in a town", engine.town, "starsim", "starsim_town", 150),
    ("SIR, well mixed", engine.mixed, "epiworldpy", "epiworld_mixed", 50),
    ("SIR on the Network screen", engine.sir_by_rules, "epiworldpy", "epiworld_sir", 25),
    ("SEIR", engine.seir, "EoN", "eon_seir", 300),
    ("SIRS to time 30", engine.sirs, "EoN", "eon_sirs", 100),
    ("SIR with gamma times", engine.gamma, "EoN", "eon_gamma", 100),
    (
        "Building BA, a million nodes",
        lambda: engine.build("ba", nodes=10**6),
        "networkit",
        "networkit_ba",
        1.5,
    ),
    (
        "Building WS, a million nodes",
        lambda: engine.build("ws", nodes=10**6),
        "networkit",
        "networkit_ws",
        1.5,
    ),
]


def _of_a_peer(pythons, module, function, edges):
    """The peer's seconds and value, from the first Python that has it; or None."""
    probe = f"import importlib.util as u; exit(not u.find_spec({module!r}))"
    for python in pythons:
        if not subprocess.call([python, "-c", probe]):
            output = subprocess.check_output(
                [python, PEERS, function, edges], cwd=edges.parent, text=True
            )
            return json.loads(output.splitlines()[-1])
    return None


def fitting(pythons):
    fits.own_values()
    first, last, low, high = min(fits.school() for _ in range(2))
    print(f"The school: first in {first:.1f} s, last in {last:.1f} s; width {high - low:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        np.save(edges := Path(folder, "edges.npy"), [])
        peer = _of_a_peer(pythons, "pyabc", "pyabc_school", edges)
    print(f"pyABC: {peer['seconds']:.0f} s; width {peer['value']:.2f}" if peer else "no pyABC")
    return True


def peers(pythons):
    agree = True
    with tempfile.TemporaryDirectory() as folder:
        np.save(edges := Path(folder, "edges.npy"), engine.network().pairs())
        for work, ours, module, theirs, goal in CONTESTS:
            seconds, value = ours()
            line = f"{work:42}{1e3 * seconds:9.3f} ms   {module}"
            peer = _of_a_peer(pythons, module, theirs, edges)
            if peer is None:
                print(line, "is not installed")
                continue
            same = abs(value / peer["value"] - 1) < 0.03
            agree &= same
            print(
                f"{line} {1e3 * peer['seconds']:.4g} ms: {peer['seconds'] / seconds:.1f}×"
                f" (goal {goal}×); {value:.4f} {'=' if same else '≠'} {peer['value']:.4f}",
                flush=True,
            )
    return agree


def scaling(_):
    for kernel in (engine.sweep, engine.ensemble, engine.single, engine.continuous):
        ratio = kernel(10**6)[0] / kernel()[0]
        print(f"{kernel.__name__}: ten times the nodes take {ratio:.1f}× as long")
    job = {"network": {"nodes": 100_000}, "networks": 8, "runs": 64, "rule": "per-link"}
    pairs = [
        [engine.run_seconds("sis.prevalence", workers=n, **job) for n in (1, 2)] for _ in range(5)
    ]
    low, middle, high = np.quantile(np.divide(*np.transpose(pairs)), [0, 0.5, 1])
    print(f"Two threads on an ensemble: {middle:.2f}× one (five tries: {low:.2f} to {high:.2f})")
    for aging in (0.0, 1.0, 2.0):
        small, large = (engine.build("aging", nodes=n, aging=aging)[0] for n in (50_000, 500_000))
        plain = engine.best(lambda aging=aging: engine.plain_aging(50_000, 5, aging), 2)[0]
        print(
            f"Aging, β = {aging:g}: {1e3 * small:.0f} ms at 50,000 nodes, {plain / small:.0f}× the"
            f" quadratic rule; ten times the nodes take {large / small:.1f}× as long"
        )
    with tempfile.TemporaryDirectory() as folder:
        for links in (500_000, 5_000_000):
            ends = np.random.default_rng(1).integers(links // 5, size=(links, 2))
            np.savetxt(path := Path(folder, "links.txt"), ends, "%d")
            print(f"Reading {links:,} links: {engine.build('file', file=str(path))[0]:.2f} s")
        for rows in (2_000_000, 20_000_000):
            engine.write_contacts(path := Path(folder, "contacts.csv"), rows)
            plain, timed = (
                engine.build("file", file=str(path), **options)[0]
                for options in ({}, {"time": "time", "weight": "weight"})
            )
            print(f"Reading {rows:,} rows: {plain:.1f} s; with times and weights {timed:.1f} s")
    return True


def models(_):
    for kernel in (engine.seir, engine.sirs, engine.gamma, engine.town):
        ratio = kernel(10**6)[0] / kernel()[0]
        print(f"{kernel.__name__}: ten times the nodes take {ratio:.1f}× as long")
    _, small, large = map(engine.memory_of_a_town, (1000, 10**5, 10**6))  # the first compiles
    print(f"town: ten times the people take {large / small:.1f}× the memory, {large / 1e9:.2f} GB")
    few, many = (
        engine.timed_sir(engine.KINDS["activity"](steps=steps).network(1), 200, runs=200)[0]
        for steps in (500, 5000)
    )
    print(f"Timed SIR: ten times the contacts take {many / few:.1f}× as long")
    outbreak, curve, influence = engine.shortcuts()
    print(
        f"64 rates cost {curve / outbreak:.1f} outbreaks, all influences {influence / outbreak:.1f}"
    )
    without, off, on, spells = engine.lockdown()
    print(
        f"A lockdown that comes {spells:.0f} times: {on / off:.2f}× the time for a case with it"
        f" switched off, and {on / without:.2f}× that of a model without one"
    )
    ward = {"file": os.environ.get("HOSPITAL"), "time": 1}
    if ward["file"] is None:
        print("Set HOSPITAL to the file of SocioPatterns' hospital ward to time it too.")
        return True
    seconds, size = engine.timed_sir(engine.KINDS["file"](**ward).network(1))
    print(f"The ward, without repeats: {1 / seconds:,.0f} runs a second; final size {size:.3f}")
    for name in ("outbreak", "threshold", "risk", "control"):
        seconds = engine.run_seconds(f"network.{name}", network=ward, workers=1)
        print(f"network.{name} on the ward: {seconds:.2f} s")
    return True


def presets(_):
    """Time each preset on all cores. A slow one runs again, in case it was compiling."""
    seconds = {}
    for name in folders.paths(folders.BUILT_IN):
        seconds[name], _ = engine.best(partial(epitui.run, name), 1)
        if seconds[name] > 5:
            seconds[name], _ = engine.best(partial(epitui.run, name), 1)
    slow = ", ".join(f"{name} {own:.1f} s" for name, own in seconds.items() if own > 3)
    print(f"Presets: half take under {np.median(list(seconds.values())):.1f} s; over 3 s: {slow}")
    return True


def theory(_):
    with tempfile.TemporaryDirectory() as folder:
        for society, other in (
            ("power", "beta = '-1:1.9:20'"),
            ("structured", "epsilon = '0.05:0.95:20'"),
        ):
            for equation in ("simplified", "exact"):
                curve = engine.run_seconds(
                    "preferences.stationary", society=society, equation=equation
                )
                (path := Path(folder, "map.toml")).write_text(
                    "format = 1\nexperiment = 'preferences.stationary'\n"
                    f"[sweep.over]\nalpha = '-1:1.9:40'\n{other}\n"
                )
                whole = engine.run_seconds(path, society=society, equation=equation)
                print(f"{society}, {equation}: a curve {curve:.2f} s, a 40×20 map {whole:.2f} s")
    for name in ("growing.mean-field", "growing.portrait", "growing.extinction"):
        for mixing in ("uncorrelated", "krapivsky-redner"):
            print(f"{name}, {mixing}: {engine.run_seconds(name, mixing=mixing):.2f} s")
    print(f"growing.shir, 100 runs: {engine.run_seconds('growing.shir', runs=100):.2f} s")
    return True


PARTS = {
    "peers": peers,
    "scaling": scaling,
    "models": models,
    "kernels": lambda _: kernels.measure(),
    "waits": lambda _: waits.measure(),
    "starts": lambda _: starts.measure(),
    "presets": presets,
    "theory": theory,
    "interface": interface.measure,
    "live": live.measure,
    "fitting": fitting,
    "calibration": lambda _: calibration.calibrate(),
    "fits": lambda _: fits.calibrate(),
    "forecasts": lambda _: forecasts.calibrate(),
    "hagelloch": lambda _: forecasts.hagelloch(os.environ["HAGELLOCH"]),
}
#: These take a quarter of an hour each, or need a file, so they run only by name.
TIMED_PARTS = [
    part for part in PARTS if part not in ("calibration", "fits", "forecasts", "hagelloch")
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--python", action="append", default=[])
    arguments = parser.parse_args()
    pythons = [python for python in (sys.executable, "/usr/bin/python3") if Path(python).exists()]
    print(f"epitui {epitui.__version__}")
    passed = [PARTS[part](pythons + arguments.python) for part in arguments.parts or TIMED_PARTS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
