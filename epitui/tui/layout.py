"""The widgets of the main screen: where they stand, and what each is given of the session."""

from itertools import zip_longest

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from epitui.charts.answer import answer
from epitui.charts.framing import framed
from epitui.charts.look import Look
from epitui.results import Chart, Result
from epitui.studies import catalog
from epitui.tui import menus
from epitui.tui.state import captions
from epitui.tui.state.session import Session
from epitui.tui.widgets.chart import ChartView
from epitui.tui.widgets.menu import Menu
from epitui.tui.widgets.parameters import Listing, Parameters
from epitui.tui.widgets.status import Status
from epitui.tui.widgets.summary import Findings, Summary
from epitui.tui.widgets.view import View

_LEAST_COLUMNS, _LEAST_ROWS = 64, 18
_WIDE_COLUMNS = 110
#: From this size on, further charts show below the main one, each in at least so many columns.
_COLUMNS_FOR_MORE_CHARTS, _ROWS_FOR_MORE_CHARTS = 130, 38
_COLUMNS_FOR_A_CHART = 46
_MOST_OTHER_CHARTS = 4
_MOST_CURVES_IN_A_SMALL_CHART = 6
#: The summary takes at most this share of the rows.
_SUMMARY_SHARE = 0.22


class Layout(Vertical):
    """Its `show` methods draw the session; the last two return about how many bytes that sends."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.parameters = Parameters(self._listing())
        self.chart = ChartView("chart", has_cursor=True)
        self.status = Status()
        self._summary = Summary()
        self._other_charts = [ChartView() for _ in range(_MOST_OTHER_CHARTS)]
        self._row_of_others = Horizontal(*self._other_charts, id="others")
        self._tab_of_others = session.tab
        self._screens = Menu("screens")
        self._tabs = Menu("tabs")
        self._keys = Menu("keys")

    def compose(self) -> ComposeResult:
        yield self._screens
        yield self._tabs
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

    def show(self) -> None:
        experiment = self._session.tab.experiment
        titles = {found.name: found.tab for found in catalog.of_model(experiment.model)}
        self._screens.show(menus.screens(experiment.model, self.size.width), last=menus.HELP)
        self._tabs.show(menus.tabs(titles, experiment.name))
        self.show_parameters()
        self.show_result()
        self.show_status()

    def show_parameters(self) -> None:
        self.parameters.show(self._listing())

    def _listing(self) -> Listing:
        tab = self._session.tab
        return Listing(
            title=tab.preset.title if tab.has_a_preset else "Parameters",
            entries=tab.lines(),
            selected=tab.selected(),
            varied=tab.study.varied,
            refusal=self._session.refusal,
            about=tab.preset.about,
        )

    def show_status(self) -> None:
        session = self._session
        remark = captions.status(session, self._summary.unseen_notes)
        self.status.show(remark.text, remark.tone, session.run.share_done if session.run else None)
        mode = self.mode
        last = None if mode == "typing" else menus.QUIT
        self._keys.show(menus.keys(mode, session.tab.experiment.model), last)

    @property
    def mode(self) -> menus.Mode:
        if self.parameters.is_editing:
            return "typing"
        if self.chart.cursor:
            return "cursor"
        if self._session.is_busy:
            return "running"
        if self.chart.film and self._session.tab.is_fresh:
            return "playing" if self.chart.is_playing else "paused"
        return "idle"

    def show_result(self) -> int:
        tab = self._session.tab
        result = tab.result() or Result()
        sent = self._show_charts(result)
        is_one_setting = not (result.settings or tab.study.sweep)
        findings = Findings(
            answer=answer(result, tab.experiment.headline, tab.experiment.numbers),
            warnings=result.warnings,
            notes=result.other_notes,
            answering_notes=tab.experiment.answering_notes if is_one_setting else 0,
            labels=tab.experiment.numbers,
            judgments=tab.judgments(),
            reading=self.chart.reading(),
            error=self._session.error,
        )
        most_rows = max(2, int(_SUMMARY_SHARE * self.size.height))
        return sent + self._summary.show(findings, most_rows, may_shrink=not self._session.is_busy)

    def _show_charts(self, result: Result) -> int:
        session = self._session
        framings = session.tab.framings
        charts = [
            framed(chart, framings[place]) if place in framings else chart
            for place, chart in enumerate(result.charts)
        ]
        front = session.tab.chart if session.tab.chart < len(charts) else 0
        marks = captions.chart_marks(session)
        if result.tables:
            marks.append(f"t: {', '.join(result.tables)}" if not result.settings else "t: tables")
        if len(charts) > 1:
            marks.append(f"v: chart {front + 1} of {len(charts)}")
        sent = self.chart.show(
            charts[front] if charts else None,
            subtitle=" · ".join(marks),
            placeholder=captions.in_place_of_a_chart(session),
        )

        return sent + self._show_other_charts(charts[front + 1 :] + charts[:front])

    def _show_other_charts(self, charts: list[Chart]) -> int:
        width, height = self.size
        others = []
        is_large = width >= _COLUMNS_FOR_MORE_CHARTS and height >= _ROWS_FOR_MORE_CHARTS
        if is_large and not self.chart.film:
            room = max(1, self.chart.outer_size.width // _COLUMNS_FOR_A_CHART)
            others = [chart for chart in charts if _reads_well_small(chart)][:room]
        # A run's first results have fewer charts, and the layout should not jump for them.
        tab = self._session.tab
        if others or not self._session.is_busy or tab is not self._tab_of_others:
            self._row_of_others.display = bool(others)
            for place, view in enumerate(self._other_charts):
                view.display = place < len(others)
        self._tab_of_others = tab
        sent = 0
        for view, chart in zip_longest(self._other_charts, others[:_MOST_OTHER_CHARTS]):
            sent += view.show(chart, placeholder="Computing…")
        return sent


def _reads_well_small(chart: Chart) -> bool:
    curves = [series for series in chart.series if series.label and not series.minor]
    return chart.film is None and len(curves) <= _MOST_CURVES_IN_A_SMALL_CHART
