"""Runs a study."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

from epitui.errors import InputError
from epitui.parameters import settings
from epitui.parameters.settings import Settings
from epitui.results import Result
from epitui.running import machine
from epitui.running.file_versions import seeing, snapshot_of
from epitui.running.journal import Journal
from epitui.running.progress import aside, checkpoint, monitoring, stages
from epitui.running.runner import Runner
from epitui.studies import compare, sweep
from epitui.studies.input_files import with_checksums
from epitui.studies.kept_rates import KeptRates, Point
from epitui.studies.study import Study

_SHARE_IN_A_DRAFT, _LEAST_SAMPLES_FOR_A_DRAFT = 0.05, 200


def compute(study: Study, runner: Runner) -> Iterator[Result]:
    """Yield successively better results of the study, all marked `partial` but the last.

    Consume them in one thread.
    """
    study.refuse_unused_values()
    if study.refusals:
        raise InputError(next(iter(study.refusals.values())))
    if runner.scheduler:
        runner.executor.check()
    else:
        machine.require_memory(study.memory())
    job = repr((study.experiment.name, sorted(study.values.items()), study.compare, study.sweep))
    journal = runner.journal = Journal(job, fresh=runner.fresh)
    try:
        yield from _successive_results(study, runner)
    finally:
        journal.write()


def _successive_results(study: Study, runner: Runner) -> Iterator[Result]:
    """Yield the results with their parameters and checksums, and the last again as final."""
    with monitoring(runner.monitor):
        snapshot = snapshot_of(study.named_files(), with_their_bytes=bool(study.varied))
    checksums = {path: version.checksum for path, version in snapshot.items()}
    blank = Result(
        experiment=study.experiment.name,
        parameters=settings.nest(with_checksums(study.values, checksums)),
    )
    results = _of_all_settings(study, runner)
    latest = blank
    while True:
        # The caller's own work between two results must not reach this job's checkpoints.
        with monitoring(runner.monitor), seeing(snapshot):
            result = next(results, None)
        if result is None:
            break
        summary = {name: _json_number(value) for name, value in result.summary.items()}
        latest = replace(
            result,
            summary=summary,
            experiment=blank.experiment,
            parameters=blank.parameters,
            notes=[*result.notes, *study.notes.values()],
            checksums=checksums,
        )
        yield replace(latest, partial=True)
    runner.has_finished = True
    yield latest


def _of_all_settings(study: Study, runner: Runner) -> Iterator[Result]:
    """Run any compared settings in turn, and yield the merged results so far."""
    rates = KeptRates(study)
    runner.shared_until = _longest_default_until(study, rates)
    if not study.compare:
        yield from _of_a_setting(study, partial(rates.point, ""), runner)
        return
    results: dict[str, Result] = {}
    parts = list(study.settings())
    if runner.is_watched and not study.sweep:
        rough_rates = KeptRates(study)
        for label, part in parts:
            if rough := _roughly(part, partial(rough_rates.point, label), runner):
                results[label] = rough
                yield compare.merge(results)
    sizes = [1 + part.memory() for _, part in parts]  # the time goes roughly with the size
    for label, part in stages(parts, weights=sizes):
        for result in _of_a_setting(part, partial(rates.point, label), runner):
            results[label] = result
            yield compare.merge(results)


def _roughly(study: Study, point_at: Callable[[Settings], Point], runner: Runner) -> Result | None:
    """Return a setting's result from a small share of its samples, if it has enough of them."""
    networks, runs = (study.values.get(key) or 1 for key in ("networks", "runs"))
    if "networks" not in study.values or networks * runs < _LEAST_SAMPLES_FOR_A_DRAFT:
        return None
    fewer = math.ceil(networks * _SHARE_IN_A_DRAFT)
    changes = {"networks": fewer, "runs": math.ceil(runs * _SHARE_IN_A_DRAFT * networks / fewer)}
    journal, runner.journal = runner.journal, None  # a job that resumes may have no drafts
    try:
        with aside(), suppress(InputError):
            point = point_at(changes)
            *_, result = study.experiment.results(point.parameters, runner)
            return point.described(result, point.numbers())
    finally:
        runner.journal = journal
    return None


def _of_a_setting(
    study: Study, point_at: Callable[[Settings], Point], runner: Runner
) -> Iterator[Result]:
    """Yield the results of a study without a comparison: a sweep or one experiment."""
    if study.sweep:
        for result in sweep.run(study, study.sweep, point_at, runner):
            yield replace(result, answers=sweep.in_words(result))
        return
    point = point_at({})
    numbers = point.numbers()
    for result in study.experiment.results(point.parameters, runner):
        yield point.described(result, numbers)


def _longest_default_until(study: Study, rates: KeptRates) -> float | None:
    """Return the longest default `until` among the compared settings and swept points.

    Those that would never end share this cut-off, so that they can be compared.
    """
    if "until" not in study.values or not study.varied:
        return None
    cutoffs = []
    points = study.sweep.points() if study.sweep else [{}]
    for label, swept in product(study.compare or [""], points):
        checkpoint()
        with suppress(InputError):  # it is refused when its turn comes
            cutoffs.append(rates.point(label, swept).parameters.default_until())
    return max(filter(None, cutoffs), default=None)


def _json_number(value: float | None) -> float | None:
    """Return the value as a Python int or float, or None if it is not a finite number."""
    if value is None or not math.isfinite(value):
        return None
    return value if type(value) is int else float(value)
