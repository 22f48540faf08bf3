"""The short texts around the chart, as they follow from the session."""

from epitui.tui.state.reset import after_a_reset
from epitui.tui.state.session import Remark, Session


def status(session: Session, unseen_notes: list[str]) -> Remark:
    """`unseen_notes` are those for which the summary has no room."""
    tab = session.tab
    if session.run:
        return Remark(session.run.progress, "quiet")
    if session.remark:
        return session.remark
    is_on_the_tour = tab.preset.question and tab.study == tab.preset.study
    if unseen_notes and tab.is_fresh and not is_on_the_tour:
        return Remark(unseen_notes[0], "quiet")
    text = tab.preset.name
    if tab.study != after_a_reset(tab):
        text += " (changed; r resets)"
    if not tab.has_a_preset:
        text += " · tab: next experiment · o: the papers' figures"
    else:
        text += f": {tab.preset.question or tab.preset.title}"
    return Remark(text, "quiet")


def chart_marks(session: Session) -> list[str]:
    """What the chart's frame says of it."""
    tab = session.tab
    marks = []
    if tab.shown and tab.shown.study != tab.study and not session.is_busy:
        marks.append("earlier settings")
    if pins := tab.pins.fitting(tab.study):
        marks.append(f"{len(pins)} pinned")
    return marks


def in_place_of_a_chart(session: Session) -> str:
    if session.error:
        return session.error
    return "Starting…" if session.is_busy else "Press space to run."
