"""Elementwise conversions between effect sizes and test statistics."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._inference.arguments import Arguments, Result
from .._inference.models import r2_model, r_model
from .._inference.study import Study, check_effect
from .._numerics.arrays import quiet
from .._numerics.scales import CORRELATION, POSITIVE, PROPORTION


def _proportions(**named: ArrayLike) -> Arguments:
    args = Arguments(named)
    for name in named:
        check_effect(args, name, PROPORTION)
    return args


def rho2_to_f2(rho2: ArrayLike) -> Result:
    """Return Cohen's f², ``rho2 / (1 - rho2)``.

    >>> import exactcorr as ec
    >>> ec.effect_size.rho2_to_f2(0.2)
    0.25
    """
    args = _proportions(rho2=rho2)
    return args.result(PROPORTION.encode(args["rho2"]))


def f2_to_rho2(f2: ArrayLike) -> Result:
    """Return rho², ``f2 / (1 + f2)``."""
    args = Arguments({"f2": f2})
    check_effect(args, "f2", POSITIVE)
    return args.result(PROPORTION.decode(args["f2"]))


def partial_rho2(added: ArrayLike, controls: ArrayLike) -> Result:
    """Return the partial rho² of predictors that add `added` to the rho² of `controls`.

    These are PASS's R²(T|C) and R²(C).

    >>> import exactcorr as ec
    >>> ec.effect_size.partial_rho2(added=0.05, controls=0.5)
    0.1
    """
    args = _proportions(added=added, controls=controls)
    args.refuse(
        args["added"] + args["controls"] >= 1,
        "added + controls is the full model's rho2 and must be below 1; got {added} and "
        "{controls}. Pass the increase in rho2 as added, not the total.",
    )
    return args.result(args["added"] / (1 - args["controls"]))


def added_rho2(partial: ArrayLike, controls: ArrayLike) -> Result:
    """Return what predictors of this `partial` rho² add to the rho² of `controls`."""
    args = _proportions(partial=partial, controls=controls)
    return args.result(args["partial"] * (1 - args["controls"]))


@quiet
def r_to_t(r: ArrayLike, nobs: ArrayLike, *, k_controls: ArrayLike = 0) -> Result:
    """Return the t statistic of a plain or partial r."""
    study = Study(r_model(), {"r": r, "nobs": nobs, "k_controls": k_controls})
    return study.result(study.odds("r") * np.sqrt(study.df))


def t_to_r(t: ArrayLike, nobs: ArrayLike, *, k_controls: ArrayLike = 0) -> Result:
    """Return the plain or partial r of a slope's t statistic, which must not be robust."""
    study = Study(r_model(), {"t": t, "nobs": nobs, "k_controls": k_controls})
    return study.result(CORRELATION.decode(study["t"] / np.sqrt(study.df)))


@quiet
def r2_to_f(
    r2: ArrayLike, nobs: ArrayLike, k_predictors: ArrayLike, *, k_controls: ArrayLike = 0
) -> Result:
    """Return the F statistic of a plain or partial R²."""
    named = {"r2": r2, "nobs": nobs, "k_predictors": k_predictors, "k_controls": k_controls}
    study = Study(r2_model(), named)
    return study.result(study.odds("r2") * study.df / study.k)


def f_to_r2(
    f: ArrayLike, nobs: ArrayLike, k_predictors: ArrayLike, *, k_controls: ArrayLike = 0
) -> Result:
    """Return the plain or partial R² of an F statistic, which must not be robust.

    A paper reports F(3, 96) = 8 for a regression on 100 people:

    >>> import exactcorr as ec
    >>> ec.effect_size.f_to_r2(8, nobs=100, k_predictors=3)
    0.2
    """
    named = {"f": f, "nobs": nobs, "k_predictors": k_predictors, "k_controls": k_controls}
    study = Study(r2_model(), named)
    study.refuse(study["f"] < 0, "f is an F statistic and cannot be negative; got {f}.")
    return study.result(PROPORTION.decode(study["f"] * study.k / study.df))
