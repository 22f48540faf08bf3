"""The `network.fit` experiment: the posterior of a model's values, given the user's counts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array
from epitui.dynamics.general.log import Log
from epitui.experiments.network import forecast
from epitui.experiments.network.fit import charts, estimates
from epitui.experiments.network.fit.estimates import Estimates
from epitui.experiments.network.forecast import Forecast
from epitui.experiments.network.outbreak.experiment import Outbreak, outbreak
from epitui.fitting import checks, today
from epitui.fitting.named import Sampling
from epitui.fitting.observed import NamedCases, Observed
from epitui.fitting.parameters import FitParameters
from epitui.fitting.priors import values_at
from epitui.fitting.setup import Setup, set_up
from epitui.fitting.simulation import of_the_model
from epitui.networks.network import Network
from epitui.results import Result, WarningNote
from epitui.running.progress import aside
from epitui.running.runner import Runner
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.past import Past
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Tallies
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.text.display import listed

#: The table of draws has at most this many rows.
_MOST_DRAWS = 1000
_POOR_AGREEMENT = 0.05
_RUNS_WITHOUT_COUNTS, _MOST_RUNS_IN_A_FORECAST = 16, 2000
_SHORTEST = 1e-9


@experiment(
    "network.fit",
    FitParameters,
    tab="Fit",
    order=19,
    numbers={
        "agreement": "agreement",
        "fitted": "fitted",
        "low": "5% point of",
        "high": "95% point of",
        "implied_cases": "cases implied",
        **forecast.NUMBERS,
    },
    headline=("fitted_transmission", "fitted_r0", "fitted_reproduction_number", "agreement"),
    caption="Agreement: the share of the fitted model's data sets that are as unusual as yours.",
    columns={
        "median": "The middle of the posterior, or of the fitted runs' counts.",
        "low": "The 5% point: the lower end of the 90% interval.",
        "high": "The 95% point: the upper end of the 90% interval.",
        "count": "Your count. Rows without one are unknown, or lie in the forecast.",
    },
)
def fit(p: FitParameters, runner: Runner) -> Iterator[Result]:
    """The values that could have produced your case counts, with 90% intervals, and what is likely
    to come next. D opens a file of counts, and d carries the fitted draws to the other tabs.

    Many runs are simulated with values from the ranges under “Fitted ranges”, and counted with the
    same noise as your data. The values of the runs most like yours are the posterior. If
    the cases are named, Markov chains sample who was infected when, together with the values.
    """
    if not p.data.is_given:
        yield from _without_counts(p, runner)
        return
    setup = set_up(p, runner)
    if setup.observed and not runner.only_number:  # so that a misreading shows at once
        counts = setup.observed.counts
        chart = forecast.chart_of_counts(p, counts, "The counts, as read")
        yield Result(
            [chart], setup.choices.summary, setup.choices.notes, answers=(counts.notes[0],)
        )
    if setup.observed and setup.observed.cases:
        yield from _of_named_cases(setup, setup.observed, setup.observed.cases)
    else:
        yield from _of_counts(setup)


def _of_counts(setup: Setup) -> Iterator[Result]:
    fit, earlier = setup.fit, None
    for found in fit.rounds():
        logits = found.posterior.logits
        if not found.is_last and not fit.runner.only_number:
            with aside():
                nearest = checks.nearest_runs(fit, found)
            yield _preview(setup, logits, nearest, found.runs, f"{found.runs:,} runs")
        earlier = earlier if found.is_last else found
    assert earlier is not None
    with aside():
        agreement, nearest = checks.agreement(fit, found), checks.nearest_runs(fit, found)
        rest, warnings = None, []
        if agreement > checks.LEAST_AGREEMENT:
            warnings = estimates.on_settling(earlier, found)
        if setup.observed and agreement > checks.LEAST_AGREEMENT:
            table = of_the_model(values_at(fit.priors, logits))
            weights = np.full(len(logits), 1 / len(logits))
            try:
                past = today.past_from_counts(
                    fit.p, fit.network, setup.observed, table, weights, fit.runner
                )
                rest = _forecast(setup, setup.observed, past)
            except today.CannotFollow as error:
                warnings.append(WarningNote(f"{str(error).capitalize()}."))
        result = _answer(setup, logits, nearest, rest, agreement, warnings)
    yield replace(result, summary=result.summary | {"runs": found.runs})


def _of_named_cases(setup: Setup, observed: Observed, cases: NamedCases) -> Iterator[Result]:
    fit = setup.fit
    sampling = Sampling(Scenario(fit.p, fit.network), cases, fit.runner)
    for sample in sampling.rounds([{}] * today.CHAINS, fit.priors):
        logits = sample.logits[:: len(sample.logits) // _MOST_DRAWS + 1]
        if not (sample.is_last or fit.runner.only_number):
            yield _preview(
                setup, logits, observed.counts.values[None], None, f"{sample.sweeps:,} sweeps"
            )
    with aside():
        values = of_the_model(values_at(fit.priors, sample.logits))
        rest = _forecast(setup, observed, today.past_of(sample, values, cases.nodes, fit.p.seed))
        first = cases.nodes[cases.earliest.argmin()]
        replay, found = checks.replayed(fit, first, observed.counts.values, logits)
        agreement, nearest = checks.agreement(replay, found), checks.nearest_runs(replay, found)
        result = _answer(setup, logits, nearest, rest, agreement, [])
    yield result


def _forecast(setup: Setup, observed: Observed, past: Past) -> Forecast:
    """Run the rest of the outbreak from the presents, as Outbreak would with the draws."""
    fit = setup.fit
    shared = {name: getattr(fit.p, name) for name in ScenarioParameters.model_fields}
    if fit.p.until is not None:  # a fit's counts from the first cases
        shared["until"] = max(fit.p.until - past.presents.rows["time"].max(), _SHORTEST)
    p = Outbreak(**shared).knowing(fit.p.calendar, past)
    p = p.model_copy(update={"runs": min(p.enough_runs(fit.network, 1), _MOST_RUNS_IN_A_FORECAST)})
    measure = partial(_further_cases, forecast.step_of(observed.counts))
    *_, found = ensemble(fit.runner, p, measure, p.batch(Scenario(p, fit.network)), numbered=True)
    return Forecast(p, past, observed, found)


def _further_cases(step: float, p: Outbreak, network: Network, numbers: Int64Array) -> Tallies:
    scenario = Scenario(p, network, numbers)
    log = Log.empty(len(numbers), len(scenario.model.compartments))
    snapshots = forecast.snapshots_for(p, step, len(numbers))
    scenario.simulator().fill(log, scenario.conditions(numbers), snapshots=snapshots)
    return forecast.tallies(p, log, snapshots, numbers)


def _without_counts(p: FitParameters, runner: Runner) -> Iterator[Result]:
    """Yield the course of the model as it stands, and say how to give counts."""
    shared = {name: getattr(p, name) for name in ScenarioParameters.model_fields}
    *_, result = outbreak(Outbreak(**shared, networks=1, runs=_RUNS_WITHOUT_COUNTS), runner)
    yield Result(
        [replace(result.charts[0], title="Before a fit: the model as it stands")],
        answers=(
            "There is nothing to fit yet. Give counts over time or a list of cases (data.file; in"
            " the app, press D), or the final number of cases (data.final).",
        ),
    )


def _result(
    setup: Setup, logits: FloatArray, fitted: Estimates, nearest: Array, rest: Forecast | None
) -> Result:
    priors = setup.fit.priors
    draws = values_at(priors, logits)
    drawn = charts.posterior_charts(priors, draws, logits)
    columns = {setup.fit.p.column_of(key): own[:_MOST_DRAWS] for key, own in draws.items()}
    tables = {"values": fitted.table(), "draws": columns}
    if setup.observed:
        drawn.insert(0, charts.counts_chart(setup, setup.observed.counts, nearest, rest))
        tables["counts"] = charts.counts_table(setup, setup.observed.counts, nearest, rest)
    return Result(
        drawn, fitted.summary() | setup.choices.summary, setup.choices.notes, tables=tables
    )


def _preview(
    setup: Setup, logits: FloatArray, nearest: Array, runs: int | None, work: str
) -> Result:
    fitted = Estimates(values_at(setup.fit.priors, logits))
    result = _result(setup, logits, fitted, nearest, None)
    answers = (fitted.in_words(), f"That is after {work}, and not yet settled.")
    return replace(
        result, summary=result.summary | ({"runs": runs} if runs else {}), answers=answers
    )


def _answer(
    setup: Setup,
    logits: FloatArray,
    nearest: Array,
    rest: Forecast | None,
    agreement: float,
    warnings: list[str],
) -> Result:
    fit = setup.fit
    draws = values_at(fit.priors, logits)
    name_of_r, draws_of_r = checks.reproduction_numbers(fit, logits)
    fitted = Estimates(draws | {name_of_r: draws_of_r} | draws)  # a value of that name wins
    result = _result(setup, logits, fitted, nearest, rest)
    summary = result.summary | {"agreement": agreement}
    notes = [*warnings, *estimates.on_the_priors(fit.priors, logits)]
    answers = [fitted.in_words(), *estimates.on_trading_off(list(fit.priors), logits)]
    if agreement <= checks.LEAST_AGREEMENT and not rest:
        notes.insert(0, WarningNote("No value gives data like these, so there is no forecast."))
        answers = [
            f"Only {listed(list(fit.priors))} could vary. Fit more values or the lead, or doubt the"
            " model and its noise."
        ]
    elif agreement < _POOR_AGREEMENT:
        notes.insert(0, WarningNote(f"The model fits poorly: agreement is {agreement:.2g}."))
    if rest:
        cases = rest.by_run("cases")
        low, median, high = np.quantile(cases, forecast.LEVELS)
        summary |= rest.summary() | {"implied_cases": median}
        summary |= {"implied_cases_low": low, "implied_cases_high": high}
        notes += [estimates.on_what_is_implied(setup, cases), *rest.past.notes]
    today_on_the_clock = fit.p.calendar.today or np.inf
    switched_on = Scenario(fit.p, fit.network).model.switched_on
    if taken := [
        own.name for own in switched_on if np.any(own.earliest_start < today_on_the_clock)
    ]:
        answers[0] += f" The fit includes {listed(taken)}; switch off a measure that was not taken."
    if rest:  # what is to come leads, unless that is nothing
        answers.insert(0 if rest.by_run("more").mean() >= 1 else 1, rest.answer())
    on_agreement = (
        f"Agreement: {agreement:.0%} of the fit's own data sets are this unusual; under"
        f" {_POOR_AGREEMENT:.0%} is poor."
    )
    notes += [on_agreement, *result.notes]
    return replace(result, summary=summary, notes=notes, answers=tuple(answers))
