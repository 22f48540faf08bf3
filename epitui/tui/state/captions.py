"""The short texts around the chart, as they follow from the session."""

from epitui.charts.frame import Hint
from epitui.results import Chart, Ink, Result
from epitui.tui.state.pins import labels_of
from epitui.tui.state.reset import after_a_reset
from epitui.tui.state.run_loop import Remark
from epitui.tui.state.session import Session
from epitui.tui.state.tab import Tab


def status(session: Session, unseen_notes: list[str]) -> Remark:
    """Return the status line's text. `unseen_notes` are those that did not fit the summary."""
    tab = session.tab
    if session.run and session.keeps_the_user_waiting:
        return Remark(session.run.progress, "quiet")
    if session.remark:
        return session.remark
    if tab.is_live:
        return _of_a_live_run(tab)
    is_on_the_tour = tab.answer() or (tab.preset.question and tab.study == tab.preset.study)
    news = [note for note in unseen_notes if note not in session.old_notes]
    if news and tab.is_fresh and not (is_on_the_tour or tab.study.compare or tab.pins.outcomes):
        return Remark(news[0], "quiet")
    text = tab.preset.name
    if tab.study != after_a_reset(tab):
        text += " (changed; r resets)"
    if not tab.has_a_preset:
        text += " · tab: next experiment · o: the papers' figures"
    else:
        text += " · >: next preset" if tab.asks_its_question else f": {tab.preset.title}"
    return Remark(text, "quiet")


def _of_a_live_run(tab: Tab) -> Remark:
    playback = tab.playback
    pace = f"{playback.speed} a second" if playback.is_playing else "paused"
    where = f"Step {playback.step:,}, {pace}"
    if tab.shown and tab.shown.result.summary.get("survival") == 0:
        return Remark(f"{where} · k brings a new case, and r starts again.")
    if playback.pauses_at is not None:
        return Remark(f"{where} · A replay: change anything to take over.", "quiet")
    return Remark(f"{where} · Press ← or →: it takes effect from now on.", "quiet")


def chart_title(session: Session, chart: Chart | None) -> str:
    """Return the preset's question on the chart that answers it, and else the chart's title."""
    tab = session.tab
    if tab.asks_its_question and tab.chart == tab.preset.chart - 1:
        return tab.preset.heading
    return chart.title if chart else ""


def chart_hints(session: Session, result: Result, front: int) -> list[Hint]:
    """Return the hints on the chart's frame: its state, and the keys that show more."""
    tab = session.tab
    hints = []
    if session.looks_outdated:
        hints.append(Hint("earlier settings", "earlier"))
    elif tab.before and tab.shown and any(_has_a_ghost(own) for own in tab.charts()[front:][:1]):
        earlier, _ = labels_of([tab.before, tab.shown])
        hints.append(Hint(f"gray: {earlier}", "gray: old"))
    if tab.abandoned and front == 0:
        hints.append(Hint("gray: the run you left", "gray: old"))
    if pins := tab.pins.fitting(tab.study):
        hints.append(Hint(f"{len(pins)} pinned", f"{len(pins)} pinned"))
    if result.tables:
        hints.append(Hint(f"t: {'tables' if result.settings else ', '.join(result.tables)}", "t"))
    if tab.is_live and len(result.charts) > 1:
        hints.append(Hint("v: the people" if front else "v: phase plot", "v"))
    elif (count := len(result.charts)) > 1:
        hints.append(Hint(f"v: chart {front + 1} of {count}", f"v {front + 1}/{count}"))
    return hints


def in_place_of_a_chart(session: Session) -> str:
    if session.error:
        return session.error
    return "Starting…" if session.is_busy else "Press space to run."


def _has_a_ghost(chart: Chart) -> bool:
    return any(not one.label and one.group == Ink.GRAY for one in chart.series)
