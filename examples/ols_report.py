"""Does anything besides party explain where voters place themselves from left to right?

The data are the 1996 American National Election Study, as statsmodels ships them.
"""

import statsmodels.formula.api as smf
from statsmodels.datasets import anes96

import exactcorr as ec

voters = anes96.load_pandas().data
fit = smf.ols("selfLR ~ C(PID) + C(educ) + age + income", voters).fit()
beyond_party = ec.from_ols(fit, tested=["C(educ)", "age", "income"])
print(beyond_party.summary())

# Education enters as dummies, so the notes advise the robust interval.
low, high = beyond_party.conf_int(method="robust")
print(f"\nEducation, age and income explain {low:.1%} to {high:.1%} of what party leaves.")
ec.plot_intervals(ec.from_ols(fit).terms(method="robust")).savefig("ols_report.png")
