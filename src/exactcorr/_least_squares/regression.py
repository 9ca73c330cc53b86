"""The one path from a factored data set to a partial R²."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .factor import Columns, Factor, Span

#: The leverages and the residuals of the rows.
RowFit: TypeAlias = tuple[np.ndarray, np.ndarray]


class Comparison(NamedTuple):
    """What the full model adds to a smaller one; `r2` is NaN if that is undefined."""

    r2: float
    k_predictors: int
    k_controls: int
    #: The smaller model's own R², as odds.
    reduced_odds: float = 0.0

    @property
    def change(self) -> float:
        """What is added, as a share of all the variance."""
        return self.r2 / (1 + self.reduced_odds)

    @property
    def reduced(self) -> "Comparison":
        """What the smaller model adds to the intercept."""
        return Comparison(self.reduced_odds / (1 + self.reduced_odds), self.k_controls, 0)


@dataclass(frozen=True, eq=False)
class Regression:
    """The roles of a factor's columns. The last one is the response."""

    factor: Factor
    #: The name of each column's term or variable.
    names: tuple[Hashable, ...]
    #: The columns of the full model, and those of the model it is compared with.
    predictors: Columns
    controls: Columns
    #: The terms under test, with their columns.
    tested: dict[Hashable, Columns]
    #: The columns that a formula built as interactions.
    products: Columns = ()

    @property
    def response(self) -> int:
        """The column of the response."""
        return len(self.names) - 1

    @cached_property
    def full(self) -> Span:
        """The space of the full model."""
        return self.factor.span(self.predictors)

    @cached_property
    def reduced(self) -> Span:
        """The space of the controls."""
        return self.factor.span(self.controls)

    @cached_property
    def comparison(self) -> Comparison:
        """What the full model adds to the controls."""
        return self.compare(self.reduced)

    def without(self, term: Hashable) -> Span:
        """Return the space of the controls and all the model's other terms."""
        # The controls of a restricted fit may lie within a term, as a line does in a spline.
        others = set(self.predictors) - set(self.tested[term])
        return self.factor.span(sorted(others | set(self.controls)))

    @cached_property
    def full_rows(self) -> RowFit:
        """The `row_fit` of the full model."""
        return self.row_fit(self.full)

    def row_fit(self, span: Span) -> RowFit:
        """Return each row's leverage in `span`, and what `span` leaves of its response."""
        leverage, residuals = self.factor.row_fit(span, [self.response])
        return leverage, residuals[:, 0]

    def compare(self, reduced: Span) -> Comparison:
        """Compare the full model with one nested in it."""
        before = self.factor.residual(reduced, self.response)
        after = self.factor.residual(self.full, self.response)
        k = max(self.full.rank - reduced.rank, 0)
        if k == 0 or not before.any():
            return Comparison(np.nan, k, reduced.rank)
        # Both sums of squares directly, so that neither end of the range loses digits.
        explained = (before - after) @ (before - after)
        fitted = self.factor.root[:, self.response] - before
        r2, odds = explained / (explained + after @ after), fitted @ fitted / (before @ before)
        return Comparison(float(r2), k, reduced.rank, float(odds))

    def direction(self, term: Hashable, reduced: Span) -> tuple[int, float]:
        """Return a column that stands for a term of one degree of freedom, and its slope's sign."""
        parts = {c: self.factor.residual(reduced, c) for c in self.tested[term]}
        column = next((c for c in reversed(parts) if parts[c].any()), self.tested[term][-1])
        return column, float(np.sign(parts[column] @ self.factor.residual(reduced, self.response)))

    def overall(self, nobs: float) -> Comparison:
        """Return the `comparison`, refusing an undefined R²."""
        factor, y, reduced, comparison = self.factor, self.names[-1], self.reduced, self.comparison
        if nobs < self.full.rank + 2:
            name, width = Counter(self.names[c] for c in self.predictors).most_common(1)[0]
            remedy = "Use more observations or fewer variables."
            if width > nobs / 2:
                remedy = f"{name!r} has {width + 1} categories, like an identifier. Leave it out."
            raise ValueError(
                f"{nobs:g} complete rows leave no residual degrees of freedom for the model's "
                f"{len(self.predictors)} columns. {remedy}"
            )
        if not factor.span([self.response]).rank:
            raise ValueError(f"The response {y!r} is constant, so R² is undefined.")
        if comparison.k_predictors == 0:
            raise ValueError(
                f"The predictors under test, {list(self.tested)}, add nothing to the intercept "
                "and the controls, so R² is undefined. Test a variable that varies apart from them."
            )
        if np.isnan(comparison.r2):
            copies = [c for c in reduced.columns if factor.span([c, self.response]).rank == 1]
            culprits = list(dict.fromkeys(self.names[c] for c in copies or reduced.columns))
            raise ValueError(
                f"The controls {culprits} determine the response {y!r} exactly, so the partial "
                "R² is undefined. Remove the control that copies it."
            )
        return comparison
