"""What one cell can hold: a number with its marks, a placeholder or a sign of the diagonal."""

import re
from contextlib import suppress
from functools import lru_cache

import numpy as np

from .._sources.cells import DASHES, MARKS, is_placeholder, number

MARK = re.compile(rf"[{MARKS}]+|n\.?s\.?|[a-h]")
FRACTION = re.compile(r"[.,]\d|\d[eE][-+−]?\d")
_PLAIN = re.compile(r"-?[0-9]*\.?[0-9]+")
_BRACKETS = r"[(\[][^()\[\]]*[)\]]"
# Bold type, a fraction, footnote marks, and a p-value or an interval in brackets.
_DECORATED = re.compile(
    rf"[*_]{{0,3}}([+{DASHES}]?\s?(?:\d*[.,]\d+(?:[eE][-+−]?\d+)?|\d+(?=[*_^])))"
    rf"(?:[\s,]?(?:[{MARKS}_+#¹²³⁴]|n\.?s\.?|\^\w*|[a-h](?![a-z]{{2}})))*+\s*(?:{_BRACKETS}\**)?"
)
# A fraction, however mistyped, or a bound on one: it is to be refused, not put in a name.
_FRACTION_LIKE = re.compile(r"(?:[<>] ?|.?)[\d.,]*?[.,]\d.*|\?+|-?Inf")
_UNDEFINED = re.compile(r"\.\^?[a-hᵃᵇᶜᵈ]|null|None|#DIV/0!")
_LONGEST_VALUE = 80


@lru_cache(4096)
def value(cell: str) -> float | None:
    """Return the number in a cell, past its marks; None if there is none."""
    if len(cell) > _LONGEST_VALUE:
        return None
    if _PLAIN.fullmatch(cell):
        return float(cell)
    decorated = _DECORATED.fullmatch(cell)
    return number(decorated[1] if decorated else cell)


def values(cells: list[str]) -> np.ndarray:
    """Return the numbers in many cells, with NaN where there is none."""
    # Plain numbers, which `float` reads alike, skip the slower patterns.
    if not "".join(cells).encode(errors="replace").translate(None, b"0123456789.+-eE"):
        with suppress(ValueError):
            found = np.full(len(cells), np.nan)
            filled = slice(None) if all(cells) else np.frombuffer(bytes(map(bool, cells)), bool)
            found[filled] = np.fromiter(map(float, filter(None, cells)), float)
            return found
    return np.array(list(map(value, cells)), dtype=float)


def is_fraction(cell: str) -> bool:
    """Tell whether a cell is a number that is not written as a whole one."""
    return value(cell) is not None and FRACTION.search(cell) is not None


def opens_as_fraction(cell: str) -> bool:
    """Tell whether a cell is a fraction, or one with something unknown after it."""
    return is_fraction(cell) or re.match(rf"[{DASHES}]?\d*[.,]\d", cell) is not None


def is_empty(cell: str) -> bool:
    """Tell whether a cell is blank, dashed or marked as missing or undefined."""
    return is_placeholder(cell) or _UNDEFINED.fullmatch(cell) is not None


def is_dash(cell: str) -> bool:
    """Tell whether a cell holds dashes alone."""
    return re.fullmatch(rf"[{DASHES}]+", cell) is not None


def is_bracketed(cell: str) -> bool:
    """Tell whether a cell is a number in brackets, as reliabilities are printed."""
    cell = cell.strip("*")
    return cell[:1] + cell[-1:] in ("()", "[]") and value(cell[1:-1].strip()) is not None


def is_unit(cell: str) -> bool:
    """Tell whether a cell is what a diagonal shows: 1, a dash or a bracketed reliability."""
    return value(cell) == 1 or is_dash(cell) or is_bracketed(cell)


@lru_cache(4096)
def is_value(cell: str) -> bool:
    """Tell whether a cell could stand in the body of a matrix."""
    return value(cell) is not None or is_empty(cell) or is_bracketed(cell)


def is_value_like(cell: str) -> bool:
    """Tell whether a cell is a value, or was meant to be one."""
    return is_value(cell) or _FRACTION_LIKE.fullmatch(cell[:_LONGEST_VALUE]) is not None
