"""The widgets of the main screen: where they stand, and what data each gets from the session."""

from itertools import zip_longest

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from epitui.charts.headline import headline
from epitui.charts.look import Look
from epitui.results import Chart, Result
from epitui.studies import catalog
from epitui.tui import menus
from epitui.tui.state import captions, steering
from epitui.tui.state.session import Session
from epitui.tui.widgets.chart import ChartView
from epitui.tui.widgets.menu import Menu
from epitui.tui.widgets.parameters import Listing, ParameterLine, ParameterPanel
from epitui.tui.widgets.status import Status
from epitui.tui.widgets.summary import Findings, SummaryView
from epitui.tui.widgets.view import View

_LEAST_COLUMNS, _LEAST_ROWS = 64, 18
_WIDE_COLUMNS = 110
#: In a narrower terminal, a preset opens with its parameter panel folded.
_COLUMNS_FOR_PANEL_AND_FIGURE = 100
#: From this size on, further charts show below the main one, each in at least so many columns.
_COLUMNS_FOR_MORE_CHARTS, _ROWS_FOR_MORE_CHARTS = 130, 38
_COLUMNS_FOR_A_CHART = 46
_MOST_OTHER_CHARTS = 4
_MOST_CURVES_IN_A_SMALL_CHART = 6
#: The summary takes at most this fraction of the rows.
_SUMMARY_SHARE = 0.22


class MainLayout(Vertical):
    """All the widgets of the main screen. Its `show` methods draw the session in them."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.parameters = ParameterPanel(self._listing())
        self._parameter_line = ParameterLine(self._listing())
        self.chart = ChartView("chart", has_cursor=True)
        self.status = Status()
        self._summary = SummaryView()
        self._other_charts = [ChartView() for _ in range(_MOST_OTHER_CHARTS)]
        for view in self._other_charts:
            view.display = False
        self._row_of_others = Horizontal(*self._other_charts, id="others")
        self._tab_of_others = session.tab
        self._screens = Menu("screens")
        self._tabs = Menu("tabs")
        self._keys = Menu("keys")

    def compose(self) -> ComposeResult:
        yield self._screens
        yield self._tabs
        yield self._parameter_line
        yield Horizontal(self.parameters, Vertical(self.chart, self._row_of_others), id="body")
        yield self._summary
        yield self.status
        yield self._keys
        too_small = f"This terminal is too small.\nepitui needs {_LEAST_COLUMNS}×{_LEAST_ROWS}."
        yield Static(too_small, id="small")

    def on_resize(self) -> None:
        width, height = self.size
        self.set_class(width < _LEAST_COLUMNS or height < _LEAST_ROWS, "-small")
        self.set_class(width >= _WIDE_COLUMNS, "-wide")
        self.call_after_refresh(self.show)

    def set_look(self, look: Look) -> None:
        for view in self.query(View):
            view.look = look
            view.redraw()

    def show(self) -> int:
        """Draw everything; return about how many bytes the result sends to the terminal."""
        experiment = self._session.tab.experiment
        titles = {found.name: found.tab for found in catalog.of_screen(experiment.screen)}
        self._screens.show(menus.screens(experiment.screen, self.size.width), last=menus.HELP)
        self._tabs.show(menus.tabs(titles, experiment.name))
        self.show_parameters()
        sent = self.show_result()
        self.show_status()
        return sent

    def show_parameters(self) -> None:
        listing = self._listing()
        self.parameters.display = not self.is_folded
        self._parameter_line.display = self.is_folded
        self.parameters.show(listing)
        self._parameter_line.show(listing)

    @property
    def is_folded(self) -> bool:
        """Whether the parameter panel is folded to one line, by the user or for lack of width."""
        tab = self._session.tab
        if tab.is_folded is None:
            is_about_its_chart = tab.has_a_preset or tab.is_live
            return is_about_its_chart and self.app.size.width < _COLUMNS_FOR_PANEL_AND_FIGURE
        return tab.is_folded

    def fold(self, is_folded: bool) -> None:
        self._session.tab.is_folded = is_folded
        self.show_parameters()

    def _listing(self) -> Listing:
        tab = self._session.tab
        lines = tab.lines()
        if levers := steering.levers(tab.study) if self.is_folded else ():
            lines.sort(key=lambda line: line.key not in levers)
        return Listing(
            entries=lines,
            selected=tab.selected(),
            varied=tab.study.varied,
            thresholds=tab.shown.thresholds if tab.shown else {},
            refusal=self._session.refusal,
            hint="↑↓ levers  z all" if tab.is_live else "↑↓ all settings",
            rule=tab.present_settings.rule_in_words,
            about=tab.preset.about if tab.preset.is_about(tab.study) else tab.experiment.about,
        )

    def show_status(self) -> None:
        session = self._session
        remark = captions.status(session, self._summary.unseen_notes)
        run = session.run if session.keeps_the_user_waiting else None
        share_done = run.runner.monitor.done if run else None
        self.status.show(remark.text, remark.tone, share_done, session.tab.judgments())
        mode = self.mode
        last = None if mode == "typing" else menus.QUIT
        tab = session.tab
        name, has_measures = tab.experiment.name, tab.has_measures
        self._keys.show(
            menus.keys(mode, name, has_measures=has_measures, has_data=tab.can_go_on), last
        )

    @property
    def mode(self) -> menus.Mode:
        if self.parameters.is_editing:
            return "typing"
        if self.chart.cursor:
            return "cursor"
        if self._session.tab.last_step is not None:
            return "playing" if self._session.tab.playback.is_playing else "paused"
        return "running" if self._session.is_busy else "idle"

    def show_result(self) -> int:
        """Draw the charts and the summary; return about how many bytes the terminal is sent."""
        tab = self._session.tab
        result = tab.result() or Result()
        has_just_begun = tab is not self._tab_of_others or tab.playback.step == 0
        sent = self._show_charts(result)
        answer = tab.answer()
        is_awaited = tab.asks_its_question and tab.preset.answers and not tab.is_fresh
        findings = Findings(
            answers=[answer] if answer else list(result.answers),
            headline=headline(result, tab.experiment.headline, tab.experiment.numbers),
            caption=tab.experiment.caption,
            meanwhile=tab.preset.about if is_awaited and not answer else "",
            answer_notes=result.answer_notes,
            warnings=result.warnings,
            notes=[note for note in result.other_notes if note not in result.answers],
            labels=tab.experiment.numbers,
            judgments=tab.judgments(),
            reading=self.chart.reading(),
            error=self._session.error,
            is_dim=self._session.looks_outdated,
        )
        most_rows = max(2, int(_SUMMARY_SHARE * self.size.height))
        # A live run's chart should not jump with the length of its sentence.
        may_shrink = has_just_begun if tab.is_live else not self._session.is_busy
        return sent + self._summary.show(findings, most_rows, may_shrink=may_shrink)

    def _show_charts(self, result: Result) -> int:
        """Draw the front chart and the others; return about how many bytes the terminal is sent."""
        session = self._session
        charts = session.tab.charts()
        front = session.tab.chart if session.tab.chart < len(charts) else 0
        chart = charts[front] if charts else None
        self.chart.frame = session.tab.playback.step
        sent = self.chart.show(
            chart,
            title=captions.chart_title(session, chart),
            hints=captions.chart_hints(session, result, front),
            placeholder=captions.in_place_of_a_chart(session),
            is_dim=session.looks_outdated,
        )
        return sent + self._show_other_charts(charts[front + 1 :] + charts[:front])

    def _show_other_charts(self, charts: list[Chart]) -> int:
        """Draw the small charts that fit below the main one; return roughly the bytes sent."""
        width, height = self.size
        room = 0
        is_large = width >= _COLUMNS_FOR_MORE_CHARTS and height >= _ROWS_FOR_MORE_CHARTS
        if is_large and not self.chart.film:
            room = min(self.chart.outer_size.width // _COLUMNS_FOR_A_CHART, _MOST_OTHER_CHARTS)
        others = [chart for chart in charts if _reads_well_small(chart)][:room]
        boxes = len(others)
        # A run's first results have fewer charts, and the layout should not jump for them.
        tab = self._session.tab
        if self._session.keeps_the_user_waiting and tab is self._tab_of_others:
            boxes = min(max(boxes, sum(view.display for view in self._other_charts)), room)
        self._tab_of_others = tab
        self._row_of_others.display = boxes > 0
        sent = 0
        for place, (view, chart) in enumerate(zip_longest(self._other_charts, others)):
            view.display = place < boxes
            title, is_dim = chart.title if chart else "", self._session.looks_outdated
            sent += view.show(chart, title, placeholder="Computing…", is_dim=is_dim)
        return sent


def _reads_well_small(chart: Chart) -> bool:
    """Return whether the chart is legible in a small box: no film, and few labeled curves."""
    curves = [series for series in chart.series if series.label and not series.minor]
    return (
        chart.film is None and 0 < len(curves) + bool(chart.heat) <= _MOST_CURVES_IN_A_SMALL_CHART
    )
