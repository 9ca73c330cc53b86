"""Conversions among the scales on which effects are reported and planned.

With one predictor under test, rho² is the square of rho, f² that of lambda, and F that
of t. Arguments broadcast, except in the two functions that take a design's matrices.
"""

from ._planning.conversions import (
    added_rho2,
    f2_to_rho2,
    f_to_r2,
    partial_rho2,
    r2_to_f,
    r_to_t,
    rho2_to_f2,
    t_to_r,
)
from ._planning.hypothesis import coefficient_lambda, hypothesis_f2

__all__ = [
    "added_rho2",
    "coefficient_lambda",
    "f2_to_rho2",
    "f_to_r2",
    "hypothesis_f2",
    "partial_rho2",
    "r2_to_f",
    "r_to_t",
    "rho2_to_f2",
    "t_to_r",
]
