"""A program that compiles the tabs' numba kernels into the cache, by running each at a tiny size.

When done, it touches the file named by its argument. It exits at once if its standard input closes.
"""

import importlib
import os
import sys
import threading
from pathlib import Path
from typing import Any

_LOWEST_PRIORITY = 19
_TINY = {"network.nodes": 100, "networks": 1, "runs": 2}
_MIXED = {"kind": "mixed", "nodes": 100}
#: The experiments to run and their settings; those that a user is likeliest to open come first.
RUNS: list[tuple[str, dict[str, Any]]] = [
    ("sis.live", {"network.nodes": 100, "steps": 3, "changes": "1 immune=0.1 strategy=hubs"}),
    ("preferences.live", {"nodes": 100, "steps": 1}),
    ("aging.live", {"network.nodes": 100, "steps": 1, "changes": "0 network.aging=1 keep=0.5"}),
    ("growing.live", {"steps": 1}),
    ("sis.live", {"network.nodes": 100, "changes": "1 rule=per-link; 2 rule=continuous"}),
    ("sis.phase", _TINY),
    ("network.summary", {"network.nodes": 300}),
    ("network.outbreak", _TINY),
    ("aging.outbreak", _TINY | {"network.aging": 1, "keep": 0.5}),
    ("growing.shir", {"steps": 5, "runs": 1}),
    ("network.risk", _TINY),
    ("network.threshold", _TINY),
    ("network.outbreak", _TINY | {"network.kind": "town", "model": "town"}),
    ("network.outbreak", _TINY | {"network.kind": "mixed"}),
    ("network.outbreak", _TINY | {"data.file": "day,id\n1,1\n", "data.id": "id"}),
    ("network.fit", {"network": _MIXED, "data.file": "day,n\n1,1\n2,0\n", "runs": 1000}),
    ("sis.phase", _TINY | {"network.kind": "ws", "rates": [0.1, 0.15]}),
    ("sis.prevalence", _TINY | {"runs": 8}),
    ("sis.susceptibility", _TINY | {"steps": 10}),
    ("sis.mean-field", {"nodes": 100, "runs": 1}),
    ("preferences.simulation", {"nodes": 100, "runs": 1}),
    ("preferences.epidemic", _TINY | {"steps": 10}),
    ("aging.scaling", {"sizes": [100, 200], "networks": 1, "runs": 1}),
    ("aging.structure", {"network.nodes": 100, "networks": 1}),
    ("aging.outbreak", _TINY | {"process": "sir"}),
    ("sis.prevalence", _TINY | {"rule": "per-link", "network.kind": "er"}),
    ("sis.prevalence", _TINY | {"rule": "continuous"}),
]


def warm_up() -> None:
    # These imports are slow, and so come after the priority is lowered.
    from epitui.networks.kinds.barabasi_albert import BarabasiAlbert

    # Compile this first, so that the first screen's generator is ready when the app has loaded.
    BarabasiAlbert(nodes=100).network(seed=1)

    from epitui.running.background import Job
    from epitui.running.runner import Runner
    from epitui.studies import catalog
    from epitui.studies.compute import compute
    from epitui.studies.study import Study

    for name, settings in RUNS:
        with Runner(workers=1) as runner:
            Job(compute(Study.of(catalog.get(name), settings), runner), runner).last_result()


def _end_with(pipe: int) -> None:
    """Block until the pipe closes, then exit the process, even in mid-compilation."""
    os.read(pipe, 1)
    os._exit(0)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    # On Windows, loading numpy's or scipy's libraries hangs while a thread reads standard input.
    importlib.import_module("numpy")
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_end_with, args=[pipe], daemon=True).start()
    warm_up()
    Path(sys.argv[1]).touch()
