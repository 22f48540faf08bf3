"""`epitui.run`."""

import os
from collections import deque
from collections.abc import Mapping
from typing import Any

from epitui.experiments.compute import compute
from epitui.ground import settings
from epitui.ground.results import Result
from epitui.ground.runner import Runner
from epitui.networks.kinds.objects import Object, convert
from epitui.presets import library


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
    matrix. Bad input raises `epitui.InputError`.

    >>> run("sis.prevalence", spreading_rate=0.3, network={"kind": "ws"}).summary["prevalence"]
    """
    preset = library.find(os.fspath(what))
    if preset.result and not parameters and not full:
        return preset.result
    network = parameters.get("network", {})
    if isinstance(network, str | os.PathLike):
        parameters["network"] = {"file": network}
    elif not isinstance(network, Mapping):
        parameters["network"], network = Object.lend(convert(network))
    changes = {
        key: os.fspath(value) if isinstance(value, os.PathLike) else value
        for key, value in settings.flatten(parameters).items()
    }
    with Runner(workers, scheduler) as runner:
        return deque(compute(preset.sized(full).changed(changes), runner), 1)[0]
