"""Runs a study."""

import math
from collections.abc import Iterator
from dataclasses import replace

from epitui.parameters import settings
from epitui.results import Result
from epitui.running import machine
from epitui.running.journal import Journal
from epitui.running.progress import monitoring, stages
from epitui.running.runner import Runner
from epitui.studies import compare, sweep
from epitui.studies.study import Study


def compute(study: Study, runner: Runner) -> Iterator[Result]:
    """Yield successively better results of the study, all marked `partial` but the last.

    Consume them in one thread.
    """
    study.refuse_unused_values()
    if runner.scheduler:
        runner.executor.check()
    else:
        machine.require_memory(study.cost().memory)
    job = repr((study.experiment.name, sorted(study.values.items()), study.compare, study.sweep))
    journal = runner.journal = Journal(job, fresh=runner.fresh)
    try:
        yield from _successive_results(study, runner)
    finally:
        journal.write()


def _successive_results(study: Study, runner: Runner) -> Iterator[Result]:
    """Yield the results with their parameters and file warnings, and the last again as final."""
    blank = Result(experiment=study.experiment.name, parameters=settings.nest(study.values))
    with monitoring(runner.monitor):
        runner.shared_until = study.longest_default_until()
    results = _compared(study, runner) if study.compare else _single(study, runner)
    latest = blank
    while True:
        # The caller's own work between two results must not reach this job's checkpoints.
        with monitoring(runner.monitor):
            result = next(results, None)
        if result is None:
            break
        summary = {name: _json_number(value) for name, value in result.summary.items()}
        latest = replace(
            result,
            summary=summary,
            experiment=blank.experiment,
            parameters=blank.parameters,
            warnings=[*study.file_warnings.values(), *result.warnings],
        )
        yield replace(latest, partial=True)
    runner.has_finished = True
    yield latest


def _single(study: Study, runner: Runner) -> Iterator[Result]:
    """Yield the results of a study without a comparison: a sweep or one experiment."""
    if study.sweep:
        yield from sweep.run(study, study.sweep, runner)
    else:
        yield from study.experiment.results(study.parameters(), runner)


def _compared(study: Study, runner: Runner) -> Iterator[Result]:
    """Run the compared settings in turn, and yield the merged results so far."""
    results: dict[str, Result] = {}
    parts = list(study.settings())
    seconds = [part.cost().seconds for _, part in parts]
    for label, part in stages(parts, weights=seconds):
        for result in _single(part, runner):
            results[label] = result
            yield compare.merge(results)


def _json_number(value: float | None) -> float | None:
    """Return the value as a Python int or float, or None if it is not a finite number."""
    if value is None or not math.isfinite(value):
        return None
    return value if type(value) is int else float(value)
