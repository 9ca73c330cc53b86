"""The terms of a fitted model: their columns, and their names as users write them."""

import re
from collections.abc import Hashable
from typing import Any

from .._least_squares.factor import Columns
from .fits import column_names, original_names
from .roles import as_labels

# What follows a factor's name in that of a column, such as [T.2].
_LEVEL = r"(?:\[.*\])?"


def column_terms(fit: Any) -> list[Hashable]:
    """Return the term of each column of the design; without a formula, the column's name.

    statsmodels evaluates the formula anew when a fit is copied or loaded, on data that may
    have changed, and forgets ``drop_cols``. So the terms' positions cannot be trusted, and
    columns are matched to them by name.
    """
    data = fit.model.data
    spec = getattr(data, "model_spec", None) or getattr(data, "design_info", None)
    names = column_names(fit)
    if spec is None:
        return names
    patsy = hasattr(spec, "term_name_slices")
    owners, patterns = {}, {}
    for term, where in spec.term_slices.items():
        label = term.name() if patsy else str(term)
        owners.update(dict.fromkeys(spec.column_names[where], label))
        factors = [factor.name() if patsy else str(factor) for factor in term.factors]
        patterns[label] = [re.escape(factor) + _LEVEL for factor in factors]

    def owner(name: Any, otherwise: Hashable) -> Hashable:
        if name in owners:
            return owners[name]
        found = [t for t, parts in patterns.items() if re.fullmatch(":".join(parts), str(name))]
        return max(found, key=lambda term: len(patterns[term]), default=otherwise)

    return [owner(column, name) for column, name in zip(original_names(fit), names, strict=True)]


def _spelling(name: Hashable) -> tuple[str, ...]:
    """Return what is common to all ways of writing a term: no spaces, and no order."""
    return tuple(sorted("".join(str(name).split()).replace('"', "'").split(":")))


def select_terms(
    tested: Any, terms: dict[Hashable, Columns], names: list[Hashable]
) -> dict[Hashable, Columns]:
    """Look up names among the terms, and then among their columns."""
    in_use = {c for columns in terms.values() for c in columns}
    known: dict[Hashable, Columns] = {n: [c] for c, n in enumerate(names) if c in in_use}
    known.update(terms)
    spelt = {_spelling(name): name for name in known}
    chosen: dict[Hashable, Columns] = {}
    for name in as_labels("tested", tested, known):
        if name not in known and _spelling(name) not in spelt:
            raise ValueError(
                f"tested names {name!r}, which is not a predictor of this model. Its terms are "
                f"{', '.join(map(repr, terms))}."
            )
        match = name if name in known else spelt[_spelling(name)]
        chosen[match] = known[match]
    if not chosen:
        raise ValueError("tested is empty; name a term, or leave it out to test them all.")
    return chosen
