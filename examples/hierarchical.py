"""What does each of three blocks add to explaining where voters place themselves?

The data are the 1996 American National Election Study, as statsmodels ships them.
"""

from statsmodels.datasets import anes96

import exactcorr as ec

voters = anes96.load_pandas().data
blocks = {
    "Background": ["age", "educ", "income"],
    "Party": ["PID"],
    "Candidates": ["ClinLR", "DoleLR"],
}
# These are ordinal scales and far from normal, hence the robust method.
steps = ec.step_table(voters, "selfLR", blocks, method="robust")
print(steps.round(3).to_string())
ec.plot_intervals(steps).savefig("hierarchical.png")
