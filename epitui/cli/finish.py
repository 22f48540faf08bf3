"""Runs a study to its end, or until a signal stops it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from epitui.cli import terminal
from epitui.errors import Stopped
from epitui.parameters import settings
from epitui.results import Result
from epitui.running.background import kept, last_result
from epitui.running.runner import Runner
from epitui.studies.compute import compute
from epitui.studies.study import Study

#: Shells report an end by a signal as this plus the signal's number.
_SIGNALLED = 128


def finish(name: str, study: Study, runner: Runner) -> tuple[int, Result]:
    """The exit status, and the last result, which is partial if a signal stopped the run."""
    with _stopping_on_signals(runner) as caught, terminal.progress(name, runner.watch):
        try:
            return 0, last_result(compute(study, runner), runner)
        except Stopped as stop:
            return _SIGNALLED + caught[0], kept(stop) or _empty(study)


def _empty(study: Study) -> Result:
    parameters = settings.nest(study.values)
    return Result(experiment=study.experiment.name, parameters=parameters, partial=True)


@contextmanager
def _stopping_on_signals(runner: Runner) -> Iterator[list[int]]:
    """Gives the list of the signals that have come."""
    caught: list[int] = []

    def stop(number: int, _: object) -> None:
        caught.append(number)
        runner.stop()

    before = {}
    if threading.current_thread() is threading.main_thread():  # no other may handle signals
        for number in (signal.SIGINT, signal.SIGTERM):
            before[number] = signal.signal(number, stop)
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
