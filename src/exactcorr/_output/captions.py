"""The numbers and sentences of tables and plots, which say only what a table's record knows."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from statsmodels.stats import multitest

from .._inference.arguments import as_floats
from .._reports.record import Record
from .layout import Layout

DIAGONAL, UNDEFINED = "—", "NA"
_KINDS = {"pearson": "Pearson", "spearman": "Spearman", "kendall": "Kendall tau-b"}
_ALTERNATIVES = {"two-sided": "different from", "larger": "larger than", "smaller": "smaller than"}


def fixed(value: float, digits: int) -> str:
    """Return a number to fixed decimals, with no sign if that leaves zero."""
    return UNDEFINED if math.isnan(value) else f"{value:z.{digits}f}"


def correlation(value: float, digits: int) -> str:
    """Return a correlation with no zero before the point."""
    return fixed(value, digits).replace("0.", ".")


def _short(value: float) -> str:
    return np.format_float_positional(value + 0.0, 6, fractional=False, trim="-").replace("0.", ".")


def span(counts: np.ndarray) -> str:
    """Return the range of some sample sizes, or the one size."""
    return " to ".join(dict.fromkeys(f"{count:.12g}" for count in (counts.min(), counts.max())))


def _listed(words: Iterable[Hashable]) -> str:
    *first, last = map(str, words)
    return f"{', '.join(first)} and {last}" if first else last


def group_name(by: Sequence[Hashable], key: tuple) -> str:
    """Return a group as "sex = f, site = 2"."""
    values = [UNDEFINED if value is None else value for value in key]
    return ", ".join(map("{} = {}".format, by, values))


def star_levels(stars: Any) -> list[float]:
    """Check the argument `stars`, and return its levels from the largest down."""
    if stars is None or isinstance(stars, bool | np.bool_):
        return [0.05, 0.01] if stars else []
    levels = np.ravel(as_floats("stars", stars))
    if not ((levels > 0) & (levels < 1)).all():
        raise ValueError(f"stars must be levels between 0 and 1, as (0.05, 0.01); got {stars!r}.")
    return sorted(set(levels.tolist()), reverse=True)


def coefficient(record: Record) -> str:
    """Return a name such as "Partial Spearman correlation"."""
    words = []
    if record.weights is not None:
        words.append("weighted")
    if set(record.controls) - {record.cluster}:
        words.append("partial")
    if record.kind in _KINDS:
        words.append(_KINDS[record.kind])
    name = " ".join([*words, "correlation"])
    return name[0].upper() + name[1:]


def conditions(record: Record) -> str:
    """Return what follows the coefficient's name, such as ", controlling for age"."""
    text = f" within clusters of {record.cluster}" if record.cluster in record.controls else ""
    if controls := [name for name in record.controls if name != record.cluster]:
        text += f", controlling for {_listed(controls)}"
    if record.weights is not None:
        text += f", with {record.weights} as weights"
    return text


def interval(record: Record) -> str:
    """Return a name such as "approximate one-sided 95% confidence interval"."""
    words = []
    if record.exact is not None:
        words.append("exact" if record.exact else "approximate")
    if record.alternative in ("larger", "smaller"):
        words.append("one-sided")
    if record.alpha is not None:
        words.append(f"{100 * (1 - record.alpha):.10g}%")
    return " ".join([*words, "confidence interval"])


def method(record: Record, subjects: list[str]) -> list[str]:
    """Return the sentence, if any, on how the "intervals" or the "tests" were made."""
    if record.exact is not False or not subjects:
        return []
    how = "robust (jackknife) and approximate" if record.kind == "pearson" else "approximate"
    if record.cluster is not None:
        how += f", and allow for clustering by {record.cluster}"
    return [f"{_listed(subjects).capitalize()} are {how}."]


def sample_sizes(layout: Layout) -> np.ndarray:
    """Return the N of the pairs that have a correlation, as far as the table has them."""
    if "nobs" not in layout.table:
        return np.empty(0)
    nobs = layout.numbers("nobs")
    return nobs[~np.isnan(nobs + layout.numbers("r"))]


def estimated(layout: Layout) -> list[str]:
    """Return the sentences on what was estimated, and on how many rows."""
    record, sentences = layout.record, []
    if record.kind is not None:
        sentences.append(f"{coefficient(record)}s{conditions(record)}.")
    if len(nobs := sample_sizes(layout)):
        sentences.append(f"N = {span(nobs)}{' per group' if len(layout.groups) > 1 else ''}.")
    return sentences


def tested(layout: Layout, levels: list[float]) -> list[str]:
    """Return the sentences that explain the stars."""
    record, sentences = layout.record, []
    if levels and record.null is not None and record.alternative in _ALTERNATIVES:
        test = "two-sided tests" if record.alternative == "two-sided" else "one-sided tests"
        if layout.is_adjusted and record.adjust is not None:
            key = multitest.multitest_alias.get(record.adjust.lower())
            test += f", {multitest.multitest_methods_names.get(key, record.adjust)} adjustment"
        side = _ALTERNATIVES[record.alternative]
        sentences.append(f"Stars mark correlations {side} {_short(record.null)} ({test}).")
    p = "adjusted p" if layout.is_adjusted else "p"
    return sentences + [f"{'*' * n} {p} < {_short(level)}." for n, level in enumerate(levels, 1)]
