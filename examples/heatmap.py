"""How do voters' politics, their view of the candidates and their background go together?

The data are the 1996 American National Election Study, as statsmodels ships them. The picture
is the README's, docs/heatmap.png.
"""

from statsmodels.datasets import anes96

import exactcorr as ec

names = {
    "selfLR": "Conservative",
    "PID": "Republican",
    "ClinLR": "Sees Clinton as right",
    "DoleLR": "Sees Dole as right",
    "age": "Age",
    "educ": "Education",
    "income": "Income",
    "TVnews": "TV news",
}
voters = anes96.load_pandas().data[list(names)].rename(columns=names)

# Most of these are ordinal scales, hence ranks.
table = ec.corr_table(voters, method="spearman", adjust="holm")
ec.plot_corr(table).savefig("heatmap.png", dpi=130)

journal = ec.format_corr(table, voters, intervals=False)
print(journal.to_string())
print(journal.attrs["note"])
