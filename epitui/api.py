"""The Python interface: `epitui.run` and `epitui.save`."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError, about
from epitui.networks.kinds.objects import GIVEN, Loan
from epitui.parameters.settings import Settings, flatten
from epitui.presets import library
from epitui.results import Result
from epitui.running.background import Job
from epitui.running.runner import Runner
from epitui.scenario import draws
from epitui.studies.compute import compute
from epitui.studies.ensemble import OnNetwork
from epitui.studies.study import Study, combinations
from epitui.text.display import counted, printable


def run(
    what: str | os.PathLike[str],
    /,
    *,
    full: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    fresh: bool = False,
    compare: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    of: str | None = None,
    **parameters: Any,
) -> Result:
    """Run a preset, a saved result, an experiment or a network file, as `epitui run` does.

    `network=` takes a dict such as `{"kind": "ws"}`, a path, a table, a networkx graph or a scipy
    sparse matrix; with options, these go in as `{"data": table, "time": "t"}`. `compare` gives
    values by parameter, or changes by label. `sweep` gives the values of one or two parameters, and
    `of` the number to draw. For a fit, `data=` takes a table of counts, or with options
    `{"file": table, "kind": "total"}`; `draws=` takes a table, or a fit's result.

    Each of the result's `warnings` is also issued as a `UserWarning`.
    Bad input raises `epitui.InputError`. If Ctrl+C or a failed cluster ends the run, the
    exception's `result` is what had finished, marked partial, or None if nothing had.

    >>> run("sis.prevalence", spreading_rate=0.3, network={"kind": "ws"}).summary["prevalence"]
    """
    if not isinstance(what, str | os.PathLike):
        raise InputError(
            f"give a name or a path first, not a {type(what).__name__}; a graph goes in as in"
            " run('network.summary', network=graph)"
        )
    preset = library.find(os.fspath(what))
    if preset.result and not (parameters or full or compare or sweep or of):
        return _with_its_warnings(replace(preset.result, origin=preset))
    # Settings cannot hold a graph or a table, so `loan` keeps it alive until the run is over.
    parameters, data = _without_the_data(parameters)
    loan, changes = _changes(parameters)
    later = {key: changes.pop(key) for key in list(changes) if data and key.startswith("fit")}
    study = preset.sized(full).changed(changes)
    if loan:
        study = _lent(loan, study)
    if data:  # which of its columns are needed depends on the network's labels
        later["data"] = _plain(_with_its_table_as_text(data, study))
        study, changes = study.changed(later), changes | later
    study = _varied(study, compare, sweep, of)
    study.refuse_ignored([*flatten(changes), *(study.varied if compare or sweep else ())])
    with Runner(workers, scheduler, fresh=fresh) as runner:
        result = Job(compute(study, runner), runner).last_result()
    if runner.monitor.kept:
        logging.getLogger("epitui").warning(
            "resumed; %.0f%% came from an earlier run (fresh=True drops it)",
            100 * runner.monitor.kept,
        )
    return _with_its_warnings(replace(result, origin=preset.showing(study, result)))


def _with_its_warnings(result: Result) -> Result:
    """Issue the result's warnings as Python warnings, at the line that has called `run`."""
    for warning in result.warnings:
        warnings.warn(printable(warning), UserWarning, stacklevel=3)
    return result


def save(
    result: Result,
    path: str | os.PathLike[str],
    /,
    *,
    table: str | None = None,
    chart: int | None = None,
) -> None:
    """Write a result of `run` as `--out` does, or with `table`, that table as .csv or .json.

    With `chart`, counted from 1, a figure or a table of data holds only that chart.
    """
    from epitui.charts.look import Look
    from epitui.export import formats, tables

    if not isinstance(result, Result) or result.origin is None:
        raise InputError("save takes a result that epitui.run has returned, and then a path")
    file = Path(os.path.expanduser(path))
    if chart is not None and chart not in range(1, len(result.charts) + 1):
        raise InputError(
            f"chart is {chart!r}, but this result has {counted(len(result.charts), 'chart')}"
        )
    if table is None:
        copy = formats.write(file, result.origin, result, Look(), chart)
    else:
        tables.check_table_name(table, result.tables)
        study = result.origin.study
        copy = tables.write_table(file, result.tables[table], study, is_partial=result.partial)
    if copy:
        warnings.warn(
            f"the result is partial, so the earlier {file} is kept as {copy}", stacklevel=2
        )


def _varied(study: Study, compare: Any, sweep: Any, of: str | None) -> Study:
    """Return the study with the caller's comparison and sweep."""
    for name, given in (("compare", compare), ("sweep", sweep)):
        if not isinstance(given, Mapping | None):
            raise InputError(f'{name} takes a dict, such as {{"seed": [1, 2]}}')
    if not isinstance(of, str | None):
        raise InputError('`of` takes the name of one summary number, such as "final_fraction"')
    if compare:
        study = study.compared(_settings_to_compare(_plain(compare)))
    if sweep:
        return study.swept(of, flatten(_plain(sweep)))
    if of and not study.sweep:
        raise InputError("`of` needs a sweep")
    return study.swept(of, study.sweep.over) if of and study.sweep else study


def _settings_to_compare(compare: dict[str, Any]) -> dict[str, Settings]:
    """Return the changes by label, from either form that `compare` takes."""
    if all(isinstance(changes, dict) for changes in compare.values()):
        return {str(label): changes for label, changes in compare.items()}
    if all(isinstance(values, list) and values for values in compare.values()):
        return combinations(compare)
    raise InputError(
        "compare takes a list of values for each parameter, or a dict of changes for each label"
    )


def _changes(parameters: dict[str, Any]) -> tuple[Loan | None, dict[str, Any]]:
    """Split `run`'s keywords into a `Loan` of any graph or table, and plain settings."""
    given = parameters.get("network", {})
    is_a_dict = isinstance(given, Mapping) and not scipy.sparse.issparse(given)
    network = dict(given) if is_a_dict else {"data": given}
    if hasattr(network.get("file"), "columns") and "data" not in network:
        network["data"] = network.pop("file")
    loan = None
    if isinstance(network.get("data"), str | os.PathLike):
        network["file"] = network.pop("data")
    elif "data" in network:
        loan = Loan(network.pop("data"))
        network["kind"] = "object"
    for key in ("groups", "attributes"):
        if not isinstance(network.get(key), str | os.PathLike | None):
            if loan is None:
                raise InputError(
                    f"network.{key} can be a table only if the network is an object too"
                )
            setattr(loan, key, network[key])
            network[key] = GIVEN
    changes = parameters | {"network": network} if "network" in parameters else parameters
    if not isinstance(changes.get("draws"), str | os.PathLike | None):
        with about("draws"):
            table = draws.read(_table_of_draws(changes["draws"]))
        changes = changes | {"draws": draws.as_text(table)}
    if hasattr(changes.get("immune_nodes"), "columns"):
        changes = changes | {"immune_nodes": _labels_in(changes["immune_nodes"])}
    return loan, {key: _plain(value) for key, value in changes.items()}


def _without_the_data(parameters: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split off the `data` settings. Their `file` may be a table."""
    others = {key: own for key, own in parameters.items() if key.partition(".")[0] != "data"}
    dotted = {key[5:]: own for key, own in parameters.items() if key.startswith("data.")}
    given = parameters.get("data", {})
    if isinstance(given, Mapping) and hasattr(given.get("data"), "columns"):
        given = {"file" if key == "data" else key: own for key, own in given.items()}
    are_settings = isinstance(given, Mapping) and (
        "file" in given or all(np.ndim(own) == 0 for own in given.values())
    )
    return others, (dict(given) if are_settings else {"file": given}) | dotted


def _with_its_table_as_text(data: dict[str, Any], study: Study) -> dict[str, Any]:
    """Return the `data` settings with any table as text, which a preset can hold."""
    p = study.parameters()
    if isinstance(data.get("file"), str | os.PathLike | None) or not isinstance(p, OnNetwork):
        return data
    from epitui.fitting.columns import as_text  # it loads pandas
    from epitui.tables.frames import frame_of

    if isinstance(data["file"], list | tuple) and frame_of(data["file"]) is None:
        raise InputError('data needs a table with times, such as {"day": […], "cases": […]}')
    return data | {"file": as_text(data["file"], data, p.first_network())}


def _table_of_draws(draws: Any) -> Any:
    """Return a fit's table of draws if given its result, and anything else as it is."""
    from epitui.fitting.checks import LEAST_AGREEMENT

    if not isinstance(draws, Result):
        return draws
    if "draws" not in draws.tables:
        raise InputError("this result has no table of draws; give that of network.fit")
    if (draws.summary.get("agreement") or 0) <= LEAST_AGREEMENT:
        raise InputError("that model does not fit its counts, so its draws would mislead")
    return draws.tables["draws"]


def _labels_in(table: Any) -> list[str]:
    """Return the node labels in a table that was given as `immune_nodes`."""
    from epitui.tables import frames, lists

    with about("immune_nodes"):
        return lists.labels_in(frames.Frame.of(table))


def _lent(loan: Loan, study: Study) -> Study:
    """Read the caller's graph or table, and return the study that refers to it by checksum."""
    source: Any = dict(study.parameters())["network"]
    return study.changed({"network.checksum": loan.lend(source.options())})


def _plain(value: Any) -> Any:
    """Turn paths into text, and any collection, such as a set or a graph's nodes, into a list."""
    if isinstance(value, Mapping) and not isinstance(value, Set):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return sorted(value, key=str) if isinstance(value, Set) else list(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value
