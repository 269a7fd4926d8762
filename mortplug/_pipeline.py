"""A run, from a scenario to its results.

read -> merge -> weigh -> ungroup -> fit -> dynamics -> project + close

Weighing comes before ungrouping, as it decides which years of the pool are needed at all.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import cast

import pandas as pd
from threadpoolctl import threadpool_limits

from mortplug._config.scenario import Scenario
from mortplug._data.load import read
from mortplug._data.prepare import merge_and_span, single_ages
from mortplug._data.span import Needed
from mortplug._fit.bootstrap import bootstrap
from mortplug._fit.calibrate import Method
from mortplug._fit.first_year import calibrate_stably
from mortplug._fit.interface import Calibration, Model, Stored, StoredModel
from mortplug._fit.sample import take_sample
from mortplug._fit.stored import stored_for
from mortplug._fit.weigh import weigh
from mortplug._notes import collect_warnings, warn
from mortplug._plugins.chosen import Chosen
from mortplug._projection.interest import force_of_interest
from mortplug._projection.outcomes import Plan, make_plan
from mortplug._projection.project import Projection, Projector
from mortplug._runs import data_tables, result_tables
from mortplug._runs.record import make_record
from mortplug._runs.run import Run


@dataclass(frozen=True)
class Fitted:
    """A calibration, however it was come by. `tables` describe the data behind it."""

    stored: Stored
    last_year: int
    pool_last: int | None = None
    replicates: Sequence[Calibration] = ()
    tables: dict[str, pd.DataFrame] | None = None


def run(scenario: Scenario) -> Run:
    with running(scenario) as warnings:
        interest, curve = force_of_interest(scenario.settings.annuity)
        fitted = fit(scenario)
        calibration = fitted.stored.calibration
        plan = make_plan(scenario.settings, calibration, fitted.last_year, interest)
        projection = project(scenario, fitted, plan)
        tables = result_tables.tables(scenario, calibration, fitted.replicates, plan, projection)
        if fitted.tables:
            tables |= fitted.tables
            tables |= result_tables.against_observed(
                scenario, calibration, plan, projection, tables
            )
    stored = replace(fitted.stored, inputs={**fitted.stored.inputs, **curve})
    return Run(make_record(scenario, stored, fitted.last_year, fitted.pool_last, warnings), tables)


def fit(scenario: Scenario) -> Fitted:
    if isinstance(scenario.model.plugin, StoredModel):
        stored = stored_for(scenario)
        return Fitted(stored, stored.calibration.last_observed)
    settings = scenario.settings
    method = Method(cast(Chosen[Model], scenario.model), scenario.dynamics, scenario.weighting)

    observed = read(scenario)
    merged, span = merge_and_span(observed, scenario)
    years = weigh(scenario.weighting, span)
    dataset = single_ages(merged, scenario, years.needed)
    calibration, years = calibrate_stably(method, scenario, dataset, years)
    sample = take_sample(scenario, dataset, years)
    replicates = bootstrap(method, sample, calibration, settings.simulation)

    used = years.needed.by_country(scenario)
    credits = data_tables.credits(dataset, settings.sexes, used)
    synthetic = scenario.data.plugin.synthetic
    stored = Stored(calibration, settings.country, observed.inputs, credits, synthetic)
    tables = data_tables.tables(dataset, merged, settings, used)
    return Fitted(stored, span.last, int(years.needed.pool[-1]), replicates, tables)


def data(scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stop after ungrouping: every cell, and the source of each country and year."""
    merged, span = merge_and_span(read(scenario), scenario)
    needed = Needed(span.years, span.years[span.years <= span.pool_last])
    dataset = single_ages(merged, scenario, needed)
    years, sexes = needed.by_country(scenario), scenario.settings.sexes
    return dataset.table(sexes, years), data_tables.sources(dataset, sexes, years)


def project(scenario: Scenario, fitted: Fitted, plan: Plan) -> Projection:
    projector = Projector(plan, scenario.model, scenario.closure, scenario.settings.output.paths)
    return projector.project(
        fitted.stored.calibration, fitted.replicates, scenario.settings.simulation
    )


@contextmanager
def running(scenario: Scenario) -> Iterator[list[str]]:
    """Collect a run's warnings. If it fails they go with the error, which they often explain."""
    # The matrices are small, so BLAS threads would only compete with ours and with other jobs.
    with collect_warnings() as warnings, threadpool_limits(1, "blas"):
        try:
            for problem in scenario.registry.problems():
                warn(problem)
            yield warnings
        except Exception as error:
            for warning in warnings:
                error.add_note(f"Warning: {warning}")
            raise
