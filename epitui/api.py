"""`epitui.run`."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.kinds.objects import Object, convert
from epitui.presets import library
from epitui.results import Result
from epitui.running.background import last_result
from epitui.running.runner import Runner
from epitui.studies.compute import compute


def run(
    what: str | os.PathLike[str],
    /,
    *,
    full: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **parameters: Any,
) -> Result:
    """Run a preset, a saved result, an experiment or a network file, as `epitui run` does.

    `network=` takes a dict such as `{"kind": "ws"}`, a path, a networkx graph or a scipy sparse
    matrix. Bad input raises `epitui.InputError`. If Ctrl+C or a failed cluster ends the run, the
    exception's `result` is what had finished, marked partial, or None if nothing had.

    >>> run("sis.prevalence", spreading_rate=0.3, network={"kind": "ws"}).summary["prevalence"]
    """
    if not isinstance(what, str | os.PathLike):
        raise InputError(
            f"give a name or a path first, not a {type(what).__name__}; a graph goes in as in"
            " run('network.summary', network=graph)"
        )
    preset = library.find(os.fspath(what))
    if preset.result and not parameters and not full:
        return preset.result
    # `network` holds on to a Python object's network, which is only lent, until the run is over.
    network = parameters.get("network", {})
    if isinstance(network, str | os.PathLike):
        parameters["network"] = {"file": network}
    elif not isinstance(network, Mapping) or scipy.sparse.issparse(network):
        source, network = Object.lend(convert(network))
        parameters["network"] = {"kind": source.kind, "checksum": source.checksum}
    changes = {key: _plain(value) for key, value in parameters.items()}
    study = preset.sized(full).changed(changes)
    with Runner(workers, scheduler) as runner:
        return last_result(compute(study, runner), runner)


def _plain(value: Any) -> Any:
    """Paths as text, and any collection, such as a set or a graph's nodes, as a list."""
    if isinstance(value, Mapping) and not isinstance(value, Set):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return sorted(value, key=str) if isinstance(value, Set) else list(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value
