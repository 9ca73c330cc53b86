"""A summary in the style of statsmodels', as text and as HTML."""

from __future__ import annotations

import html
import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .state import VERSION, version_of

_WIDTH = 78


@dataclass(frozen=True, repr=False)
class Summary:
    """A report that prints as text and shows as HTML in a notebook.

    Get one from `RSquaredResults.summary`.
    """

    _title: str
    #: Names and values; a name with None is a heading.
    _facts: tuple[tuple[str, str | None], ...]
    _terms: pd.DataFrame | None
    _notes: tuple[str, ...]

    def as_text(self) -> str:
        """Return the report as plain text.

        Returns
        -------
        str
            Lines of 78 characters, as `print` shows them.
        """
        lines = [self._title.center(_WIDTH).rstrip(), "=" * _WIDTH]
        for name, value in self._facts:
            heading = f" {name} ".center(_WIDTH, "-")
            lines.append(heading if value is None else f"{name}: {value:>{_WIDTH - len(name) - 2}}")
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
        """Return the report as HTML.

        Returns
        -------
        str
            A ``div`` with the tables and the notes, in which all names are escaped.
        """
        facts = "".join(
            f'<tr><td colspan="2" style="text-align: center"><em>{html.escape(name)}</em></td></tr>'
            if value is None
            else f"<tr><th>{html.escape(name)}:</th><td>{html.escape(value)}</td></tr>"
            for name, value in self._facts
        )
        parts = [f'<table class="simpletable"><caption>{self._title}</caption>{facts}</table>']
        if self._terms is not None:
            parts.append(self._terms.to_html(classes="simpletable", border=0, escape=True))
        parts += [f"<p>[{i}] {html.escape(note)}</p>" for i, note in enumerate(self._notes, 1)]
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"

    def __getstate__(self) -> dict[str, Any]:
        terms = None if self._terms is None else self._terms.to_dict("split")
        parts = {"title": self._title, "facts": self._facts, "terms": terms, "notes": self._notes}
        return {"version": VERSION, **parts}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if version_of(stored) > 1:
            terms = stored["terms"] and pd.DataFrame(**stored["terms"])
            stored = {f"_{n}": stored[n] for n in ("title", "facts", "notes")} | {"_terms": terms}
        vars(self).update(stored)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()
