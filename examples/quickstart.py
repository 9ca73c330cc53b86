"""How much of the variance in US murder rates do three variables explain?"""

import statsmodels.formula.api as smf
from statsmodels.datasets import statecrime

import exactcorr as ec

states = statecrime.load_pandas().data.drop("District of Columbia")
fit = smf.ols("murder ~ poverty + hs_grad + urban", states).fit()
low, high = ec.from_ols(fit).conf_int()
print(f"R-squared {fit.rsquared:.6f}, exact 95% interval ({low:.6f}, {high:.6f})")
