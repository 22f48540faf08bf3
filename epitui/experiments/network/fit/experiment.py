"""The `network.fit` experiment: the posterior of a model's values, given the user's counts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.experiments.network.fit import charts, estimates
from epitui.experiments.network.fit.estimates import Estimates
from epitui.experiments.network.outbreak.experiment import Outbreak, outbreak
from epitui.fitting import checks
from epitui.fitting.parameters import FitParameters
from epitui.fitting.priors import values_at
from epitui.fitting.rounds import Round
from epitui.fitting.setup import Setup, set_up
from epitui.results import Result, WarningNote
from epitui.running.progress import aside
from epitui.running.runner import Runner
from epitui.scenario.parameters import ScenarioParameters
from epitui.studies.catalog import experiment
from epitui.text.display import listed

#: The table of draws has at most this many rows.
_MOST_DRAWS = 1000
_POOR_AGREEMENT = 0.05
_RUNS_WITHOUT_COUNTS = 16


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
    same noise as your data. The values of the runs most like yours are the posterior.
    """
    if not p.data.is_given:
        yield from _without_counts(p, runner)
        return
    setup = set_up(p, runner)
    rounds: list[Round] = []
    for found in setup.fit.rounds():
        rounds = [*rounds[-1:], found]
        if found.is_last or not runner.only_number:
            with aside():
                result = _answer(setup, *rounds) if found.is_last else _preview(setup, found)
            yield result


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


def _result(setup: Setup, found: Round, runs: checks.FittedRuns, *, fits: bool) -> Result:
    """Return the charts and the tables, without a forecast unless the model `fits`."""
    priors, logits = setup.fit.priors, found.posterior.logits
    draws = values_at(priors, logits)
    drawn = charts.posterior_charts(priors, draws, logits)
    tables = {
        "draws": {setup.fit.p.column_of(key): own[:_MOST_DRAWS] for key, own in draws.items()}
    }
    if counts := setup.counts:
        drawn.insert(0, charts.counts_chart(setup, counts, runs.counts, has_a_forecast=fits))
        tables["counts"] = charts.counts_table(setup, counts, runs.counts, has_a_forecast=fits)
    return Result(drawn, setup.choices.summary | {"runs": found.runs}, tables=tables)


def _preview(setup: Setup, found: Round) -> Result:
    result = _result(setup, found, checks.fitted_runs(setup.fit, found, fits=False), fits=False)
    fitted = Estimates(values_at(setup.fit.priors, found.posterior.logits))
    return replace(
        result,
        summary=fitted.summary() | result.summary,
        notes=setup.choices.notes,
        tables={"values": fitted.table()} | result.tables,
        answers=(fitted.in_words(), f"That is after {found.runs:,} runs, and not yet settled."),
    )


def _answer(setup: Setup, earlier: Round, last: Round) -> Result:
    fit, logits = setup.fit, last.posterior.logits
    agreement = checks.agreement(fit, last)
    fits = agreement > checks.LEAST_AGREEMENT
    runs = checks.fitted_runs(fit, last, fits=fits)
    draws = values_at(fit.priors, logits)
    name_of_r, draws_of_r = checks.reproduction_numbers(fit, logits)
    fitted = Estimates(draws | {name_of_r: draws_of_r} | draws)  # a value of that name wins
    result = _result(setup, last, runs, fits=fits)
    summary = fitted.summary() | {"agreement": agreement}
    warnings = estimates.on_the_priors(fit.priors, logits)
    if fits:
        warnings = [*estimates.on_settling(earlier, last), *warnings]
        if agreement < _POOR_AGREEMENT:
            warnings.insert(0, WarningNote(f"The model fits poorly: agreement is {agreement:.2g}."))
        implied = estimates.on_what_is_implied(setup, runs)
        answers = [
            " ".join([fitted.in_words(), *implied]),
            *estimates.on_trading_off(list(fit.priors), logits),
        ]
        if implied:
            low, median, high = np.quantile(runs.cases, estimates.LEVELS)
            summary |= {
                "implied_cases": median,
                "implied_cases_low": low,
                "implied_cases_high": high,
            }
    else:
        warnings.insert(0, WarningNote("No value gives data like these, so there is no forecast."))
        answers = [
            f"Only {listed(list(fit.priors))} could vary. Fit more values or the lead, or doubt the"
            f" model and its noise. The nearest runs reach {np.median(runs.cases):,.0f} people."
        ]
    if measures := fit.p.measures_switched_on:
        answers[0] += (
            f" The fit includes {listed(measures)}; switch off a measure that was not taken."
        )
    on_agreement = (
        f"Agreement: {agreement:.0%} of the fit's own data sets are this unusual; under"
        f" {_POOR_AGREEMENT:.0%} is poor."
    )
    return replace(
        result,
        summary=summary | result.summary,
        notes=[*warnings, on_agreement, *setup.choices.notes],
        tables={"values": fitted.table()} | result.tables,
        answers=tuple(answers),
    )
