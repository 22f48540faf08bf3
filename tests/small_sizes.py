"""Presets at sizes that run in a moment."""

from collections import deque
from dataclasses import replace
from functools import cache

from epitui.presets import folders, library
from epitui.running.runner import Runner
from epitui.studies.compute import compute

SMALL = {"network.nodes": 300, "nodes": 300, "steps": 30, "runs": 2, "networks": 2, "outbreaks": 5}
PRESETS = list(folders.paths(folders.BUILT_IN))


def small(study):
    if study.experiment.name == "network.fit":
        return study.changed({"runs": 1000})
    if study.values.get("data.file"):  # its cases need all its nodes
        return study.changed({"runs": 100})
    changes = {k: v for k, v in (SMALL | {"sizes": [100, 300]}).items() if k in study.values}
    if study.values.get("changes"):
        del changes["steps"]
    compare = {
        label: {k: changes.get(k, v) for k, v in own.items()}
        for label, own in study.compare.items()
    }
    return replace(study, compare={}).changed(changes).compared(compare)


@cache
def small_result(name):
    with Runner() as runner:
        return deque(compute(small(library.find(name).study), runner), 1)[0]
