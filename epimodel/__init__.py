"""Behavioral epidemic models, after Atkeson (2021, 2023).

The public interface is the names in `__all__` here and in the modules `data`, `charts`,
`claims`, `course` and `droste_stock`. Everything else may change.
"""

from .estimation.ensembles import Ensemble, ensemble
from .estimation.fitting import Fit, FitWarning, fit
from .estimation.many import fit_many, forecasts
from .estimation.sampling import plausible
from .inputs.quantities import ParameterError
from .model.parameters import Parameters, Variant
from .model.run import Run, simulate
from .model.scenarios import scenario, scenarios
from .model.textbook import final_size, herd_immunity, plateau, sir, sird
from .reader.parameter_file import load, save
from .solvers.single import SolverError

__version__ = "0.1.0"
__all__ = [
    "Ensemble",
    "Fit",
    "FitWarning",
    "ParameterError",
    "Parameters",
    "Run",
    "SolverError",
    "Variant",
    "ensemble",
    "final_size",
    "fit",
    "fit_many",
    "forecasts",
    "herd_immunity",
    "load",
    "plateau",
    "plausible",
    "save",
    "scenario",
    "scenarios",
    "simulate",
    "sir",
    "sird",
]
