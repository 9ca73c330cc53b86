"""A summary in the style of statsmodels', as text and as HTML."""

import html
import math
import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

_WIDTH = 78
_MODELS = {"random": "random (jointly normal)", "fixed": "fixed (set by design)"}
_SIDES = {"two-sided": "two-sided", "larger": "one-sided, lower", "smaller": "one-sided, upper"}


@dataclass(frozen=True, repr=False)
class Summary:
    """A report that prints as text and shows as HTML in a notebook."""

    _title: str
    _facts: tuple[tuple[str, str], ...]
    _terms: pd.DataFrame | None
    _notes: tuple[str, ...]

    def as_text(self) -> str:
        """Return the report as plain text."""
        lines = [self._title.center(_WIDTH).rstrip(), "=" * _WIDTH]
        lines += [f"{name}: {value:>{_WIDTH - len(name) - 2}}" for name, value in self._facts]
        if self._terms is not None:
            spare = _WIDTH - max(map(len, self._terms.index))
            with pd.option_context("display.max_colwidth", None):
                text = self._terms.to_string(col_space=max(spare // self._terms.shape[1] - 1, 0))
            head, *body = text.splitlines()
            lines += ["=" * _WIDTH, head, "-" * _WIDTH, *body]
        lines.append("=" * _WIDTH)
        if self._notes:
            lines += ["", "Notes:"]
            lines += [textwrap.fill(f"[{i}] {n}", _WIDTH) for i, n in enumerate(self._notes, 1)]
        return "\n".join(lines)

    def as_html(self) -> str:
        """Return the report as HTML, in which all names are escaped."""
        facts = "".join(
            f"<tr><th>{html.escape(name)}:</th><td>{html.escape(value)}</td></tr>"
            for name, value in self._facts
        )
        parts = [f'<table class="simpletable"><caption>{self._title}</caption>{facts}</table>']
        if self._terms is not None:
            parts.append(self._terms.to_html(classes="simpletable", border=0, escape=True))
        parts += [f"<p>[{i}] {html.escape(note)}</p>" for i, note in enumerate(self._notes, 1)]
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


def _pvalue(p: float) -> str:
    return "" if math.isnan(p) else "<1e-300" if p < 1e-300 else f"{p:.3g}"


def build_summary(
    row: dict[str, Any], response: str, dropped: int, terms: pd.DataFrame | None, notes: list[str]
) -> Summary:
    """Lay out a row of `summary_frame`, with enough digits to tell the limits apart."""
    width = row["high"] - row["low"]
    digits = max(3, 1 - math.floor(math.log10(width))) if width > 0 else 3

    def number(x: float) -> str:
        return "" if math.isnan(x) else f"{x:.{digits}f}"

    name = "Partial R-squared" if row["k_controls"] else "R-squared"
    sides = _SIDES[row["alternative"]]
    used = f"{row['nobs']:.13g}" + (f" ({dropped} incomplete rows dropped)" if dropped else "")
    exact = row["method"] == "exact"
    caveat = "" if exact and row["model"] == "random" else " (if jointly normal)"
    facts = {
        "Dep. Variable": response,
        "No. Observations": used,
        "Predictors tested": str(row["k_predictors"]),
        "Controls": str(row["k_controls"]),
        "Model": _MODELS[row["model"]] if exact else "random (any distribution)",
        "Method": "exact" if exact else "robust (approximate)",
        name: number(row["rsquared"]),
        f"Adj. {name}": number(row["rsquared_adj"]),
        f"Unbiased {name}{caveat}": number(row["rsquared_unbiased"]) or "none exists",
        f"{100 * (1 - row['alpha']):.12g}% interval ({sides})": (
            f"[{number(row['low'])}, {number(row['high'])}]"
        ),
        "p-value (H0: rho2 = 0, H1: rho2 > 0)": _pvalue(row["pvalue"]),
    }
    if terms is not None:
        formats: dict[str, Any] = {"df": str, "pvalue": _pvalue}
        cells = {c: [formats.get(c, number)(v) for v in terms[c]] for c in terms}
        terms = pd.DataFrame(cells, index=[str(term) for term in terms.index])
    return Summary(f"Inference for {name}", tuple(facts.items()), terms, tuple(notes))
