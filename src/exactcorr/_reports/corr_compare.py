"""The difference of two correlations, from raw data or a matrix."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._inference.choices import Alternative, ContrastMethod
from .._inference.contrasts import DifferenceStudy, compare_correlations
from .._inference.models import r_model
from .._inference.pivot import Contrast
from .._inference.warning import warn
from .._least_squares.pairs import Pair, one_pair
from .._least_squares.robust import require_stable
from .._numerics.approximations import Fisher
from .._numerics.arrays import quiet
from .._numerics.ellipse import Unknown
from .._sources.roles import as_labels
from .._sources.sample import Sample
from .._sources.source import Source, load
from .step import is_robust

# Two r whose estimates are correlated to within this of 1 are one and the same.
_SAME = 1e-12
# Fisher's variance is infinite at one degree of freedom.
_LEAST_DF = 1 + 1e-9


def _two_names(name: str, pair: Any) -> list[Hashable]:
    labels = as_labels(name, pair)
    if len(labels) != 2 or labels[0] == labels[1]:
        raise ValueError(f"{name} must name two different variables, as ('y', 'x'); got {pair!r}.")
    return labels


def _samples(source: Source) -> list[Sample]:
    """Return the sample of each of the two correlations."""
    if not source.roles["by"]:
        sample = source.sample()
        if sample.origin.dropped:
            warn(
                f"Both correlations use the {sample.nobs} rows that are complete in all of "
                f"{source.labels}, and {sample.origin.dropped} incomplete rows are left out."
            )
        return [sample, sample]
    keys = [", ".join(map(str, row)) for row in source.groups[:6].itertuples(index=False)]
    if len(source.groups) != 2 or source.groups.isna().any(axis=None):
        raise ValueError(
            f"by must define exactly two groups, with no key missing; got {len(source.groups)}: "
            f"{keys}. Keep only the rows of the two groups to compare."
        )
    return [source.sample(0), source.sample(1)]


def _pair(sample: Sample, labels: list[Hashable], controls: Any, robust: bool) -> tuple[Pair, int]:
    """Return a checked pair, and the number of controls."""
    span = sample.factor.span(sample.all_columns(controls))
    if sample.nobs < span.rank + 4:
        raise ValueError(
            f"A comparison with {span.rank} controls needs {span.rank + 4} complete rows for each "
            f"correlation; got {sample.nobs:g}. Use more observations or fewer controls."
        )
    pair = one_pair(sample.factor, span, sample.all_columns(labels), robust)
    for label, left in zip(labels, pair[:2], strict=True):
        if not np.any(left):
            raise ValueError(
                f"{label!r} is constant in the rows used, or determined by the controls, so its "
                "correlations are undefined."
            )
    if pair.jackknife:
        require_stable(pair.jackknife.df)
    return pair, span.rank


@quiet
def corr_compare(
    data: Any,
    pair: Any,
    other: Any = None,
    *,
    by: Any = None,
    controls: Any = (),
    null: ArrayLike = 0,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    method: ContrastMethod = "normal",
    nobs: float | None = None,
) -> Contrast:
    """Approximate interval and test for the difference of two correlations.

    Compare two pairs in one sample, with or without a common variable, or one pair in two
    groups. At ``null=0`` the normal test is Dunn and Clark's, or for groups Fisher's.

    Parameters
    ----------
    data : DataFrame
        Raw data or, given `nobs`, a correlation or covariance matrix.
    pair, other : pair of labels
        The two correlations. Both use the rows that are complete in all their variables.
    by : label, optional
        Instead of `other`: a column with two groups. The difference is the first less the
        second, in sorted order.
    controls : label or list of labels
        Variables to partial out of both correlations; they may be categorical.
    null, alpha, alternative
        As in `r_compare`.
    method : {"normal", "robust"}
        "normal" assumes jointly normal variables. "robust" does not, and needs raw data.
    nobs : int, optional
        The number of observations behind a matrix.

    Returns
    -------
    Contrast
        The named tuple ``(estimate, low, high, pvalue)``.

    Examples
    --------
    Does murder go more closely with poverty than with urbanisation?

    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data.drop("District of Columbia")
    >>> ec.corr_compare(states, ("murder", "poverty"), ("murder", "urban"))
    Contrast(estimate=0.451, low=0.069, high=0.819, pvalue=0.021)
    """
    robust = is_robust(method, exact=False)
    if (other is None) == (not as_labels("by", by)):
        raise ValueError("Give either other, a second pair, or by, a column with two groups.")
    names = [_two_names("pair", pair)]
    names.append(names[0] if other is None else _two_names("other", other))
    further = [label for label in names[1] if label not in names[0]]
    roles = {"pair": names[0], "other": further, "controls": controls, "by": by}
    source = load(data, nobs, roles, robust=robust)
    samples = _samples(source)

    pairs, unknowns = [], []
    for sample, labels in zip(samples, names, strict=True):
        each, k_controls = _pair(sample, labels, source.roles["controls"], robust)
        df = each.jackknife.df if each.jackknife else sample.nobs - k_controls - 2
        law = Fisher(np.float64(max(df, _LEAST_DF)))
        pairs.append(each)
        unknowns.append(Unknown(law, r_model().scale.encode(np.float64(each.r))))
    c = 0.0 if other is None else pairs[0].correlation(pairs[1])
    if other is not None and (set(names[0]) == set(names[1]) or c > 1 - _SAME):
        raise ValueError(
            f"pair and other, {tuple(names[0])} and {tuple(names[1])}, are the same correlation, "
            "or copies of it, so there is nothing to compare. Name two different pairs."
        )
    named = {"r": pairs[0].r, "r_other": pairs[1].r, "null": null, "alpha": alpha}
    study = DifferenceStudy(r_model("fisher"), named)
    return compare_correlations(study, unknowns[0], unknowns[1], c, alternative)
