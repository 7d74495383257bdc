"""Behavioral epidemic models, after Atkeson (2021, 2023).

The public interface is the names in `__all__` here and in the modules `data`, `charts`,
`lessons`, `claims`, `course`, `droste_stock` and `extensions`. Everything else may change.
"""

from typing import TYPE_CHECKING

from .lazy import exports

if TYPE_CHECKING:
    from .analysis.equilibria import Equilibrium, equilibrium
    from .analysis.r0 import reproduction_number
    from .analysis.sensitivities import sensitivity
    from .analysis.typeset import equations
    from .atkeson.parameters import Parameters, Variant
    from .atkeson.scenarios import scenario, scenarios
    from .atkeson.textbook import plateau, sir, sird
    from .checks.quantities import ModelError, ParameterError, SettingWarning
    from .covid.backtests import Backtest, backtest
    from .covid.fits import fit
    from .covid.forecasting import baseline, forecast
    from .covid.many_fits import fit_many, forecasts
    from .fitting.comparison import compare
    from .fitting.cori import rt
    from .fitting.fit_warnings import FitWarning
    from .fitting.forecasts import Forecast
    from .fitting.plausible_sets import plausible
    from .fitting.posteriors import Posterior, posterior
    from .fitting.results import Fit
    from .model.closed_forms import final_size, herd_immunity
    from .model.definition import Model
    from .model.flows import Flow, net
    from .parameter_files import load, save
    from .running.ensembles import Ensemble, ensemble
    from .running.run import Run, simulate
    from .running.stochastic_runs import stochastic
    from .solvers.failures import SolverError
    from .tracing.symbols import normal_cdf

__version__ = "0.2.0"
__all__ = [
    "Backtest",
    "Ensemble",
    "Equilibrium",
    "Fit",
    "FitWarning",
    "Flow",
    "Forecast",
    "Model",
    "ModelError",
    "ParameterError",
    "Parameters",
    "Posterior",
    "Run",
    "SettingWarning",
    "SolverError",
    "Variant",
    "backtest",
    "baseline",
    "compare",
    "ensemble",
    "equations",
    "equilibrium",
    "final_size",
    "fit",
    "fit_many",
    "forecast",
    "forecasts",
    "herd_immunity",
    "load",
    "net",
    "normal_cdf",
    "plateau",
    "plausible",
    "posterior",
    "reproduction_number",
    "rt",
    "save",
    "scenario",
    "scenarios",
    "sensitivity",
    "simulate",
    "sir",
    "sird",
    "stochastic",
]
__getattr__, __dir__ = exports(
    globals(),
    {
        "analysis.equilibria": "Equilibrium equilibrium",
        "analysis.r0": "reproduction_number",
        "analysis.sensitivities": "sensitivity",
        "analysis.typeset": "equations",
        "atkeson.parameters": "Parameters Variant",
        "atkeson.scenarios": "scenario scenarios",
        "atkeson.textbook": "plateau sir sird",
        "checks.quantities": "ModelError ParameterError SettingWarning",
        "covid.backtests": "Backtest backtest",
        "covid.fits": "fit",
        "covid.forecasting": "baseline forecast",
        "covid.many_fits": "fit_many forecasts",
        "fitting.comparison": "compare",
        "fitting.fit_warnings": "FitWarning",
        "fitting.forecasts": "Forecast",
        "fitting.plausible_sets": "plausible",
        "fitting.posteriors": "Posterior posterior",
        "fitting.cori": "rt",
        "fitting.results": "Fit",
        "model.closed_forms": "final_size herd_immunity",
        "model.definition": "Model",
        "model.flows": "Flow net",
        "parameter_files": "load save",
        "running.ensembles": "Ensemble ensemble",
        "running.run": "Run simulate",
        "running.stochastic_runs": "stochastic",
        "solvers.failures": "SolverError",
        "tracing.symbols": "normal_cdf",
        **dict.fromkeys(["charts", "claims", "course", "data", "lessons"], ""),
        **dict.fromkeys(["droste_stock", "extensions"], ""),
    },
)
