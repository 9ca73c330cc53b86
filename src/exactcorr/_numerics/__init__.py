"""Floats in, floats out: no validation, no pandas and no statsmodels."""

#: The largest sample size and the most predictors for which results are given.
MAX_NOBS = 1e12
MAX_PREDICTORS = 1e6
