"""The parameters that the functions of data share, as their docstrings describe them."""

GLOSSARY = """
Parameters
----------
data : DataFrame
    Raw data, as a pandas, polars or Dask DataFrame or an Arrow table. Given `nobs`, a
    correlation or covariance matrix. It is not changed.
nobs : int, optional
    The number of observations behind a matrix.
controls : label or list of labels
    Variables to partial out; they may be categorical.
cluster : label, optional
    The column that names each row's cluster, such as its school or its subject. Clusters are
    taken as independent of each other. If the column is also a control, the result is
    within clusters, as in a repeated-measures correlation. Rows with no cluster are dropped.
weights : label, optional
    The column of sampling or precision weights; their scale does not matter. Rows with a
    weight of 0, or none, are dropped. For frequency weights, repeat the rows instead.
model : {"random", "fixed"}
    Whether the predictors were sampled along with the response, or set by design.
alpha : float, default 0.05
    The error rate: 0.05 gives 95% intervals.
alternative : {"two-sided", "larger", "smaller"}
    The side of the interval. "larger" gives a lower limit only, and "smaller" an upper one.
method : {"exact", "robust"}, optional
    By default "exact" for plain rows, and "robust" for clusters or weights. "exact" assumes
    the `model`. "robust" is approximate and needs raw data. It assumes only that the rows or
    clusters are independent draws, with finite fourth moments.
"""

#: Where the quantity depends on two unknowns, and so has no exact interval.
CONTRAST_METHOD = """
Parameters
----------
method : {"normal", "robust"}, optional
    By default "normal" for plain rows, and "robust" for clusters or weights. Both intervals
    are approximate. "normal" assumes jointly normal variables. "robust" does not, and needs
    raw data.
"""
