"""Runs a study to its end, or until a signal stops it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from epitui.cli import terminal
from epitui.errors import Stopped
from epitui.parameters import settings
from epitui.results import Result
from epitui.running.background import Job, kept
from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.compute import compute
from epitui.studies.study import Study

#: Shells report an end by a signal as this plus the signal's number.
_SIGNALLED = 128


@contextmanager
def finishing(name: str, study: Study, where: Where) -> Iterator[tuple[int, Result]]:
    """Run the study, and yield the exit status and the last result, partial after a signal.

    Write the outputs in the block: until it ends, signals are held off and the journal is kept.
    """
    with Runner.at(where) as runner, _stopping_on_signals(runner) as caught:
        with terminal.progress(name, runner.monitor):
            try:
                outcome = 0, Job(compute(study, runner), runner).last_result()
            except Stopped as stop:
                outcome = _SIGNALLED + caught[0], kept(stop) or _empty(study)
        yield outcome


def _empty(study: Study) -> Result:
    parameters = settings.nest(study.values)
    return Result(experiment=study.experiment.name, parameters=parameters, partial=True)


@contextmanager
def _stopping_on_signals(runner: Runner) -> Iterator[list[int]]:
    """Make signals stop the runner within the block, and yield the list of those caught."""
    caught: list[int] = []

    def stop(number: int, _: object) -> None:
        caught.append(number)
        runner.stop()

    before = {}
    if threading.current_thread() is threading.main_thread():  # no other may handle signals
        for number in _stopping_signals():
            before[number] = signal.signal(number, stop)
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _stopping_signals() -> list[int]:
    """Return the signals that stop a run.

    A dropped SSH connection sends SIGHUP, which Windows lacks, and which `nohup` has us ignore.
    """
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers
