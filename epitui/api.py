"""`epitui.run`."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.kinds.objects import GIVEN_GROUPS, Loan
from epitui.presets import library
from epitui.results import Result
from epitui.running.background import last_result
from epitui.running.runner import Runner
from epitui.studies.compute import compute
from epitui.studies.study import Study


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

    `network=` takes a dict such as `{"kind": "ws"}`, a path, a table, a networkx graph or a scipy
    sparse matrix; with options, these go in as `{"data": table, "time": "t"}`. Bad input raises
    `epitui.InputError`. If Ctrl+C or a failed cluster ends the run, the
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
    # A Python object is only lent: `loan` holds on to it until the run is over.
    loan, changes = _changes(parameters)
    study = preset.sized(full).changed(changes)
    if loan:
        study = _lent(loan, study)
    with Runner(workers, scheduler) as runner:
        return last_result(compute(study, runner), runner)


def _changes(parameters: dict[str, Any]) -> tuple[Loan | None, dict[str, Any]]:
    """As plain settings, with any graph or table taken out."""
    given = parameters.get("network", {})
    is_a_dict = isinstance(given, Mapping) and not scipy.sparse.issparse(given)
    network = dict(given) if is_a_dict else {"data": given}
    loan = None
    if isinstance(network.get("data"), str | os.PathLike):
        network["file"] = network.pop("data")
    elif "data" in network:
        loan = Loan(network.pop("data"))
        network["kind"] = "object"
    if not isinstance(network.get("groups"), str | os.PathLike | None):
        if loan is None:
            raise InputError("beside a file, network.groups must be a path or a name")
        loan.groups = network["groups"]
        network["groups"] = GIVEN_GROUPS
    changes = parameters | {"network": network} if "network" in parameters else parameters
    return loan, {key: _plain(value) for key, value in changes.items()}


def _lent(loan: Loan, study: Study) -> Study:
    source: Any = dict(study.parameters())["network"]
    return study.changed({"network.checksum": loan.lend(source.options())})


def _plain(value: Any) -> Any:
    """Paths as text, and any collection, such as a set or a graph's nodes, as a list."""
    if isinstance(value, Mapping) and not isinstance(value, Set):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return sorted(value, key=str) if isinstance(value, Set) else list(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value
