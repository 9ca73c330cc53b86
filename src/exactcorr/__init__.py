"""Exact inference, power and sample size for correlations and R²."""

from . import _compat, effect_size  # noqa: F401
from ._distributions.correlation import cross_validity, sample_r, sample_r2, sample_r2_fixed
from ._distributions.two_stage import two_stage_f, two_stage_t
from ._inference.correlation import r_confint, r_test, r_tost, r_unbiased
from ._inference.rsquared import r2_confint, r2_test, r2_unbiased
from ._inference.warning import ExactCorrWarning
from ._planning.margin import CorrelationMargin, RSquaredMargin
from ._planning.power import (
    CoefficientPower,
    CorrelationPower,
    LinearHypothesisPower,
    RSquaredPower,
)
from ._planning.precision import CorrelationPrecision, RSquaredPrecision
from ._planning.shrinkage import Shrinkage
from ._reader.matrix import read_corr
from ._reports.corr_table import corr_table
from ._reports.forest import plot_intervals
from ._reports.frames import from_corr, from_data
from ._reports.ols import from_ols
from ._reports.results import RSquaredResults

__version__ = "0.1.0"

__all__ = [
    "CoefficientPower",
    "CorrelationMargin",
    "CorrelationPower",
    "CorrelationPrecision",
    "ExactCorrWarning",
    "LinearHypothesisPower",
    "RSquaredMargin",
    "RSquaredPower",
    "RSquaredPrecision",
    "RSquaredResults",
    "Shrinkage",
    "corr_table",
    "cross_validity",
    "effect_size",
    "from_corr",
    "from_data",
    "from_ols",
    "plot_intervals",
    "r2_confint",
    "r2_test",
    "r2_unbiased",
    "r_confint",
    "r_test",
    "r_tost",
    "r_unbiased",
    "read_corr",
    "sample_r",
    "sample_r2",
    "sample_r2_fixed",
    "two_stage_f",
    "two_stage_t",
]
