"""Do age, education and income relate alike among Clinton's and Dole's voters?

The data are the 1996 American National Election Study, as statsmodels ships them.
"""

from statsmodels.datasets import anes96

import exactcorr as ec

voters = anes96.load_pandas().data[["vote", "age", "educ", "income", "selfLR"]]
voters = voters.assign(vote=voters["vote"].map({0: "Clinton", 1: "Dole"}))

# These are ordinal scales and far from normal, hence the robust method.
table = ec.corr_table(voters, by="vote", adjust="holm", method="robust")
print(table.round(3).to_string(index=False))
ec.plot_intervals(table).savefig("groups.png")
