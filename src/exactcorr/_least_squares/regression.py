"""The one path from a factored data set to a partial R²."""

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

    def without(self, term: Hashable) -> Span:
        """Return the space of all the model's other terms."""
        return self.factor.span(sorted(set(self.predictors) - set(self.tested[term])))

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
        return Comparison(float(explained / (explained + after @ after)), k, reduced.rank)

    def sign(self, term: Hashable, reduced: Span) -> float:
        """Return the sign of the slope of a term that has one degree of freedom."""
        parts = [self.factor.residual(reduced, column) for column in self.tested[term]]
        x = next((part for part in parts[::-1] if part.any()), parts[-1])
        return float(np.sign(x @ self.factor.residual(reduced, self.response)))

    def overall(self) -> Comparison:
        """Compare the full model with the controls, refusing an undefined R²."""
        factor, y = self.factor, self.names[-1]
        if not factor.span([self.response]).rank:
            raise ValueError(f"The response {y!r} is constant, so R² is undefined.")
        reduced = factor.span(self.controls)
        comparison = self.compare(reduced)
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
