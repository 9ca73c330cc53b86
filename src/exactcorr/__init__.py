"""Exact inference, power and sample size for correlations and R²."""

from . import effect_size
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

__version__ = "0.1.0"
